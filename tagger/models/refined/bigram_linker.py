# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Edges at order 2, and their weights from the `BigramTransitions` of `packed_bigram.py`."""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, if_equal
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_at,
    double_pointer,
    int_at,
    int_pointer,
    prefetch_int,
)
from cython.cimports.tagger.base.strides import STRIDE, copy_stride, count_stride
from cython.cimports.tagger.trellis.workspace import Linker, Workspace

from tagger.base.arrays import FloatArray, IntArray

# A state's record is eight numbers, half a cache line: its tag; its own number, or the original's
# if it is a copied state; the bases of its four rows; and two defaults.
TAG = cython.declare(cython.const[cython.int], 0)
STATE = cython.declare(cython.const[cython.int], 1)
PAIR_IN = cython.declare(cython.const[cython.int], 2)  # to it, from a commoner state
PAIR_OUT = cython.declare(cython.const[cython.int], 3)  # from it, to itself or a commoner one
OUT = cython.declare(cython.const[cython.int], 4)
IN = cython.declare(cython.const[cython.int], 5)
OUT_DEFAULT = cython.declare(cython.const[cython.int], 6)
IN_DEFAULT = cython.declare(cython.const[cython.int], 7)

# A log weight is a whole number of these units, which are finer than a float32.
UNIT = cython.declare(cython.const[cython.double], 5.9604644775390625e-08)  # 2⁻²⁴
LOG_UNIT = UNIT  # for Python, which cannot see the constants of C

CHUNK = cython.declare(cython.const[cython.int], 256)  # pairs whose slots are fetched together


class Weigher:
    """Reads `BigramTransitions` for many pairs of states at once. Each thread needs its own.

    The slots do not fit in the processor's caches. So one loop asks memory for those of many
    pairs, and a second reads them. Half of all pairs were seen, and need only one slot.
    """

    def __init__(self, transitions: Any) -> None:
        bases, places, unseen = np.empty((3, CHUNK), np.int32)
        self._arrays, self._tag_count = (transitions, bases), transitions.tag_count
        self.records = int_pointer(transitions.records)
        self._log_tags = int_pointer(transitions.log_tags)
        self._slots = int_pointer(transitions.slots.view(np.int32))
        self._bases, self._places = int_pointer(bases), int_pointer(places)
        self._unseen = int_pointer(unseen)

    def log_probs(self, sources: IntArray, targets: IntArray) -> FloatArray:
        """`weigh`, for arrays."""
        result = np.empty(len(sources))
        self.weigh(int_pointer(sources), int_pointer(targets), len(sources), double_pointer(result))
        return result

    def weigh(
        self, sources: IntPtr, targets: IntPtr, count: Index, log_weights: DoublePtr
    ) -> cython.void:
        """log_weights[i] = log P(targets[i] | sources[i]), by the formula in `packed_bigram.py`."""
        while True:
            unseen: Index = self._weigh_seen(sources, targets, min(count, CHUNK), log_weights)
            self._weigh_unseen(sources, targets, unseen, log_weights)
            if count <= CHUNK:
                return
            count -= CHUNK
            sources = int_at(sources, CHUNK)
            targets = int_at(targets, CHUNK)
            log_weights = double_at(log_weights, CHUNK)

    def _weigh_seen(
        self, sources: IntPtr, targets: IntPtr, count: Index, log_weights: DoublePtr
    ) -> Index:
        """Weigh the pairs that training saw. List the others in `_unseen`, and return how many.

        A pair is kept in a row of its rarer state. That keeps every row short, and the commonest
        pairs together.
        """
        records, slots, bases, places = self.records, self._slots, self._bases, self._places
        i: Index
        for i in range(count):
            source: Index = _record(sources[i])
            target: Index = _record(targets[i])
            after: cython.uint = records[target + STATE]
            commoner: cython.uint = min(records[source + STATE], after)
            base: cython.uint = if_equal(
                commoner, after, records[source + PAIR_OUT], records[target + PAIR_IN]
            )
            place: Index = _place(base, commoner)
            bases[i], places[i] = base, place
            prefetch_int(slots, 2 * place)
        unseen: IntPtr = self._unseen
        listed: Index = 0
        for i in range(count):
            place = places[i]
            log_weights[i] = UNIT * slots[2 * place + 1]
            unseen[listed] = i
            listed += slots[2 * place] != bases[i]
        return listed

    def _weigh_unseen(
        self, sources: IntPtr, targets: IntPtr, count: Index, log_weights: DoublePtr
    ) -> cython.void:
        records, slots, log_tags, unseen = self.records, self._slots, self._log_tags, self._unseen
        tag_count: Index = self._tag_count
        i: Index
        for i in range(count):
            source: Index = _record(sources[unseen[i]])
            target: Index = _record(targets[unseen[i]])
            prefetch_int(slots, 2 * _place(records[source + OUT], records[target + TAG]))
            prefetch_int(slots, 2 * _place(records[target + IN], records[source + TAG]))
        for i in range(count):
            source, target = _record(sources[unseen[i]]), _record(targets[unseen[i]])
            before: Index = records[source + TAG]
            after: Index = records[target + TAG]
            log_weights[unseen[i]] = UNIT * (
                log_tags[after * tag_count + before]
                + _entry(slots, records[source + OUT], after, records[source + OUT_DEFAULT])
                + _entry(slots, records[target + IN], before, records[target + IN_DEFAULT])
            )


