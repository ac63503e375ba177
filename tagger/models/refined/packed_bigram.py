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

from functools import cached_property

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, OutDoubles, if_equal
from cython.cimports.tagger.base.pointers import DoublePtr, IntPtr, int_pointer, prefetch_int
from cython.cimports.tagger.models.linker import Linker
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.frozen import frozen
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
LOG_UNIT = UNIT  # the same, for other modules, which cannot see a C constant

STRIDE = cython.declare(cython.const[cython.int], 4)  # as in candidates.py


@frozen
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
            log_weights[i] = _weigh(
                linker.records, linker.slots, linker.log_tags, linker.tag_count, source, targets[i]
            )
        return np.exp(result)


class BigramLinker(Linker):
    """Joins each candidate to all those in the column before."""

    def __init__(self, transitions: BigramTransitions) -> None:
        workspace = Workspace()
        super().__init__(workspace, workspace)
        self._transitions, self.tag_count = transitions, transitions.tag_count
        self.records, self.log_tags = (
            int_pointer(transitions.records),
            int_pointer(transitions.log_tags),
        )
        self.slots = int_pointer(transitions.slots.view(np.int32))

    def link(self) -> cython.int:
        self.list_edges()
        self.prefetch_edges(1, self.lattice.column_count)
        self.weigh_edges(1, self.lattice.column_count)
        return 0

    def list_edges(self) -> cython.int:
        """Fill in the edges, but for their weights."""
        self.lattice.edge_count = _count_edges(self.lattice)
        self.lattice.reserve(0, 0, self.lattice.edge_count)
        columns, states, records = self.lattice.columns, self.lattice.states, self.records
        first_edges, last_edges = self.lattice.first_edges, self.lattice.last_edges
        sources: IntPtr = self.lattice.sources
        node: Index
        place: Index
        column: Index = 0
        edge: Index = 0
        for node in range(1, columns[self.lattice.column_count]):
            column += node == columns[column + 1]  # one flat loop has no column's end to mispredict
            width: Index = columns[column] - columns[column - 1]
            prefetch_int(records, 8 * states[node])
            first_edges[node], last_edges[node] = edge, edge + width
            for place in range(STRIDE):
                sources[edge + place] = place
            for place in range(STRIDE, width):
                sources[edge + place] = place
            edge += width
        return 0

    def prefetch_edges(self, start: Index, end: Index) -> cython.void:
        """Ask memory for the slots that `weigh_edges` will read, or it would mostly wait."""
        columns, states = self.lattice.columns, self.lattice.states
        records, slots = self.records, self.slots
        column: Index
        node: Index
        before: Index
        for column in range(start, end):
            for node in range(columns[column], columns[column + 1]):
                target: Index = 8 * states[node]
                for before in range(columns[column - 1], columns[column]):
                    source: Index = 8 * states[before]
                    commoner: Index = min(records[source + STATE], records[target + STATE])
                    prefetch_int(slots, 2 * (records[source + OUT] + records[target + TAG]))
                    prefetch_int(slots, 2 * (records[target + IN] + records[source + TAG]))
                    prefetch_int(slots, 2 * (_pair_base(records, source, target) + commoner))

    def weigh_edges(self, start: Index, end: Index) -> cython.void:
        """Those into the columns from `start` to `end`."""
        columns, states = self.lattice.columns, self.lattice.states
        weights: DoublePtr = self.lattice.log_transitions
        records, slots, log_tags = self.records, self.slots, self.log_tags
        tag_count: Index = self.tag_count
        edge: Index = self.lattice.first_edges[columns[start]]
        column: Index
        node: Index
        source: Index
        for column in range(start, end):
            for node in range(columns[column], columns[column + 1]):
                for source in range(columns[column - 1], columns[column]):
                    weights[edge] = _weigh(
                        records, slots, log_tags, tag_count, states[source], states[node]
                    )
                    edge += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _weigh(
    records: IntPtr, slots: IntPtr, log_tags: IntPtr, tag_count: Index, source: Index, target: Index
) -> cython.double:
    """log P(target | source), by the formula at the top."""
    source, target = 8 * source, 8 * target
    source_tag: Index = records[source + TAG]
    target_tag: Index = records[target + TAG]
    unseen: Index = (
        log_tags[target_tag * tag_count + source_tag]
        + _entry(slots, records[source + OUT], target_tag, records[source + OUT_DEFAULT])
        + _entry(slots, records[target + IN], source_tag, records[target + IN_DEFAULT])
    )
    commoner: Index = min(records[source + STATE], records[target + STATE])
    return UNIT * _entry(slots, _pair_base(records, source, target), commoner, unseen)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pair_base(records: IntPtr, source: Index, target: Index) -> Index:
    """For the records at two places. A pair is kept in a row of its rarer state.

    That keeps every row short, and the commonest pairs together.
    """
    commoner: cython.int = min(records[source + STATE], records[target + STATE])
    return if_equal(
        commoner, records[target + STATE], records[source + PAIR_OUT], records[target + PAIR_IN]
    )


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
def _entry(slots: IntPtr, base: Index, column: Index, default: Index) -> Index:
    """An entry of the row with this base, or the default if its slot belongs to another row."""
    return if_equal(base, slots[2 * (base + column)], slots[2 * (base + column) + 1], default)
