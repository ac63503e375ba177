# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Find what a document repeats: a character, a token, a phrase or a sentence.

A *run* is three or more copies of one unit in a row. Lengths are in bytes as well as in tokens, so
that text which is split into characters is judged as words would be.
"""

import cython
from cython.cimports.tagger.base.native import (
    Bytes,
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

# The kinds of thing in a document's table.
PHRASE = cython.declare(cython.const[cython.int], 1)
SENTENCE = cython.declare(cython.const[cython.int], 2)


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
    counts: OutBytes,
    table: OutLongs,
    may_recur: OutBytes,
    is_repeat: OutBytes,
    starts_run: OutBytes,
) -> None:
    """Mark each token that repeats earlier ones of its document, or is in the first copy of a run.

    Token i has the fingerprint `keys[i]`, and `places[i]` bytes come before it. Sentence s is
    tokens `bounds[s]` to `bounds[s + 1]`, and document d is sentences `documents[d]` to
    `documents[d + 1]`. The last three arrays have a zero for each token. `counts` and `table` are
    scratch space, of 32 and 8 slots for each token of the longest document, and for one more.
    """
    document: Index
    sentence: Index
    at: Index
    with cython.nogil:
        for document in range(len(documents) - 1):
            first: Index = bounds[documents[document]]
            end: Index = bounds[documents[document + 1]]
            phrases: Index = _sift_phrases(keys, first, end, counts, may_recur)
            sentences: Index = min(documents[document + 1] - documents[document], end - first)
            slots: Index = _power_of_two(2 * (phrases + sentences))
            for at in range(slots):
                table[at] = -1

            _mark_runs(keys, places, first, end, may_recur, is_repeat, starts_run)
            _mark_phrases(keys, places, first, end, table, slots, may_recur, is_repeat)
            for sentence in range(documents[document], documents[document + 1]):
                start: Index = bounds[sentence]
                if start < bounds[sentence + 1]:
                    _mark_if_seen(
                        keys, start, bounds[sentence + 1], SENTENCE, table, slots, is_repeat
                    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sift_phrases(
    keys: Longs, first: Index, end: Index, counts: OutBytes, may_recur: OutBytes
) -> Index:
    """Flag each place where the next `PHRASE_TOKENS` tokens may be found twice. Return how many.

    Phrases that share a slot are flagged too. This has no branch to mispredict, and spares the
    exact searches nearly all of a text.
    """
    mask: Index = _power_of_two(16 * (end - first)) - 1
    flagged: Index = 0
    at: Index
    for at in range(mask + 1):
        counts[at] = 0
    for at in range(first, end - PHRASE_TOKENS + 1):
        slot: Index = _rough_key(keys, at) & mask
        counts[slot] += counts[slot] < 2
    for at in range(first, end - PHRASE_TOKENS + 1):
        may_recur[at] = counts[_rough_key(keys, at) & mask] > 1
        flagged += may_recur[at]
    return flagged


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark_runs(
    keys: Longs,
    places: Longs,
    first: Index,
    end: Index,
    may_recur: OutBytes,
    is_repeat: OutBytes,
    starts_run: OutBytes,
) -> cython.void:
    """A run's first copy is searched too, as it may hold a shorter run."""
    start: Index
    unit: Index
    at: Index
    for start in range(first, end):
        if is_repeat[start]:
            continue
        # From a unit of 3 on, a run's first `PHRASE_TOKENS` tokens come again within it.
        for unit in range(1, (UNIT_TOKENS if may_recur[start] else 2) + 1):
            if start + COPIES * unit > end or keys[start + 2 * unit] != keys[start]:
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
    first: Index,
    end: Index,
    table: OutLongs,
    slots: Index,
    may_recur: OutBytes,
    is_repeat: OutBytes,
) -> cython.void:
    """Look up the least phrase that ends at each token."""
    stop: Index
    for stop in range(first + PHRASE_TOKENS, end + 1):
        start: Index = stop - PHRASE_TOKENS
        if may_recur[start]:
            while start > first and places[stop] - places[start] < PHRASE_BYTES:
                start -= 1
            if places[stop] - places[start] >= PHRASE_BYTES:
                _mark_if_seen(keys, start, stop, PHRASE, table, slots, is_repeat)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark_if_seen(
    keys: Longs,
    start: Index,
    stop: Index,
    kind: cython.int,
    table: OutLongs,
    slots: Index,
    is_repeat: OutBytes,
) -> cython.void:
    """Mark some tokens if the table has them already as this kind of thing, and else add them."""
    key: cython.longlong = kind
    at: Index
    for at in range(start, stop):
        key = mix(key, keys[at])
    slot: Index = key & (slots - 1)
    while table[slot] != -1 and table[slot] != key:
        slot = (slot + 1) & (slots - 1)
    if table[slot] == key:
        for at in range(start, stop):
            is_repeat[at] = 1
    table[slot] = key


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rough_key(keys: Longs, start: Index) -> cython.longlong:
    """A quick hash of the `PHRASE_TOKENS` tokens from `start`."""
    key: cython.longlong = 0
    at: Index
    for at in range(PHRASE_TOKENS):
        key ^= keys[start + at] >> at
    return key


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _power_of_two(least: Index) -> Index:
    power: Index = 1
    while power < least:
        power *= 2
    return power
