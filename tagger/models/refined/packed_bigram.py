# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Smoothed bigram transitions, laid out so that an edge costs three loads and no branch.

With t and t′ the tags of states s and s′,

    log P(s′ | s) = pair(s, s′)                              if training saw the pair,
                    tags(t, t′) + out(s, t′) + in(t, s′)     otherwise.

`tags` is a dense table. `pair`, `out` and `in` are sparse, with a row for each state, and a row of
`out` or `in` has a default for the entries that it lacks.

All the sparse rows share one array of slots, each row's entries falling in the gaps of the others
(row displacement, after Tarjan and Yao). Entry c of a row is in the slot at the row's base plus c.
Each slot records the base of the row that owns it, so a lookup can tell another row's entry.
"""

from dataclasses import dataclass
from functools import cached_property

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, OutDoubles
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    LongPtr,
    int_pointer,
    long_pointer,
    prefetch_int,
    prefetch_long,
)
from cython.cimports.tagger.models.refined.linker import Linker
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.validation import check, require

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

AHEAD = cython.declare(cython.const[cython.int], 16)  # edges whose slots are on their way
STRIDE = cython.declare(cython.const[cython.int], 4)  # as in candidates.py


@dataclass(frozen=True, eq=False)
class BigramTransitions:
    tag_count: int
    records: IntArray  # (states · 8,)
    slots: Array  # (slots,) int64: a log weight in the high half, its row's base in the low
    log_tags: IntArray  # (tags · tags,) by t′ and then t

    def __post_init__(self) -> None:
        check("transitions", self.records, np.int32)
        check("transitions", self.slots, np.int64)
        check("transitions", self.log_tags, np.int32, self.tag_count**2)
        require(self.tag_count > 0 and len(self.records) % 8 == 0, "transitions")
        fields, slots = self.records.reshape(-1, 8).T, len(self.slots)
        check("transitions", fields[TAG], np.int32, None, 0, self.tag_count)
        check("transitions", states := fields[STATE], np.int32, None, 0, len(self))
        for base in PAIR_IN, PAIR_OUT:
            require(
                fields[base].min() >= 0 and (fields[base][states] < slots - states).all(),
                "transitions",
            )
        for base in OUT, IN:
            check("transitions", fields[base], np.int32, None, 0, slots - self.tag_count + 1)

    def __len__(self) -> int:
        return len(self.records) // 8

    @staticmethod
    def units(probabilities: Array) -> IntArray:
        return np.rint(np.log(probabilities, dtype=float) / UNIT).astype(np.int32)

    def linker(self, purpose: str) -> Linker:
        return BigramLinker(self)

    @cached_property
    def _reader(self) -> Linker:
        """Shared by all threads, since `following` only reads through it."""
        return BigramLinker(self)

    def following(self, history: tuple[int, ...], states: IntArray) -> FloatArray:
        """P(state | history), for each of some states."""
        linker: BigramLinker = self._reader
        source: Index = history[len(history) - 1] if history else 0
        result = np.empty(len(states))
        log_weights: OutDoubles = result.data
        targets: Ints = states.data
        i: Index
        for i in range(len(targets)):
            log_weights[i] = _weigh(linker, source, targets[i])
        return np.exp(result)


class BigramLinker(Linker):
    """Joins each candidate to all those in the column before."""

    def __init__(self, transitions: BigramTransitions) -> None:
        workspace = Workspace()
        super().__init__(workspace, workspace)
        self._transitions, self.tag_count = transitions, transitions.tag_count
        self.records, self.slots = int_pointer(transitions.records), long_pointer(transitions.slots)
        self.log_tags, self._room = int_pointer(transitions.log_tags), -1

    def link(self) -> cython.int:
        count: Index = _count_edges(self.lattice)
        self.lattice.reserve(0, 0, count)
        self.lattice.edge_count = count
        if count > self._room:
            with cython.gil:
                self._grow()
        self._list_edges()
        self._weigh_edges()
        return 0

    def _list_edges(self) -> cython.void:
        """Fill in the edges but for their weights, and note the two states of each."""
        columns, states, records = self.lattice.columns, self.lattice.states, self.records
        sources, froms, tos = self.lattice.sources, self._froms, self._tos
        node: Index
        place: Index
        column: Index = 0
        edge: Index = 0
        for node in range(1, columns[self.lattice.column_count]):
            column += node == columns[column + 1]  # one flat loop has no column's end to mispredict
            before: Index = columns[column - 1]
            width: Index = columns[column] - before
            state: cython.int = states[node]
            prefetch_int(records, 8 * state)
            self.lattice.first_edges[node], self.lattice.last_edges[node] = edge, edge + width
            for place in range(STRIDE):
                sources[edge + place] = place
                froms[edge + place], tos[edge + place] = states[before + place], state
            for place in range(STRIDE, width):
                sources[edge + place] = place
                froms[edge + place], tos[edge + place] = states[before + place], state
            edge += width

    def _weigh_edges(self) -> cython.void:
        """The time would go in waiting for memory, so slots are asked for before their turn."""
        records, slots, froms, tos = self.records, self.slots, self._froms, self._tos
        count: Index = self.lattice.edge_count
        ahead: Index
        for ahead in range(count + AHEAD):
            if ahead < count:
                source: Index = froms[ahead]
                target: Index = tos[ahead]
                commoner: Index = min(records[8 * source + STATE], records[8 * target + STATE])
                prefetch_long(slots, records[8 * source + OUT] + records[8 * target + TAG])
                prefetch_long(slots, records[8 * target + IN] + records[8 * source + TAG])
                prefetch_long(slots, _pair_base(records, source, target) + commoner)
            if ahead >= AHEAD:
                edge: Index = ahead - AHEAD
                self.lattice.log_transitions[edge] = _weigh(self, froms[edge], tos[edge])

    def _grow(self) -> None:
        self._room = self.lattice.edge_room
        self._pairs = np.empty((2, self._room + STRIDE), np.int32)
        self._froms, self._tos = int_pointer(self._pairs[0]), int_pointer(self._pairs[1])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _weigh(linker: BigramLinker, source: Index, target: Index) -> cython.double:
    """log P(target | source), by the formula at the top."""
    records: IntPtr = linker.records
    slots: LongPtr = linker.slots
    source_tag: Index = records[8 * source + TAG]
    target_tag: Index = records[8 * target + TAG]
    unseen: Index = (
        linker.log_tags[target_tag * linker.tag_count + source_tag]
        + _entry(slots, records[8 * source + OUT], target_tag, records[8 * source + OUT_DEFAULT])
        + _entry(slots, records[8 * target + IN], source_tag, records[8 * target + IN_DEFAULT])
    )
    commoner: Index = min(records[8 * source + STATE], records[8 * target + STATE])
    return UNIT * _entry(slots, _pair_base(records, source, target), commoner, unseen)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pair_base(records: IntPtr, source: Index, target: Index) -> Index:
    """A pair is kept in a row of its rarer state, which has the higher number.

    That keeps every row short, and the commonest pairs together.
    """
    rising: Index = records[8 * source + STATE] < records[8 * target + STATE]
    return records[_either(rising, 8 * target + PAIR_IN, 8 * source + PAIR_OUT)]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _count_edges(lattice: Workspace) -> Index:
    columns: IntPtr = lattice.columns
    edges: Index = 0
    column: Index
    for column in range(1, lattice.column_count):
        width: Index = columns[column + 1] - columns[column]
        edges += width * (columns[column] - columns[column - 1])
    return edges


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _entry(slots: LongPtr, base: Index, column: Index, default: Index) -> Index:
    """An entry of the row with this base, or the default if its slot belongs to another row."""
    slot: cython.longlong = slots[base + column]
    return _either(slot & 0x7FFFFFFF == base, slot >> 32, default)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _either(condition: Index, yes: Index, no: Index) -> Index:
    """`yes if condition else no`, with no branch for the processor to mispredict."""
    return no ^ ((yes ^ no) & -condition)
