# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A sentence's table of the attributes that `contexts.py` lists, and its contexts' hashes."""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Hash, Index, fingerprint
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    char_pointer,
    int_at,
    int_pointer,
    long_pointer,
    may_hold,
    place_of,
    prefetch_char,
    prefetch_int,
)
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.models.perceptron.features import Features
from cython.cimports.tagger.models.refined.guessing import (
    FIRST_PREFIX,
    FIRST_RELATIVE,
    FIRST_SUFFIX,
    SHAPE,
    affix_features,
)

from tagger.base.arrays import Array, IntArray
from tagger.models.refined.lexicon import Lexicon

# Places in a row, as in `contexts.ATTRIBUTES`. The compiler needs them as constants.
WORD = cython.declare(cython.const[cython.int], 0)
INITIAL = cython.declare(cython.const[cython.int], 9)
RARITY = cython.declare(cython.const[cython.int], 10)
LABEL = cython.declare(cython.const[cython.int], 13)  # the first of the HMM features
TAG = cython.declare(cython.const[cython.int], 14)
RIVAL = cython.declare(cython.const[cython.int], 15)
STYLE = cython.declare(cython.const[cython.int], 20)
LAST = cython.declare(cython.const[cython.int], 21)
FAR_LEFT = cython.declare(cython.const[cython.int], 22)
FAR_RIGHT = cython.declare(cython.const[cython.int], 27)
WIDTH = cython.declare(cython.const[cython.int], 33)

MARGIN = cython.declare(cython.const[cython.int], 3)  # rows of zeros on each side: `contexts.REACH`
SHORT = cython.declare(cython.const[cython.int], 4)  # tokens in a short sentence, at most
LABELS = cython.declare(cython.const[cython.int], 64)  # that are told apart as kin
CAPITAL = cython.declare(cython.const[cython.int], ord("A"))
SMALL = cython.declare(cython.const[cython.int], ord("a"))

COUNT = cython.declare(cython.const[cython.int], 13)  # of the attributes in `contexts.OF_WORD`
# A row of the memo holds them and then the word's id plus 1, in one cache line.
ROW = cython.declare(cython.const[cython.int], 16)
# This many of the commonest words have a row each, and the other known words share as many again.
COMMON = cython.declare(cython.const[cython.int], 8192)
BITS = cython.declare(cython.const[cython.int], 0x7FFFFFFF)  # of a hash that an attribute keeps


