# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Gibbs sampling of each token's class, which lets a word have several, as "run" has tags.

With N for a count over all the other tokens, a token of word w between classes a and b draws its
class k in proportion to

    N(a, k) / N(k) · N(k, b) / N(k) · (N(w, k) + PRIOR_TOKENS · P(k | words spelt like w))

A token never counts as evidence for itself, so a rare word cannot fit its class to its contexts.
"""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Floats, Hash, Index, Ints, OutFloats, OutInts, mix

from tagger.base.arrays import Array, IntArray, offsets

PRIOR_TOKENS = 2.0  # more lets a word try new classes sooner, and leaves it in more of them
PRIOR_PAIRS = 0.05  # added to every N(a, k)
PRIOR_WORDS = 0.02  # added to the words of each class in each spelling group
LANES = cython.declare(cython.const[cython.int], 16)  # sums that vector instructions add at once


@cython.final
@cython.cclass
class Gibbs:
    """The class of each token of a stream. Word 0, the boundary, is alone in class 0.

    Counts are floats, so that the loop over the classes converts nothing.
    """

    count: Index  # of classes, with the boundary's
    size: Index  # of a row of classes: `count` rounded up to whole lanes
    draws: Hash  # a counter, whose hash is the next random number
    bounds: Ints  # word w's tokens are places[bounds[w]] to places[bounds[w + 1]]
    places: Ints
    groups: Ints  # (words,) each one's spelling group
    token_classes: OutInts
    class_counts: OutInts
    followers: OutFloats  # (size · size,) N(a, k) at [a, k]
    leaders: OutFloats  # (size · size,) N(k, b) at [b, k]
    # By class, for the word whose tokens are being drawn:
    word_counts: OutInts  # N(w, k)
    word_priors: OutFloats
    word_weights: OutFloats  # (N(w, k) + prior) / N(k)²
    weights: OutFloats  # of the token
    lane_totals: OutFloats

    def __init__(self, stream: IntArray, classes: IntArray, groups: IntArray, seed: int) -> None:
        """`stream` is the words of the text, and `classes` those that its tokens start in."""
        self.count = int(classes.max()) + 1
        self.size = size = (self.count + LANES - 1) // LANES * LANES
        self.draws = mix(seed, 1)
        self.bounds = offsets(np.bincount(stream)).data
        self.places = np.argsort(stream, kind="stable").astype(np.int32).data
        self.groups, self.token_classes = groups.data, classes.copy().data
        cells = classes[: len(classes) - 1] * np.int32(size) + classes[1:]
        pairs = np.bincount(cells, minlength=size * size).reshape(size, size)
        self.class_counts = pairs.sum(axis=0).astype(np.int32).data
        self.followers = pairs.astype(np.float32).ravel().data
        self.leaders = pairs.T.astype(np.float32).ravel().data
        self.word_counts = np.zeros(size, np.int32).data
        self.word_priors = np.zeros(size, np.float32).data
        self.word_weights = np.zeros(size, np.float32).data
        self.weights = np.zeros(size, np.float32).data
        self.lane_totals = np.zeros(LANES, np.float32).data

    @property
    def classes(self) -> IntArray:
        """Each token's."""
        return np.array(self.token_classes)

    def sweep(self) -> None:
        """Draw every token's class again, word by word."""
        priors: Floats = self._priors().data
        pair_prior: cython.float = PRIOR_PAIRS
        followers: Floats = self.followers
        leaders: Floats = self.leaders
        word_weights: Floats = self.word_weights
        weights: OutFloats = self.weights
        size: Index = self.size
        word: Index
        i: Index
        k: Index
        with cython.nogil:
            for word in range(1, len(self.groups)):
                self._begin_word(word, priors)
                for i in range(self.bounds[word], self.bounds[word + 1]):
                    token: Index = self.places[i]
                    a: Index = self.token_classes[token - 1]
                    b: Index = self.token_classes[token + 1]
                    self._add(a, self.token_classes[token], b, -1)
                    for k in range(size):
                        weights[k] = (
                            (followers[a * size + k] + pair_prior)
                            * (leaders[b * size + k] + pair_prior)
                            * word_weights[k]
                        )
                    self.token_classes[token] = self._draw(self.token_classes[token])
                    self._add(a, self.token_classes[token], b, 1)

    def _priors(self) -> Array:
        """PRIOR_TOKENS · P(class | spelling group), with a vote for each word: (groups · size,)."""
        table = np.zeros((int(np.max(self.groups)) + 1, self.size), np.float32)
        table[:, 1 : self.count] = PRIOR_WORDS
        votes: OutFloats = table.reshape(-1).data
        word: Index
        i: Index
        with cython.nogil:
            for word in range(1, len(self.groups)):
                row: Index = self.groups[word] * self.size
                share: cython.float = 1.0 / (self.bounds[word + 1] - self.bounds[word])
                for i in range(self.bounds[word], self.bounds[word + 1]):
                    votes[row + self.token_classes[self.places[i]]] += share
        return (PRIOR_TOKENS * table / table.sum(axis=1, keepdims=True)).ravel()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _begin_word(self, word: Index, priors: Floats) -> cython.void:
        i: Index
        k: Index
        for k in range(self.size):
            self.word_counts[k], self.word_priors[k] = 0, priors[self.groups[word] * self.size + k]
        for i in range(self.bounds[word], self.bounds[word + 1]):
            self.word_counts[self.token_classes[self.places[i]]] += 1
        for k in range(self.size):
            self._weigh(k)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add(self, a: Index, k: Index, b: Index, count: Index) -> cython.void:
        """Count a token of the current word in class k, between classes a and b."""
        size: Index = self.size
        self.followers[a * size + k] += count
        self.followers[k * size + b] += count
        self.leaders[k * size + a] += count
        self.leaders[b * size + k] += count
        self.class_counts[k] += count
        self.word_counts[k] += count
        self._weigh(k)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh(self, k: Index) -> cython.void:
        total: cython.float = self.class_counts[k] + 1
        self.word_weights[k] = (self.word_counts[k] + self.word_priors[k]) / (total * total)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _draw(self, old: Index) -> Index:
        """A class in proportion to `weights`; the `old` one if rounding leaves the draw on none.

        Class k is in lane k mod LANES. Drawing a lane and then a class in it replaces one long
        running sum with several that are added side by side.
        """
        row: Index
        lane: Index
        total: cython.float = 0
        for lane in range(LANES):
            self.lane_totals[lane] = 0
        for row in range(self.size // LANES):
            for lane in range(LANES):
                self.lane_totals[lane] += self.weights[row * LANES + lane]
        for lane in range(LANES):
            total += self.lane_totals[lane]
        left: cython.float = total * self._uniform()
        for lane in range(LANES):
            if left < self.lane_totals[lane]:
                for row in range(self.size // LANES):
                    left -= self.weights[row * LANES + lane]
                    if left < 0:
                        return row * LANES + lane
                break
            left -= self.lane_totals[lane]
        return old

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _uniform(self) -> cython.float:
        """A random number in [0, 1), from the top 24 bits of a 63-bit hash."""
        self.draws += 1
        return cython.cast(cython.int, mix(self.draws, 0) >> 39) / 16777216.0
