# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Find what a document repeats: a character, a token, a phrase or a sentence.

A *run* is three or more copies of one unit in a row. Lengths are in bytes as well as in tokens, so
that text which is split into characters is judged as words would be.
"""

import cython
from cython.cimports.tagger.base.native import (
    Bytes,
    Hash,
    Index,
    Ints,
    Longs,
    OutBytes,
    OutInts,
    OutLongs,
    mix,
)

COPIES = cython.declare(cython.const[cython.int], 3)  # the fewest that make a run
RUN_BYTES = cython.declare(cython.const[cython.int], 8)  # a shorter run is ordinary: "...", "www"
UNIT_BYTES = cython.declare(cython.const[cython.int], 32)  # the longest unit within a token
UNIT_TOKENS = cython.declare(cython.const[cython.int], 12)  # a longer unit is found as a phrase
# The least phrase that counts when it comes again. Prose often repeats shorter ones, such as names.
PHRASE_TOKENS = cython.declare(cython.const[cython.int], 5)
PHRASE_BYTES = cython.declare(cython.const[cython.int], 24)

BASE = cython.declare(cython.const[cython.ulonglong], 0x1E3779B97F4A7C15)  # any large odd number
INVERSE = cython.declare(cython.const[cython.ulonglong], 0x71DE83E19937733D)  # of that, modulo 2⁶³
LOW_BITS = cython.declare(cython.const[cython.ulonglong], 0x7FFFFFFFFFFFFFFF)


def measure_runs(text: Bytes, starts: Ints, ends: Ints, run_bytes: OutInts) -> None:
    """Add to `run_bytes` how many of each token's bytes lie in runs, as in "Nooooooooo"."""
    token: Index
    unit: Index
    with cython.nogil:
        for token in range(len(starts)):
            start: Index = starts[token]
            end: Index = ends[token]
            while end - start >= RUN_BYTES:
                step: Index = 1
                for unit in range(1, min((end - start) // COPIES, UNIT_BYTES) + 1):
                    stop: Index = start + unit
                    while stop < end and text[stop] == text[stop - unit]:
                        stop += 1
                    if stop - start >= max(COPIES * unit, RUN_BYTES):
                        step = stop - start
                        run_bytes[token] += step
                        break
                start += step


def mark_tokens(
    keys: Longs,
    places: Longs,
    bounds: Ints,
    documents: Ints,
    table: OutLongs,
    is_repeat: OutBytes,
    starts_run: OutBytes,
) -> None:
    """Mark each token that repeats earlier ones of its document, or is in the first copy of a run.

    Token i has the fingerprint `keys[i]`, and `places[i]` bytes come before it. Sentence s is
    tokens `bounds[s]` to `bounds[s + 1]`, and document d is sentences `documents[d]` to
    `documents[d + 1]`. `table` is scratch space: 4 slots, and 8 for each token of any one document.
    """
    document: Index
    sentence: Index
    at: Index
    with cython.nogil:
        for document in range(len(documents) - 1):
            first: Index = bounds[documents[document]]
            last: Index = bounds[documents[document + 1]]
            slots: Index = 4
            while slots < 4 * (last - first):  # so that phrases and sentences fill at most half
                slots *= 2
            for at in range(slots):
                table[at] = -1

            _mark_runs(keys, places, first, last, is_repeat, starts_run)
            _mark_phrases(keys, places, first, last, table, slots, is_repeat)
            for sentence in range(documents[document], documents[document + 1]):
                key: cython.longlong = 0
                for at in range(bounds[sentence], bounds[sentence + 1]):
                    key = mix(key, keys[at])
                if key and _was_seen(table, slots, key):
                    for at in range(bounds[sentence], bounds[sentence + 1]):
                        is_repeat[at] = 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark_runs(
    keys: Longs, places: Longs, first: Index, end: Index, is_repeat: OutBytes, starts_run: OutBytes
) -> cython.void:
    """A run's first copy is searched too, as it may hold a shorter run."""
    start: Index
    unit: Index
    at: Index
    for start in range(first, end):
        if is_repeat[start]:
            continue
        for unit in range(1, min((end - start) // COPIES, UNIT_TOKENS) + 1):
            if keys[start + 2 * unit] != keys[start]:  # as nearly always
                continue
            stop: Index = start + unit
            while stop < end and keys[stop] == keys[stop - unit]:
                stop += 1
            if stop - start >= COPIES * unit and places[stop] - places[start] >= RUN_BYTES:
                for at in range(start, start + unit):
                    starts_run[at] = 1
                for at in range(start + unit, stop):
                    is_repeat[at] = 1
                break


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark_phrases(
    keys: Longs,
    places: Longs,
    start: Index,
    end: Index,
    table: OutLongs,
    slots: Index,
    is_repeat: OutBytes,
) -> cython.void:
    """Slide a window over the tokens, holding the least phrase that ends at each.

    A window's key is Σ keys[i] · BASE^(stop − 1 − i), modulo 2⁶³, as in Rabin and Karp's search.
    """
    key: Hash = 0
    power: Hash = 1  # BASE^(stop − start)
    stop: Index
    at: Index
    for stop in range(start + 1, end + 1):
        key = (key * BASE + keys[stop - 1]) & LOW_BITS
        power = (power * BASE) & LOW_BITS
        while stop - start > PHRASE_TOKENS and places[stop] - places[start + 1] >= PHRASE_BYTES:
            power = (power * INVERSE) & LOW_BITS
            key = (key - power * keys[start]) & LOW_BITS
            start += 1
        if stop - start < PHRASE_TOKENS or places[stop] - places[start] < PHRASE_BYTES:
            continue
        if _was_seen(table, slots, mix(key, 1)):
            for at in range(start, stop):
                is_repeat[at] = 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _was_seen(table: OutLongs, slots: Index, key: cython.longlong) -> cython.bint:
    """Whether a key is in the table, to which it is added."""
    slot: Index = key & (slots - 1)
    while table[slot] != -1:
        if table[slot] == key:
            return True
        slot = (slot + 1) & (slots - 1)
    table[slot] = key
    return False
