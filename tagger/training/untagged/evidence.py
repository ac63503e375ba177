"""The counts that `clustering.py` works from."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, offsets, ranges
from tagger.models.refined.tables import changes, run_sizes


class Evidence(NamedTuple):
    """What a text whose tokens have classes says of some words. Word 0 is the boundary."""

    bounds: IntArray  # (words + 1,) each word's part of the next two
    classes: IntArray  # commonest first
    counts: IntArray
    pairs: Array  # (classes, classes) how often each class was followed by each

    @classmethod
    def none(cls, word_count: int, class_count: int) -> "Evidence":
        bounds = np.zeros(word_count + 1, np.int32)
        return cls(bounds, bounds[:0], bounds[:0], np.zeros((class_count, class_count), np.int64))

    @classmethod
    def of(cls, stream: IntArray, classes: IntArray) -> "Evidence":
        size = int(classes.max()) + 1
        words, kinds, counts = count_pairs(stream, classes)
        order = np.lexsort((-counts, words))
        pairs = np.bincount(classes[:-1] * np.int32(size) + classes[1:], minlength=size * size)
        return cls(
            offsets(np.bincount(words)), kinds[order], counts[order], pairs.reshape(size, -1)
        )

    def about(self, words: IntArray) -> "Evidence":
        """The evidence about some words, numbered from 0. There is none about word -1."""
        sizes = np.append(np.diff(self.bounds), 0)[words]
        places = ranges(self.bounds[words], sizes)
        return Evidence(offsets(sizes), self.classes[places], self.counts[places], self.pairs)


def count_pairs(firsts: Array, seconds: Array) -> tuple[IntArray, IntArray, IntArray]:
    """The distinct pairs of two columns, in order, and how often each occurs."""
    keys = firsts.astype(np.int64)
    keys <<= 32
    keys |= seconds
    keys.sort()
    begins = changes(keys)
    keys = keys[begins]
    return (keys >> 32).astype(np.int32), keys.astype(np.int32), run_sizes(begins).astype(np.int32)


def neighbours_of(stream: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Sparse rows of words and their counts: what follows each word, then what precedes each."""
    sizes, neighbours, counts = [], [], []
    for pair in (stream[:-1], stream[1:]), (stream[1:], stream[:-1]):
        words, others, seen = count_pairs(*pair)
        sizes.append(np.bincount(words))
        neighbours.append(others)
        counts.append(seen)
    return offsets(np.concatenate(sizes)), np.concatenate(neighbours), np.concatenate(counts)
