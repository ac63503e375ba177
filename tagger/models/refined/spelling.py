# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The guesser's features: a word's shape, its affixes, and the tags of related known words.

A feature is a key, and a word has a row of them, with -1 for each that it lacks. Model files hold
the keys, so how they are made cannot change.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import cython
import numpy as np
from cython.cimports.corpora.native import append
from cython.cimports.tagger.base.native import Bytes, Hash, Index, Ints, OutLongs, fingerprint, mix
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    LongPtr,
    char_pointer,
    int_pointer,
    long_pointer,
    place_of,
    prefetch_key,
)
from cython.cimports.tagger.base.sieve import may_hold
from cython.cimports.tagger.base.word_forms import WordForms

from corpora.batch import Batch
from tagger.base.arrays import IntArray, offsets
from tagger.base.hashing import Keys
from tagger.base.word_forms import shape_of

CASINGS = 3  # of one word that are looked at, such as "us", "US" and "Us"
SUFFIXES, PREFIXES = 6, 4  # the longest of each, in characters
CASED_SUFFIXES = cython.declare(cython.const[cython.int], 3)  # these also go with the first letter
STRIPS = cython.declare(cython.const[cython.int], 4)  # the most characters taken off to find a stem
SHORTEST = cython.declare(cython.const[cython.int], 3)  # a shorter stem is known only by chance
LONGEST = cython.declare(cython.const[cython.int], 48)  # bytes; a longer word has no stems
SECOND_TAGS = cython.declare(cython.const[cython.int], 3)  # stems whose second tag counts too
HYPHEN = cython.declare(cython.const[cython.int], ord("-"))

# The columns of a row. `feature_names` says what each one is.
SHAPE, LENGTH, FIRST_SUFFIX = 0, 1, 2
FIRST_CASED_SUFFIX = FIRST_SUFFIX + SUFFIXES
FIRST_PREFIX = FIRST_CASED_SUFFIX + CASED_SUFFIXES
FIRST_RELATIVE = FIRST_PREFIX + PREFIXES


def feature_names(word: str, endings: Sequence[str], casings: Sequence[str]) -> list[str]:
    """A name for each column, given a tidy word's known casings.

    Columns that look at the same thing have the same name. The name of a feature that the word
    lacks means nothing.
    """
    lower = word.lower()
    names = [f"shape {''.join(one for one, _ in groupby(shape_of(word)))}", f"length {len(word)}"]
    for longest in SUFFIXES, CASED_SUFFIXES:
        names += [f"suffix -{lower[max(len(lower) - size, 0) :]}" for size in range(1, longest + 1)]
    names += [f"prefix {lower[:size]}-" for size in range(1, PREFIXES + 1)]

    stems = [lower[: max(len(lower) - size, 0)] for size in range(1, STRIPS + 1)]
    stems += [lower[: len(lower) - size] + ending for size in range(STRIPS) for ending in endings]
    stems += [lower.rpartition("-")[2], lower.partition("-")[0]]
    stems += [lower[size:] for size in range(1, PREFIXES + 2)]
    casings = [*casings, *[""] * CASINGS][: CASINGS - 1]
    relatives = [*stems, *casings, *stems[:SECOND_TAGS], casings[0], *stems[:STRIPS]]
    return names + [f"known word {relative}" for relative in relatives]


def affix_features(word: WordForms, keys: LongPtr) -> cython.void:
    """Write the columns before `FIRST_RELATIVE`, which need no vocabulary."""
    initial: Index = word.shape[0] if word.shape_size else 0
    shape: Hash = mix(1, initial)
    i: Index
    for i in range(1, word.shape_size):
        if word.shape[i] != word.shape[i - 1]:
            shape = mix(shape, word.shape[i])
    keys[SHAPE] = shape
    keys[LENGTH] = mix(mix(2, initial), min(word.shape_size, 12))
    for i in range(FIRST_SUFFIX, FIRST_RELATIVE):
        keys[i] = -1

    size: Index = word.lower_size
    at: Index = size
    for i in range(SUFFIXES):
        if at == 0:
            break
        at -= 1
        while at > 0 and _continues(word.lower[at]):
            at -= 1
        keys[FIRST_SUFFIX + i] = fingerprint(word.lower, at, size)
        if i < CASED_SUFFIXES:
            keys[FIRST_CASED_SUFFIX + i] = mix(keys[FIRST_SUFFIX + i], initial)
    at = 0
    for i in range(PREFIXES):
        if at == size:
            break
        at += 1
        while at < size and _continues(word.lower[at]):
            at += 1
        keys[FIRST_PREFIX + i] = mix(fingerprint(word.lower, 0, at), 3)