class BigramLinker(Linker):
    """Joins each candidate to all those in the column before."""

    def __init__(self, transitions: Any) -> None:
        workspace = Workspace()
        super().__init__(workspace, workspace)
        self._weigher, self._room = Weigher(transitions), -1

    def link(self) -> cython.int:
        count: Index = self._count_edges()
        self.lattice.edge_count = count
        if count > self._room:
            self.lattice.reserve(0, 0, count)
            self._room = self.lattice.edge_room
            with cython.gil:
                self._arrays = np.empty((2, self._room + STRIDE), np.int32)
                self._source_states = int_pointer(self._arrays[0])
                self._target_states = int_pointer(self._arrays[1])
        self._list_edges()
        self._weigher.weigh(
            self._source_states, self._target_states, count, self.lattice.log_transitions
        )
        return 0

    def _count_edges(self) -> Index:
        """How many there will be.

        Until `_list_edges`, each node's `first_edges` and `last_edges` hold the bounds of the
        column before it. So that can be one loop over the nodes, whose end is easy to predict.
        """
        columns = self.lattice.columns
        starts, ends = self.lattice.first_edges, self.lattice.last_edges
        count: Index = 0
        start: Index = 0
        end: Index = columns[1]
        column: Index
        for column in range(1, self.lattice.column_count):
            node: Index = end
            last: Index = columns[column + 1]
            count_stride(start, 0, starts, node)
            count_stride(end, 0, ends, node)
            while (node := node + STRIDE) < last:
                count_stride(start, 0, starts, node)
                count_stride(end, 0, ends, node)
            count += (end - start) * (last - end)
            start, end = end, last
        return count

    def _list_edges(self) -> cython.void:
        """Fill in the edges but for their weights, and note the two states of each."""
        states, sources, records = self.lattice.states, self.lattice.sources, self._weigher.records
        first_edges, last_edges = self.lattice.first_edges, self.lattice.last_edges
        source_states, target_states = self._source_states, self._target_states
        edge: Index = 0
        node: Index
        for node in range(self.lattice.columns[1], self.lattice.columns[self.lattice.column_count]):
            before: Index = first_edges[node]
            width: Index = last_edges[node] - before
            state: Index = states[node]
            prefetch_int(records, _record(state))
            count_stride(0, 1, sources, edge)
            copy_stride(states, before, source_states, edge)
            count_stride(state, 0, target_states, edge)
            if width > STRIDE:
                self._list_rest(before, width, state, edge)
            first_edges[node], last_edges[node] = edge, edge + width
            edge += width

    def _list_rest(self, before: Index, width: Index, state: Index, edge: Index) -> cython.void:
        """A node's edges after the first stride. Each node writes over the excess of the last."""
        place: Index = 0
        while (place := place + STRIDE) < width:
            count_stride(place, 1, self.lattice.sources, edge + place)
            copy_stride(self.lattice.states, before + place, self._source_states, edge + place)
            count_stride(state, 0, self._target_states, edge + place)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _record(state: Index) -> Index:
    """Where a state's record starts."""
    return 8 * state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _place(base: cython.uint, column: cython.uint) -> Index:
    return base + column


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _entry(slots: IntPtr, base: cython.int, column: Index, default: cython.int) -> Index:
    """An entry of the row with this base, or the default if its slot belongs to another row."""
    place: Index = _place(base, column)
    return if_equal(base, slots[2 * place], slots[2 * place + 1], default)