class Attributes:
    """A row for each column of the sentence's lattice. A boundary's is zeros."""

    def __init__(self, places: IntArray, factors: Array) -> None:
        """The arguments are the `places_of` and `factors_of` a model's contexts."""
        self.arrays = {"places": places, "factors": factors, "latest": np.zeros(LABELS, np.int32)}
        self.places, self.factors = int_pointer(places), long_pointer(factors)
        self.latest = int_pointer(self.arrays["latest"])
        self.room = self.count = 0

    def table(self) -> IntArray:
        """The rows of the sentence's tokens: (tokens, attributes)."""
        return self.arrays["values"].reshape(-1, WIDTH)[MARGIN : MARGIN + self.count]

    def begin(self, tokens: Index) -> cython.int:
        """Get ready for a sentence of this length."""
        if tokens >= self.room:
            with cython.gil:
                self.room = 2 * tokens + 64
                self.arrays["values"] = np.zeros(WIDTH * (self.room + 2 * MARGIN), np.int32)
                self.values = int_pointer(self.arrays["values"])
        self.count = tokens
        values = self.values
        i: Index
        for i in range(self.row(tokens + 1), self.row(tokens + 1 + MARGIN)):
            values[i] = 0
        return 0

    def row(self, column: Index) -> Index:
        """Where a column's row begins in `values`. The first token is column 1."""
        return WIDTH * (MARGIN - 1 + column)

    def rarity(self, column: Index) -> Index:
        return self.values[self.row(column) + RARITY]

    def note(
        self,
        column: Index,
        label: Index,
        tag: Index,
        rival: Index,
        rivals: Index,
        choices: Index,
        usual: Index,
        second: Index,
    ) -> cython.void:
        """Record a token's HMM features."""
        values = self.values
        at: Index = self.row(column) + LABEL
        values[at], values[at + 1], values[at + 2], values[at + 3] = label, tag, rival, rivals
        values[at + 4], values[at + 5], values[at + 6] = choices, usual, second

    def add_contexts(self, features: Features) -> cython.int:
        """Hash the contexts of each token that has a choice, in the last sentence of `features`."""
        start: Index = features.lattice.column_count - self.count - 2
        features.reserve(0, 0, features.hash_count + self.count * features.width)
        self._look(features, start, 1, FAR_LEFT)
        self._look(features, start, -1, FAR_RIGHT)
        style: Index = self._style()
        column: Index
        for column in range(1, self.count + 2):
            features.firsts[start + column] = features.hash_count
            if _has_choice(features.lattice.columns, start + column):
                row: Index = self.row(column)
                self.values[row + STYLE] = style
                self.values[row + LAST] = self.values[self.row(self.count) + WORD]
                self._hash(row, features)
        return 0

    def _style(self) -> Index:
        capitals: Index = 0
        small: Index = 0
        column: Index
        for column in range(1, self.count + 1):
            capitals += self.values[self.row(column) + INITIAL] == CAPITAL
            small += self.values[self.row(column) + INITIAL] == SMALL
        share: Index = (capitals > 0) + 4 * capitals // (capitals + small + 1)
        return 2 * share + (self.count <= SHORT)

    def _look(self, features: Features, start: Index, step: Index, far: Index) -> cython.void:
        """Walk the sentence one way, giving each token that has a choice what lies behind it."""
        values, latest = self.values, self.latest  # the latest column with each label, or 0
        beyond: Index = 0
        i: Index
        for i in range(LABELS):
            latest[i] = 0
        for i in range(self.count):
            column: Index = 1 + i if step > 0 else self.count - i
            row: Index = self.row(column)
            label: Index = values[row + LABEL]
            if _has_choice(features.lattice.columns, start + column):
                kin: Index = latest[label & (LABELS - 1)]
                rival_kin: Index = latest[features.labels[values[row + RIVAL]] & (LABELS - 1)]
                values[row + far] = values[self.row(beyond) + TAG]
                values[row + far + 1] = values[self.row(beyond) + WORD]
                values[row + far + 2] = values[self.row(kin) + TAG]
                values[row + far + 3] = values[self.row(rival_kin) + TAG]
                values[row + far + 4] = 4 * _reach(column, kin) + _reach(column, rival_kin)
            latest[label & (LABELS - 1)] = column
            beyond = column - step if label != values[row - step * WIDTH + LABEL] else beyond

    def _hash(self, row: Index, features: Features) -> cython.void:
        """Multiply-shift hashing (Dietzfelbinger): the middle bits of a random linear form."""
        places, factors, table = self.places, self.factors, features.table
        values: IntPtr = int_at(self.values, row - MARGIN * WIDTH)  # so that no place is negative
        hashes: IntPtr = int_at(features.hashes, features.hash_count)
        mask: Index = features.mask
        at: Index = MARGIN * WIDTH
        i: Index
        for i in range(features.width):
            total: Hash = factors[4 * i + 3]
            total += cython.cast(Hash, factors[4 * i]) * values[at + places[3 * i]]
            total += cython.cast(Hash, factors[4 * i + 1]) * values[at + places[3 * i + 1]]
            total += cython.cast(Hash, factors[4 * i + 2]) * values[at + places[3 * i + 2]]
            context: Index = total >> 32 & 0x3FFFFFFF
            hashes[i] = context
            prefetch_char(table, context & mask)
        features.hash_count += features.width


class WordReader:
    """A thread's cache of the attributes that a word has wherever it stands."""

    def __init__(self, lexicon: Lexicon, casings: IntArray, usual_tags: IntArray) -> None:
        """Both arrays are by word. `casings` has each one's commonest other casing, or -1."""
        memo = np.zeros(ROW * (2 * COMMON + 2), np.int32)
        memo = memo[-memo.ctypes.data // memo.itemsize % ROW :]  # starting on a cache line
        keys = np.empty(FIRST_RELATIVE, np.int64)
        self._vocabulary = lexicon.vocabulary
        self._arrays = memo, keys, lexicon, casings, usual_tags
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
                table, self._bloom = index.table, char_pointer(index.bloom)
                self._caseless, self._caseless_mask = long_pointer(table), len(table) // 2 - 1
        key: cython.longlong = fingerprint(self._forms.lower, 0, self._forms.lower_size)
        if not may_hold(self._bloom, self._caseless_mask, key):
            return -1
        return place_of(self._caseless, self._caseless_mask, key)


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


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _has_choice(columns: IntPtr, column: Index) -> cython.bint:
    return columns[column + 1] - columns[column] > 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _reach(column: Index, other: Index) -> Index:
    """How far away another column is, from 1 to 3; 0 if there is none."""
    distance: Index = max(column - other, other - column)
    return (other > 0) * (1 + (distance > 2) + (distance > 6))
