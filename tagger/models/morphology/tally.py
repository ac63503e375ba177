"""Counts of classes under hashed keys, from which a word's candidates are gathered."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import KeyIndex, Keys, intern
from tagger.models.morphology.loops import gather

# A cell's evidence says, in these steps, what its key's count is, and what share of that it has.
COUNTS = np.array([2, 3, 5, 10, 30])
SHARES = np.array([0.02, 0.06, 0.15, 0.3, 0.49, 0.7, 0.9, 0.99])


class Candidates(NamedTuple):
    starts: IntArray  # (items + 1,) item i has candidates starts[i] to starts[i + 1]
    classes: IntArray  # (candidates,)
    evidence: IntArray  # (candidates,) a code for the lookup that found it, and its count there


class Tally:
    """A row for each key, with a cell for each class that it was seen with, commonest first."""

    def __init__(self, keys: Keys, classes: Array, counts: Array) -> None:
        """From observations, which may repeat. Of classes that tie, the lowest comes first."""
        self.class_count = int(classes.max(initial=0)) + 1
        rows, first_keys = intern(keys)
        cells, firsts = intern(keys ^ classes.astype(np.int64) * 0x1F3D5B79)
        rows, classes = rows[firsts], classes[firsts]
        counts = np.bincount(cells, counts, len(firsts)).astype(np.int64)
        order = np.lexsort((classes - counts * self.class_count, rows))
        rows, counts = rows[order], counts[order]
        self.index = KeyIndex(keys[first_keys])
        self.starts = offsets(np.bincount(rows))
        self.classes = classes[order].astype(np.int32)
        self.totals = np.append(np.bincount(rows, counts), 0)  # the last is for row -1
        totals = self.totals[rows]
        steps = 16 * COUNTS.searchsorted(totals, "right") + SHARES.searchsorted(counts / totals)
        self._evidence = steps.astype(np.int32)
        self._commonest = np.append(self.classes[self.starts[:-1]], np.int32(-1))

    def commonest(self, keys: Keys) -> IntArray:
        """The commonest class under each key, or -1."""
        return self._commonest[self.index.find(keys)]

    def candidates(self, rows: IntArray, most: int) -> Candidates:
        """Up to `most` classes for each item, from its rows in turn: (lookups, items), or -1."""
        starts, cells, lookups = gather(self, rows, most)
        return Candidates(
            starts, self.classes.take(cells), self._evidence.take(cells) + 128 * lookups
        )
