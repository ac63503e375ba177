# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The spelling guesser: a multinomial logistic regression for q(tag | spelling)."""

import math

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.base.pointers import (
    ShortPtr,
    char_pointer,
    double_pointer,
    float_pointer,
    int_pointer,
    long_pointer,
    place_of,
    prefetch_all,
    prefetch_char,
    prefetch_key,
    short_pointer,
)
from cython.cimports.tagger.base.strides import list_at_least, sum_rows
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.models.refined.spelling import FeatureFinder

from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray
from tagger.base.frozen import frozen
from tagger.base.hashing import KeyIndex, Keys
from tagger.base.tokens import split
from tagger.base.word_forms import shape_of
from tagger.models.refined.spelling import ending_sieve
from tagger.models.validation import check, check_names, require
from tagger.models.vocabulary import Vocabulary

STEP = 1.0 / 24  # a weight is a signed byte, in these units
MOST_TAGS = 10  # that a guess may hold
_STEP = cython.declare(cython.double, STEP)
_MOST_TAGS = cython.declare(cython.int, MOST_TAGS)
# q is raised to this power, since a new word's spelling says more than its sparse contexts do.
SHARPNESS = cython.declare(cython.const[cython.double], 1.35)
CAPITAL = cython.declare(cython.const[cython.int], ord("A"))  # the shape of one


@frozen
class Relatives:
    """What the known words say of a new one."""

    vocabulary: Vocabulary  # commonest first
    endings: list[str]  # the commonest that turn one known word into another
    first_tags: IntArray  # (words,) a number for a word's commonest tag and its case, or -1
    second_tags: IntArray  # (words,) the same for its second tag
    next_casings: IntArray  # (words,) the next word that differs only in case, or -1

    def __post_init__(self) -> None:
        words = len(self.vocabulary)
        check_names("endings", self.endings)
        require(len(self.endings) <= 16, "endings")
        check("words' tags", self.first_tags, np.int32, words, -1)
        check("words' tags", self.second_tags, np.int32, words, -1)
        check("words' casings", self.next_casings, np.int32, words, -1, words)

    @cached_property
    def ending_sieve(self) -> Array:
        size = len(self.vocabulary.caseless_index.sieve)
        return ending_sieve(self.vocabulary.caseless, self.endings, size)

    def features(self, words: str, ids: IntArray | None = None) -> Keys:
        """The features of some joined words. Training passes their `ids`, to hide them."""
        batch = split(words)
        hidden = np.full(len(batch.starts), -1, np.int32) if ids is None else ids
        return FeatureFinder(self).rows(batch, hidden)

    def casings(self, word: str) -> list[str]:
        """The known words that differ from this one at most in case."""
        return [self.vocabulary.words[i] for i in FeatureFinder(self).known_casings(word)]


@frozen
class Guesser:
    relatives: Relatives
    keys: Keys  # (features,)
    weights: Array  # (features · classes,) int8
    states: IntArray  # (2 · classes,) each class's open state: for a small letter, then a capital
    log_sizes: Array  # (2 · classes,) float32; the log of that state's count

    def __post_init__(self) -> None:
        check("guesser's states", self.states, np.int32, None, 0)
        require(self.classes > 0, "guesser's states")
        check("guesser's states", self.log_sizes, np.float32, 2 * self.classes, -1e30, 1e30)
        check("guesser's features", self.keys, np.int64)
        check("guesser's weights", self.weights, np.int8, len(self.keys) * self.classes)

    @property
    def classes(self) -> int:
        return len(self.states) // 2

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)


