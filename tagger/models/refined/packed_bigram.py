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

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, OutDoubles
from cython.cimports.tagger.base.pointers import IntPtr, LongPtr, int_pointer, long_pointer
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

    def following(self, history: tuple[int, ...], states: IntArray) -> FloatArray:
        """P(state | history), for each of some states."""
        linker: BigramLinker = BigramLinker(self)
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
        self.log_tags = int_pointer(transitions.log_tags)

    def link(self) -> cython.int:
        self.lattice.edge_count = _count_edges(self.lattice)
        self.lattice.reserve(0, 0, self.lattice.edge_count)
        columns, states = self.lattice.columns, self.lattice.states
        sources, log_transitions = self.lattice.sources, self.lattice.log_transitions
        column: Index
        node: Index
        place: Index
        edge: Index = 0
        for column in range(1, self.lattice.column_count):
            before: Index = columns[column - 1]
            width: Index = columns[column] - before
            for node in range(columns[column], columns[column + 1]):
                self.lattice.first_edges[node], self.lattice.last_edges[node] = edge, edge + width
                target: Index = states[node]
                for place in range(width):
                    log_transitions[edge] = _weigh(self, states[before + place], target)
                    sources[edge] = place
                    edge += 1
        return 0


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
    # A pair is kept in a row of its rarer state, which has the higher number. That keeps every
    # row short, and the commonest pairs together.
    first: Index = records[8 * source + STATE]
    second: Index = records[8 * target + STATE]
    row: Index = _either(
        first < second, records[8 * target + PAIR_IN], records[8 * source + PAIR_OUT]
    )
    return UNIT * _entry(slots, row, min(first, second), unseen)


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