class FeatureFinder:
    """One thread's means of finding features, for one word at a time. The row goes in `keys`."""

    def __init__(self, relatives: Any) -> None:
        endings = [ending.encode() for ending in relatives.endings]
        self._endings = len(endings)
        self._ending_text = b"".join(endings) + bytes(16)  # padded, for the fast copy
        self._stem_count = STRIPS * (1 + len(endings)) + 3 + PREFIXES
        self.width = FIRST_RELATIVE + self._stem_count + CASINGS + SECOND_TAGS + STRIPS
        self._row = LONGEST + len(self._ending_text)  # of the buffer: a stem and one ending
        self._buffer = np.zeros(self._row * STRIPS * len(endings) + 1, np.uint8).data
        index = relatives.vocabulary.caseless_index
        table, self._sieve = index.table, char_pointer(index.sieve)
        keys, stems = np.empty((2, self.width), np.int64)
        casings, places, found = np.empty((3, max(self.width, LONGEST + 1)), np.int32)
        ending_bounds = offsets(list(map(len, endings)))
        self._arrays = relatives, keys, casings, ending_bounds
        self.slots, self.mask = long_pointer(table), len(table) // 2 - 1
        self.keys, self._stems = long_pointer(keys), long_pointer(stems)
        self.casings, self._found = int_pointer(casings), int_pointer(found)
        self._places, self._ending_bounds = int_pointer(places), int_pointer(ending_bounds)
        self.first_tags = int_pointer(relatives.first_tags)
        self.second_tags = int_pointer(relatives.second_tags)
        self.next_casings = int_pointer(relatives.next_casings)

    def rows(self, words: Batch, ids: IntArray) -> Keys:
        """The features of many words, each hiding the known word with its id: (words, width)."""
        result = np.empty((len(ids), self.width), np.int64)
        keys: OutLongs = result.reshape(-1).data
        text: Bytes = words.text
        starts: Ints = words.starts.data
        ends: Ints = words.ends.data
        hidden: Ints = ids.data
        word: WordForms = WordForms()
        row: Index
        column: Index
        with cython.nogil:
            for row in range(len(hidden)):
                word.read(text, starts[row], ends[row])
                self.find_casings(word)
                self.find(word, hidden[row])
                for column in range(self.width):
                    keys[row * self.width + column] = self.keys[column]
        return result

    def known_casings(self, word: str) -> list[int]:
        forms: WordForms = WordForms()
        text = word.encode()
        forms.read(text, 0, len(text))
        self.find_casings(forms)
        return [self.casings[i] for i in range(CASINGS) if self.casings[i] >= 0]

    def find_casings(self, word: WordForms) -> cython.void:
        """Fill `casings` with the known words that have this word's lower-case form, or -1."""
        key: cython.longlong = fingerprint(word.lower, 0, word.lower_size)
        known: Index = -1
        if may_hold(self._sieve, self.mask, key):
            known = place_of(self.slots, self.mask, key)
        i: Index
        for i in range(CASINGS):
            self.casings[i] = known
            known = self.next_casings[known] if known >= 0 else -1

    def find(self, word: WordForms, itself: Index) -> cython.void:
        """Fill `keys`, after `find_casings`. Training gives the word's own id, to hide it."""
        self._hash_stems(word)
        count: Index = self._sift_stems()
        affix_features(word, self.keys)
        initial: Index = word.shape[0] if word.shape_size else 0
        seconds: Index = self._stem_count + CASINGS - 1  # the first column of second tags
        hidden: Index = self.casings[0] if itself >= 0 else -1
        i: Index
        for i in range(FIRST_RELATIVE, self.width):
            self.keys[i] = -1

        for i in range(count):
            column: Index = self._found[i]
            known: Index = place_of(self.slots, self.mask, self._stems[column])
            if known >= 0 and known != hidden:
                self._relate(column, self.first_tags[known], initial)
                if column < SECOND_TAGS:
                    self._relate(seconds + column, self.second_tags[known], initial)
        skipped: Index = 0
        for i in range(CASINGS - 1):
            skipped |= self.casings[i] == itself
            known = self.casings[i + skipped]
            if known < 0:
                break
            self._relate(self._stem_count + i, self.first_tags[known], initial)
            if i == 0:
                self._relate(seconds + SECOND_TAGS, self.second_tags[known], initial)

    def _relate(self, column: Index, tag: Index, initial: Index) -> cython.void:
        """Write the features for a tag of the relative in some column, unless the tag is -1."""
        if tag < 0:
            return
        key: Hash = mix(mix(4, column), tag)
        if column < STRIPS:
            self.keys[self.width - STRIPS + column] = key
        # A stem's tag is paired with what was taken off: "-s" from a verb, "-s" from a noun.
        stripped: Index = column + 1 if column < STRIPS else 0
        if STRIPS <= column < STRIPS * (1 + self._endings):
            stripped = (column - STRIPS) // self._endings
        other: Hash = self.keys[FIRST_SUFFIX + stripped - 1] if stripped else initial
        self.keys[FIRST_RELATIVE + column] = mix(key, other)

    def _hash_stems(self, word: WordForms) -> cython.void:
        """The keys of the words that this one might derive from or give rise to, or -1.

        They are the word less a suffix, the same with a common ending added, the parts after and
        before its hyphens, and the word less a prefix.
        """
        stems, places = self._stems, self._places
        size: Index = word.lower_size
        i: Index
        taken: Index
        for i in range(self._stem_count):
            stems[i] = -1
        if size > LONGEST:
            return
        length: Index = 0  # in characters; `places` has where each begins
        first_hyphen: Index = size
        last_hyphen: Index = size
        for i in range(size):
            places[length] = i
            length += not _continues(word.lower[i])
            if word.lower[i] == HYPHEN:
                first_hyphen, last_hyphen = min(first_hyphen, i), i
        places[length] = size

        strips: Index = min(STRIPS, length - SHORTEST + 1)
        for taken in range(strips):
            stems[taken] = fingerprint(word.lower, 0, places[length - taken - 1])
            self._add_endings(word, places[length - taken], taken * self._endings)
        for i in range(strips * self._endings):  # only now, since fresh bytes are slow to read back
            stems[STRIPS + i] = fingerprint(self._buffer, i * self._row, self._found[i])
        column: Index = STRIPS * (1 + self._endings)
        if last_hyphen < size:
            stems[column] = fingerprint(word.lower, last_hyphen + 1, size)
            stems[column + 1] = fingerprint(word.lower, 0, first_hyphen)
        for taken in range(1, min(PREFIXES + 1, length - SHORTEST - 1) + 1):
            stems[column + 1 + taken] = fingerprint(word.lower, places[taken], size)

    def _add_endings(self, word: WordForms, size: Index, first: Index) -> cython.void:
        """Write a stem with each ending in rows of `_buffer`, and where each stops in `_found`."""
        bounds: IntPtr = self._ending_bounds
        i: Index
        for i in range(self._endings):
            at: Index = append(self._buffer, (first + i) * self._row, word.lower, 0, size)
            at = append(self._buffer, at, self._ending_text, bounds[i], bounds[i + 1])
            self._found[first + i] = at

    def _sift_stems(self) -> Index:
        """List in `_found` the columns of the stems that may be known, and return how many."""
        count: Index = 0
        i: Index
        for i in range(self._stem_count):
            self._found[count] = i
            count += may_hold(self._sieve, self.mask, self._stems[i])
        for i in range(count):
            prefetch_key(self.slots, self.mask, self._stems[self._found[i]])
        return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _continues(byte: Index) -> cython.bint:
    """Whether a byte of UTF-8 is not the first of its character."""
    return byte & 0xC0 == 0x80
