# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Word classes from a stream of words, in two stages. N is a count, and class 0 is the boundary's.

The exchange algorithm (Kneser and Ney, 1993) gives each word one class. It seeks the classes under
which P(word′ | word) = P(class′ | class) · P(word′ | class′) makes the text likeliest. With
f(n) = n log n, the log likelihood is a constant plus

    Σ f(N(class, class′)) − 2 Σ f(N(class))

Each word in turn leaves its class, and joins the one where that sum gains most.

Gibbs sampling then gives each token a class, which lets a word have several, as "run" has tags. A
token of word w between classes a and b draws its class k in proportion to

    N(a, k) / N(k) · N(k, b) / N(k) · (N(w, k) + PRIOR_TOKENS · P(k | words spelt like w))

A token never counts as evidence for itself, so a rare word cannot fit its class to its contexts.
"""

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    Doubles,
    Floats,
    Hash,
    Index,
    Ints,
    OutDoubles,
    OutFloats,
    OutInts,
    mix,
)

from tagger.base.arrays import Array, IntArray, offsets
from tagger.training.untagged.evidence import Evidence, neighbours_of

TIE = cython.declare(cython.const[cython.double], 1e-6)  # a smaller gain is a rounding error
PRIOR_TOKENS = 2.0  # more lets a word try new classes sooner, and leaves it in more of them
PRIOR_PAIRS = 0.05  # added to every N(a, k)
PRIOR_WORDS = 0.02  # added to the words of each class in each spelling group
LANES = cython.declare(cython.const[cython.int], 16)  # sums that vector instructions add at once


@cython.final
@cython.cclass
class Exchange:
    """The classes of the words of a stream. Word 0, the boundary, is alone in class 0.

    Words are numbered commonest first. At the start each of the commonest has a class to itself,
    and the rest share the last.
    """

    size: Index  # classes, with the boundary's
    f: Doubles  # n log n for each count
    word_counts: Ints
    # As `neighbours_of` gives them: a row for what follows each word, then for what precedes each.
    bounds: Ints
    neighbours: Ints
    neighbour_counts: Ints
    word_classes: OutInts
    class_counts: OutInts
    # (2 · size · size,) N(k, c) at [c, k], and then N(c, k) at [size + c, k], so that what every
    # class k has seen on one side is a row.
    pair_counts: OutInts
    # Of the word that is moving: how often it has each class on each side, and follows itself.
    contexts: OutInts
    repeats: Index
    gains: OutDoubles

    def __init__(self, stream: IntArray, classes: int) -> None:
        """`stream` is the words of the text, with a boundary before and after each sentence."""
        self.size = size = classes + 1
        word_counts = np.bincount(stream[1:]).astype(np.int32)
        word_classes = np.minimum(np.arange(len(word_counts), dtype=np.int32), classes)
        bounds, neighbours, counts = neighbours_of(stream)
        self.bounds, self.neighbours, self.neighbour_counts = (
            bounds.data,
            neighbours.data,
            counts.data,
        )
        f = np.arange(len(stream) + 1.0)
        f[1:] *= np.log(f[1:])
        self.f = f.data
        cells = word_classes[stream]
        cells = cells[: len(cells) - 1] * np.int32(size) + cells[1:]
        pairs = np.bincount(cells, minlength=size * size).reshape(size, size)
        self.word_counts, self.word_classes = word_counts.data, word_classes.data
        self.class_counts = np.bincount(word_classes, word_counts, size).astype(np.int32).data
        self.pair_counts = np.append(pairs.T, pairs).astype(np.int32).data
        self.contexts, self.gains = np.zeros(2 * size, np.int32).data, np.zeros(size).data

    @property
    def classes(self) -> IntArray:
        """Each word's."""
        return np.array(self.word_classes)

    def sweep(self) -> int:
        """Offer each word a move, and return how many moved."""
        moved: Index = 0
        word: Index
        k: Index
        with cython.nogil:
            for word in range(1, len(self.word_classes)):
                self._count_contexts(word)
                best: Index = self.word_classes[word]
                self._add(word, best, -1)
                self._weigh_classes(word)
                for k in range(1, self.size):
                    if self.gains[k] > self.gains[best] + TIE:
                        best = k
                moved += best != self.word_classes[word]
                self._add(word, best, 1)
                self.word_classes[word] = best
        return moved

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _count_contexts(self, word: Index) -> cython.void:
        i: Index
        for i in range(2 * self.size):
            self.contexts[i] = 0
        self.repeats = 0
        side: Index
        for side in range(2):
            row: Index = side * len(self.word_classes) + word
            for i in range(self.bounds[row], self.bounds[row + 1]):
                if self.neighbours[i] == word:
                    self.repeats = self.neighbour_counts[i]
                else:
                    context: Index = side * self.size + self.word_classes[self.neighbours[i]]
                    self.contexts[context] += self.neighbour_counts[i]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add(self, word: Index, k: Index, sign: Index) -> cython.void:
        """Add the moving word's counts to class k, or with a sign of -1 take them away."""
        size: Index = self.size
        c: Index
        self.class_counts[k] += sign * self.word_counts[word]
        self._add_pair(k, k, sign * self.repeats)
        for c in range(size):
            if self.contexts[c]:
                self._add_pair(k, c, sign * self.contexts[c])
            if self.contexts[size + c]:
                self._add_pair(c, k, sign * self.contexts[size + c])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_pair(self, first: Index, second: Index, count: Index) -> cython.void:
        self.pair_counts[second * self.size + first] += count
        self.pair_counts[(self.size + first) * self.size + second] += count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh_classes(self, word: Index) -> cython.void:
        """What the log likelihood would gain if each class took the moving word."""
        size: Index = self.size
        context: Index
        k: Index
        n: Index
        for k in range(size):
            n = self.class_counts[k]
            self.gains[k] = -2 * (self.f[n + self.word_counts[word]] - self.f[n])
            # N(k, k) gains from both sides at once. The loop below adds each side alone.
            n = self.pair_counts[k * size + k]
            after: Index = self.contexts[k]
            before: Index = self.contexts[size + k]
            self.gains[k] += self.f[n + after + before + self.repeats] + self.f[n]
            self.gains[k] -= self.f[n + after] + self.f[n + before]
        for context in range(2 * size):
            count: Index = self.contexts[context]
            if count:
                for k in range(size):
                    n = self.pair_counts[context * size + k]
                    self.gains[k] += self.f[n + count] - self.f[n]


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
    known_bounds: Ints  # these three are from an `Evidence`
    known_classes: Ints
    known_counts: Ints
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

    def __init__(
        self,
        stream: IntArray,
        classes: IntArray,
        groups: IntArray,
        seed: int,
        evidence: Evidence | None = None,
    ) -> None:
        """`stream` is the words of the text, and `classes` those that its tokens start in.

        `evidence` adds the counts of some other text, whose classes stay as they are.
        """
        evidence = evidence or Evidence.none(len(groups), int(classes.max()) + 1)
        self.known_bounds, self.known_classes = evidence.bounds.data, evidence.classes.data
        self.known_counts, self.count = evidence.counts.data, len(evidence.pairs)
        self.size = size = (self.count + LANES - 1) // LANES * LANES
        self.draws = mix(seed, 1)
        self.bounds = offsets(np.bincount(stream)).data
        self.places = np.argsort(stream, kind="stable").astype(np.int32).data
        self.groups, self.token_classes = groups.data, classes.copy().data
        cells = classes[: len(classes) - 1] * np.int32(size) + classes[1:]
        pairs = np.bincount(cells, minlength=size * size).reshape(size, size)
        pairs[: self.count, : self.count] += evidence.pairs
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

    def sweep(self, greedy: cython.bint = False) -> None:
        """Draw every token's class again, word by word. If `greedy`, each takes its likeliest."""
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
                    k = self._likeliest() if greedy else self._draw(self.token_classes[token])
                    self.token_classes[token] = k
                    self._add(a, k, b, 1)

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
        for i in range(self.known_bounds[word], self.known_bounds[word + 1]):
            self.word_counts[self.known_classes[i]] += self.known_counts[i]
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
    def _likeliest(self) -> Index:
        best: Index = 0
        most: cython.float = 0
        k: Index
        for k in range(self.count):
            if self.weights[k] > most:
                best, most = k, self.weights[k]
        return best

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
