# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The attributes that a word has wherever it stands: `contexts.OF_WORD`."""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, fingerprint
from cython.cimports.tagger.base.pointers import (
    char_pointer,
    int_pointer,
    long_pointer,
    prefetch_int,
)
from cython.cimports.tagger.base.sieve import sifted_place_of
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.models.perceptron.attributes import Attributes
from cython.cimports.tagger.models.refined.spelling import (
    FIRST_PREFIX,
    FIRST_RELATIVE,
    FIRST_SUFFIX,
    SHAPE,
    affix_features,
)

from tagger.base.arrays import IntArray
from tagger.models.refined.lexicon import Lexicon

COUNT = cython.declare(cython.const[cython.int], 13)  # of these attributes
# A row of the memo holds them and then the word's id plus 1, in one cache line.
ROW = cython.declare(cython.const[cython.int], 16)
# This many of the commonest words have a row each, and the other known words share as many again.
COMMON = cython.declare(cython.const[cython.int], 8192)
BITS = cython.declare(cython.const[cython.int], 0x7FFFFFFF)  # of a hash that an attribute keeps


def other_casings(next_casings: IntArray) -> IntArray:
    """For each known word, the commonest other that differs from it only in case, or -1."""
    (linked,) = np.nonzero(next_casings >= 0)
    heads = np.arange(len(next_casings), dtype=np.int32)
    heads[next_casings[linked]] = linked
    heads = heads[heads[heads]]  # a word has few casings, and these steps reach the fourth
    return np.where(heads == np.arange(len(heads)), next_casings, heads)


class WordReader:
    """One thread's means of finding them. It remembers those of the known words that it meets."""

    def __init__(self, lexicon: Lexicon, casings: IntArray, usual_tags: IntArray) -> None:
        """Both arrays are by word. `casings` is from `other_casings`."""
        memo = np.zeros(ROW * (2 * COMMON + 2), np.int32)
        memo = memo[-memo.ctypes.data // memo.itemsize % ROW :]  # starting on a cache line
        keys = np.empty(FIRST_RELATIVE, np.int64)
        self._vocabulary, self._arrays = (
            lexicon.vocabulary,
            [memo, keys, lexicon, casings, usual_tags],
        )
        self._memo, self._keys = int_pointer(memo), long_pointer(keys)
        self._counts, self._casings = int_pointer(lexicon.counts), int_pointer(casings)
        self._usual_tags = int_pointer(usual_tags)
        self._forms, self._caseless_mask = WordForms(), 0

    def prefetch(self, tokens: Tokens, first: Index, last: Index) -> cython.void:
        """Ask for the rows that `read` will need."""
        token: Index
        for token in range(first, last):
            prefetch_int(self._memo, _row(tokens.ids[token]))

    def read(self, tokens: Tokens, first: Index, last: Index, out: Attributes) -> cython.int:
        """Begin the table of the sentence from `first` to `last`."""
        out.begin(last - first)
        memo, values, ids = self._memo, out.values, tokens.ids
        token: Index
        i: Index
        for token in range(first, last):
            row: Index = _row(ids[token])
            if ids[token] < 0 or memo[row + COUNT] != ids[token] + 1:
                self._spell(tokens, token, row)
            at: Index = out.row(token - first + 1)
            for i in range(COUNT):
                values[at + i] = memo[row + i]
        return 0

    def _spell(self, tokens: Tokens, token: Index, row: Index) -> cython.int:
        """Fill a row of the memo."""
        memo, keys = self._memo, self._keys
        word: Index = tokens.ids[token]
        self._forms.read(tokens.text, tokens.starts[token], tokens.ends[token])
        affix_features(self._forms, keys)
        i: Index
        memo[row] = fingerprint(self._forms.lower, 0, self._forms.lower_size) & BITS
        for i in range(4):
            memo[row + 1 + i] = keys[FIRST_SUFFIX + i] & BITS
        for i in range(3):
            memo[row + 5 + i] = keys[FIRST_PREFIX + i] & BITS
        memo[row + 8] = keys[SHAPE] & BITS
        memo[row + 9] = self._forms.shape[0] if self._forms.shape_size else 0

        count: Index = self._counts[word] if word >= 0 else 0
        casing: Index = self._casings[word] if word >= 0 else self._known_casing()
        memo[row + 10] = _rarity(count)
        memo[row + 11] = self._usual_tags[casing] if casing >= 0 else 0
        memo[row + 12] = _odds(self._counts[casing] if casing >= 0 else 0, count)
        memo[row + COUNT] = word + 1
        return 0

    def _known_casing(self) -> Index:
        """The commonest known word that differs only in case from the one just read, or -1."""
        if not self._caseless_mask:  # the index takes time to build, so it waits for a new word
            with cython.gil:
                index = self._vocabulary.caseless_index
                table, self._sieve = index.table, char_pointer(index.sieve)
                self._caseless, self._caseless_mask = long_pointer(table), len(table) // 2 - 1
        key: cython.longlong = fingerprint(self._forms.lower, 0, self._forms.lower_size)
        return sifted_place_of(self._sieve, self._caseless, self._caseless_mask, key)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _row(word: Index) -> Index:
    """Where a word's row begins in the memo. All unknown words, whose id is -1, use the first."""
    return ROW * (1 + min(word, COMMON + (word & (COMMON - 1))))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rarity(count: Index) -> Index:
    """From 0 for an unknown word to 6 for a very common one."""
    return (count > 0) + (count > 1) + (count > 3) + (count > 9) + (count > 49) + (count > 499)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _odds(other: Index, count: Index) -> Index:
    """log₃ of (other + ½) / (count + ½), rounded, and moved into the range from 0 to 8."""
    odds: cython.double = (other + 0.5) / (count + 0.5)
    threshold: cython.double = 0.0214  # 3^−3.5
    steps: Index = 0
    while steps < 8 and odds > threshold:
        threshold *= 3
        steps += 1
    return steps
