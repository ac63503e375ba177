# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A cache of the edges between two columns, for scoring.

Scoring uses every candidate, so its columns are wide, and the widest recur most: those of common
words and of the unknown word. Their weights are kept side by side in a ring, where the newest
overwrite the oldest. A copy is the same number, so no result depends on what was scored before.
"""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, mix
from cython.cimports.tagger.base.pointers import (
    int_pointer,
    long_pointer,
    prefetch_int,
    prefetch_long,
)
from cython.cimports.tagger.models.refined.packed_bigram import BigramLinker

from tagger.models.refined.packed_bigram import LOG_UNIT, BigramTransitions

UNIT = cython.declare(cython.double, LOG_UNIT)
# Both are powers of two. Larger ones miss less often, but fall out of the processor's caches.
RING = cython.declare(cython.const[cython.int], 524288)  # edges
SLOTS = cython.declare(cython.const[cython.int], 65536)  # pairs of columns


class CachingLinker(BigramLinker):
    """A slot is two numbers: a key, and how many edges had been written before that key's."""

    def __init__(self, transitions: BigramTransitions) -> None:
        super().__init__(transitions)
        self._arrays = slots, ring = np.zeros(2 * SLOTS, np.int64), np.empty(RING, np.int32)
        self._slots, self._ring = long_pointer(slots), int_pointer(ring)
        self._written, self._key_room = RING + 1, 0  # so that an empty slot is out of date

    def link(self) -> cython.int:
        self.list_edges()
        count: Index = self.lattice.column_count
        if count > self._key_room:
            with cython.gil:
                self._key_array = np.empty(2 * count, np.int64)
                self._keys, self._key_room = long_pointer(self._key_array), 2 * count
        self._find_keys()
        column: Index
        for column in range(1, count):
            start: Index = self._find(column)
            if start < 0:
                self.prefetch_edges(column, column + 1)
            else:
                prefetch_int(self._ring, start & (RING - 1))
                prefetch_int(self._ring, (start + 15) & (RING - 1))
        for column in range(1, count):
            self._copy_or_weigh(column)
        return 0

    def _find_keys(self) -> cython.void:
        """For each column, a hash of its states and of those in the column before."""
        columns, states, keys = self.lattice.columns, self.lattice.states, self._keys
        node: Index
        column: Index = 0
        key: cython.longlong = 0
        for node in range(columns[self.lattice.column_count]):
            is_first: Index = node == columns[column + 1]
            column += is_first
            keys[column] = key = mix(key * (1 - is_first), 1 + states[node])
        for column in range(self.lattice.column_count - 1, 0, -1):
            keys[column] = mix(keys[column] >> 1, keys[column - 1])
            prefetch_long(self._slots, _slot(keys[column]))

    def _find(self, column: Index) -> Index:
        """Where the edges into a column were written, or -1 if the ring does not hold them."""
        slot: Index = _slot(self._keys[column])
        is_kept: cython.bint = self._written - self._slots[slot + 1] <= RING
        return self._slots[slot + 1] if is_kept & (self._slots[slot] == self._keys[column]) else -1

    def _copy_or_weigh(self, column: Index) -> cython.void:
        columns, ring, weights = self.lattice.columns, self._ring, self.lattice.log_transitions
        first: Index = self.lattice.first_edges[columns[column]]
        count: Index = self.lattice.last_edges[columns[column + 1] - 1] - first
        start: Index = self._find(column)
        unit: cython.double = UNIT
        units: cython.double = 1.0 / UNIT
        i: Index
        if start >= 0:
            for i in range(count):
                weights[first + i] = unit * ring[(start + i) & (RING - 1)]
            return
        self.weigh_edges(column, column + 1)
        start = self._written
        for i in range(count):
            ring[(start + i) & (RING - 1)] = cython.cast(cython.int, weights[first + i] * units)
        slot: Index = _slot(self._keys[column])
        self._slots[slot], self._slots[slot + 1] = self._keys[column], start
        self._written += count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slot(key: cython.longlong) -> Index:
    return 2 * (key & (SLOTS - 1))