class Guessing:
    """One thread's means of running a `Guesser`. It keeps the tags within `ratio` of the best."""

    def __init__(self, guesser: Guesser, ratio: float) -> None:
        self.features = FeatureFinder(guesser.relatives)
        self._classes, self._margin = guesser.classes, round(np.log(ratio) / STEP)
        states, log_weights = np.empty(MOST_TAGS + 1, np.int32), np.empty(MOST_TAGS)
        scores, rows = np.empty(self._classes, np.int16), np.empty(self.features.width, np.int32)
        close = np.empty(self._classes, np.int32)
        odds = np.array([math.exp(-behind * STEP) for behind in range(self._margin + 1)])
        self._arrays = guesser, states, log_weights, scores, rows, close, odds
        self._close, self._odds = int_pointer(close), double_pointer(odds)
        self.states, self.log_weights = int_pointer(states), double_pointer(log_weights)
        self._scores, self._rows = short_pointer(scores), int_pointer(rows)
        table = guesser.index.table
        self._slots, self._mask = long_pointer(table), len(table) // 2 - 1
        self._weights, self._weight_count = char_pointer(guesser.weights), len(guesser.weights)
        self._class_states = int_pointer(guesser.states)
        self._log_sizes = float_pointer(guesser.log_sizes)

    def warm_up(self) -> cython.void:
        """Before many guesses, fetch the tables in order, which is far quicker than at random."""
        self.features.warm_up()
        prefetch_all(self._slots, 16 * self._mask)
        prefetch_all(self._weights, self._weight_count)

    def guess(self, word: WordForms) -> Index:
        """Write a word's candidates in `states` and `log_weights`, and return how many there are.

        Each is weighed as if the word had been seen once, shared among the states as q says.
        `features.find_casings` comes first.
        """
        self._add_weights(word)
        count: Index = self._choose_classes()
        scores: ShortPtr = self._scores
        best: Index = scores[self.states[0]]
        total: cython.double = 0.0
        i: Index
        for i in range(count):
            total += self._odds[best - scores[self.states[i]]]
        log_total: cython.double = log(total)
        capital: Index = word.shape_size > 0 and word.shape[0] == CAPITAL
        for i in range(count):
            place: Index = self.states[i] + capital * self._classes
            log_q: cython.double = (scores[self.states[i]] - best) * _STEP - log_total
            self.states[i] = self._class_states[place]
            self.log_weights[i] = SHARPNESS * log_q - self._log_sizes[place]
        return count

    def _add_weights(self, word: WordForms) -> cython.void:
        """Score each class: the sum of its weights over the word's features.

        Affixes and relatives take turns, so that each is worked on while the other waits on memory.
        """
        self.features.cut_stems(word)
        self.features.list_affixes(word)
        affixes: Index = self.features.count
        i: Index
        for i in range(affixes):
            prefetch_key(self._slots, self._mask, self.features.keys[i])
        stems: Index = self.features.sift_stems(word)
        known: Index = self._find_rows(0, 0)
        self.features.list_relatives(word, stems, -1)
        known = self._find_rows(affixes, known)
        sum_rows(self._weights, self._rows, known, self._classes, self._scores)

    def _find_rows(self, first: Index, known: Index) -> Index:
        """Add to the `known` rows of weights those of the features from the `first` on."""
        keys, rows, slots, weights = self.features.keys, self._rows, self._slots, self._weights
        mask: Index = self._mask
        classes: Index = self._classes
        i: Index
        for i in range(first, self.features.count):
            row: Index = place_of(slots, mask, keys[i])
            prefetch_char(weights, row * classes)
            prefetch_char(weights, row * classes + classes - 1)
            rows[known] = row
            known += row >= 0
        return known

    def _choose_classes(self) -> Index:
        """List the best classes in `states`, in order, and return how many there are."""
        scores, close, chosen = self._scores, self._close, self.states
        i: Index
        best: cython.short = scores[0]
        for i in range(self._classes):
            best = max(best, scores[i])
        count: Index = 0
        for i in range(list_at_least(scores, self._classes, best - self._margin, close)):
            place: Index = count  # insert it in order, the last dropping out if the list is full
            while place > 0 and scores[chosen[place - 1]] < scores[close[i]]:
                chosen[place] = chosen[place - 1]
                place -= 1
            chosen[place] = close[i]
            count = min(count + 1, _MOST_TAGS)
        return count


def capitalised(words: str) -> Array:
    """Whether each of some joined words begins with a capital."""
    initials = [word[:1] for word in words.split("\0")]
    initials.pop()
    capitals = {initial for initial in set(initials) if shape_of(initial) == "A"}
    return np.array([initial in capitals for initial in initials], bool)
