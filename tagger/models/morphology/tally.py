"""Counts of classes under the keys of contexts, from which an item's candidates are gathered."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex, Keys, intern
from tagger.models.morphology.linear import Contexts, Items

# A cell's evidence is 16 times the step that its key's count reaches, plus the step of its share.
COUNTS = [2, 3, 5, 10, 30]
SHARES = [0.02, 0.06, 0.15, 0.3, 0.49, 0.7, 0.9, 0.99]
EVIDENCE = 128  # codes, for each lookup


class Lookup(NamedTuple):
    context: str
    limit: int  # it adds candidates until the item has this many
    closing: int | None = None  # one of `COUNTS`; a key with such a count ends the search


class Lookups:
    """Contexts to look up in turn, the most specific first."""

    def __init__(self, lookups: Sequence[Lookup], attributes: Sequence[str]) -> None:
        self.contexts = Contexts(",".join(one.context for one in lookups), attributes)
        self.limits = np.array([one.limit for one in lookups], np.int32)
        steps = [[*COUNTS, None].index(one.closing) + 1 for one in lookups]
        self.closing = np.array(steps, np.int32)

    def keys(self, table: Array) -> Keys:
        """(rows, lookups)"""
        return Items.of(self.contexts, table).keys()


class Candidates(NamedTuple):
    starts: IntArray  # (items + 1,) item i has candidates starts[i] to starts[i + 1]
    classes: IntArray  # (candidates,)
    evidence: IntArray  # (candidates,) a code for the lookup that found it, and for its count there

    def firsts(self, otherwise: int) -> IntArray:
        """The class of each item's first candidate."""
        return _first(self.starts, self.classes, otherwise)

    def first_evidence(self) -> IntArray:
        """One more than the evidence for each item's first candidate, or 0."""
        return _first(self.starts, self.evidence, -1) + 1


class Tally:
    """A row for each key, with a cell for each class that it was seen with, commonest first."""

    def __init__(self, lookups: Lookups, keys: Keys, classes: Array, counts: Array) -> None:
        """From observations, which may repeat. Of classes that tie, the lowest comes first."""
        self._lookups, self._class_count = lookups, int(classes.max(initial=0)) + 1
        cells, firsts = intern(keys ^ classes.astype(np.int64) * 0x1F3D5B79)
        keys, classes = keys[firsts], classes[firsts]
        counts = np.bincount(cells, counts, len(firsts)).astype(np.int64)
        rows = intern(keys)[0].astype(np.int64)
        most = min(counts.max(initial=0), (1 << 62) // self._class_count // (len(rows) + 1) - 1)
        ranks = rows * (most + 1) + most - counts.clip(max=most)
        order = np.argsort(ranks * self._class_count + classes)
        rows, counts = rows[order], counts[order]
        totals = np.bincount(rows, counts)[rows]
        evidence = 16 * np.searchsorted(COUNTS, totals, "right")
        evidence += np.searchsorted(SHARES, counts / totals)
        # A cell is 7 bits of evidence, 27 of class, and the place of the next cell in its row.
        # Place 0 holds -1, for the end. The index holds a row's first cell in place of its number.
        nexts = np.where(np.diff(rows, append=-1), 0, np.arange(2, len(rows) + 2))
        self.cells = np.append(-1, evidence | classes[order].astype(np.int64) << 7 | nexts << 34)
        (starts,) = np.nonzero(np.diff(rows, prepend=-1))
        self.index = KeyIndex(keys[order[starts]])
        self.index.table[1::2] = np.append(self.cells[starts + 1], -1)[self.index.table[1::2]]

    @classmethod
    def of_rows(cls, lookups: Lookups, table: Array, classes: Array, counts: Array) -> "Tally":
        """Where each row of attributes is an observation under every lookup."""
        keys = lookups.keys(table)
        return cls(
            lookups, keys.ravel(), classes.repeat(keys.shape[1]), counts.repeat(keys.shape[1])
        )

    def candidates(self, table: Array) -> Candidates:
        """For each row of attributes, different classes from each lookup in turn."""
        room = len(table) * int(self._lookups.limits.max()) + 1
        found = Candidates(np.zeros(len(table) + 1, np.int32), *np.empty((2, room), np.int32))
        hasher = Items.of(self._lookups.contexts, table).hasher()
        hasher.gather(self, self._lookups, found, np.full(self._class_count, -1, np.int32))
        size = found.starts[-1]
        return Candidates(found.starts, found.classes[:size], found.evidence[:size])


def _first(starts: IntArray, values: IntArray, otherwise: int) -> IntArray:
    firsts = np.append(values, np.int32(0)).take(starts[:-1])
    return np.where(starts[:-1] < starts[1:], firsts, np.int32(otherwise))
