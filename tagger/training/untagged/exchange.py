# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The exchange algorithm (Kneser and Ney, 1993), which gives each word one class.

It seeks the classes under which P(word′ | word) = P(class′ | class) · P(word′ | class′) makes the
text likeliest. With N for a count and f(n) = n log n, the log likelihood is a constant plus

    Σ f(N(class, class′)) − 2 Σ f(N(class))

Each word in turn leaves its class, and joins the one where that sum gains most.
"""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Doubles, Index, Ints, OutDoubles, OutInts

from tagger.base.arrays import IntArray, offsets
from tagger.base.hashing import combine, intern

TIE = cython.declare(cython.const[cython.double], 1e-6)  # a smaller gain is a rounding error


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
    # Word w's neighbours are places bounds[w] to bounds[w + 1]. They come after it or before it.
    bounds: Ints
    neighbours: Ints
    sides: Ints  # 0 for after, and `size` for before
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
        numbers = np.arange(len(stream) + 1.0)
        self.f = np.multiply(numbers, np.log(numbers.clip(1)), out=numbers).data

        pairs, firsts = intern(
            combine(stream[: len(stream) - 1].astype(np.int64) << 32, stream[1:])
        )
        words = np.concatenate([stream[firsts], stream[firsts + 1]])
        order = np.argsort(words, kind="stable")
        neighbours = np.roll(words, len(firsts))[order]
        sides = (order >= len(firsts)) * np.int32(size)
        counts = np.tile(np.bincount(pairs).astype(np.int32), 2)[order]
        cells = (sides + word_classes[neighbours]) * size + word_classes[words[order]]

        self.bounds = offsets(np.bincount(words)).data
        self.neighbours, self.sides, self.neighbour_counts = (
            neighbours.data,
            sides.data,
            counts.data,
        )
        self.word_counts, self.word_classes = word_counts.data, word_classes.data
        self.class_counts = np.bincount(word_classes, word_counts, size).astype(np.int32).data
        self.pair_counts = np.bincount(cells, counts, 2 * size * size).astype(np.int32).data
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
        for i in range(self.bounds[word], self.bounds[word + 1]):
            if self.neighbours[i] == word:
                self.repeats = self.neighbour_counts[i]
            else:
                context: Index = self.sides[i] + self.word_classes[self.neighbours[i]]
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
