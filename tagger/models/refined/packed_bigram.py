# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Smoothed bigram transitions, laid out so that an edge costs three loads and no branch.

With t and t′ the tags of states s and s′,

    log P(s′ | s) = pair(s, s′)                              if training saw the pair,
                    tags(t, t′) + out(s, t′) + in(t, s′)     otherwise.

`pair`, `out` and `in` are sparse, with rows by state; `out` and `in` have a default a row. All the
rows interlock in one array of slots (row displacement, after Tarjan and Yao): column c of a row is
at the row's base plus c, if that slot bears the row's name. A pair goes in a row of its rarer
state, which is the higher-numbered. That keeps every row short, and the commonest pairs together.
"""

from dataclasses import dataclass

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    Index,
    Ints,
    Longs,
    OutDoubles,
    OutInts,
    OutLongs,
    prefetch,
)

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import TooLargeError
from tagger.models.refined.candidates import Candidates
from tagger.models.validation import check, require
from tagger.trellis.lattice import Lattice

# A state's record is eight numbers, half a cache line: its tag; itself, or the state that it stands
# in for; the bases of its four rows; and two defaults. No two rows have one base, so a base is also
# its row's name.
TAG = cython.declare(cython.const[cython.int], 0)
STATE = cython.declare(cython.const[cython.int], 1)
PAIR_IN = cython.declare(cython.const[cython.int], 2)  # to it, from a commoner state
PAIR_OUT = cython.declare(cython.const[cython.int], 3)  # from it, to itself or a commoner one
OUT = cython.declare(cython.const[cython.int], 4)
IN = cython.declare(cython.const[cython.int], 5)
OUT_DEFAULT = cython.declare(cython.const[cython.int], 6)
IN_DEFAULT = cython.declare(cython.const[cython.int], 7)

# A log weight is a whole number of these: finer than a float32, and chosen with no branch.
UNIT = cython.declare(cython.const[cython.double], 5.9604644775390625e-08)  # 2⁻²⁴
AHEAD = cython.declare(cython.const[cython.int], 16)  # edges whose slots are on their way
STRIDE = cython.declare(cython.const[cython.int], 4)  # as in candidates.py
MEMO = cython.declare(cython.const[cython.int], 4096)  # pairs of columns remembered


@dataclass(frozen=True, eq=False)
class BigramTransitions:
    tag_count: int
    records: IntArray  # (states · 8,)
    slots: Array  # (slots,) int64: a log weight in the high half, a row's name in the low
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

    def link(self, candidates: Candidates, limit: int, narrow: object = None) -> Lattice:
        """Join each candidate to all those before it, with at most `limit` edges."""
        first_edges, last_edges, sources, pairs = _edges(candidates, self.records.data, limit)
        return Lattice(
            candidates.bounds,
            candidates.columns,
            candidates.states,
            candidates.log_emissions,
            first_edges,
            last_edges,
            sources,
            _weigh(self, pairs),
        )


def _edges(
    candidates: Candidates, records: Ints, limit: Index
) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """A lattice's `first_edges`, `last_edges` and `sources`, and each edge's two states in turn.

    A pair of words that came lately, such as "of the", shares the edges made for it then.
    """
    columns: Ints = candidates.columns.data
    states: Ints = candidates.states.data
    rows: Ints = candidates.rows.data
    memo: OutLongs = np.full(2 * MEMO, -1, np.int64).data
    blocks: OutInts = np.empty(len(rows), np.int32).data  # where each column's edges begin
    column: Index
    node: Index
    place: Index
    edge: Index = 0
    made: Index
    with cython.nogil:
        for column in range(1, len(rows)):
            last_row: Index = rows[column - 1]
            key: Index = (last_row + 0x40000000 << 31) + rows[column] + 0x40000000  # never -1
            slot: Index = 2 * ((last_row * 2531 + rows[column]) & (MEMO - 1))
            new: Index = memo[slot] != key
            memo[slot + 1] = blocks[column] = memo[slot + 1] + new * (edge - memo[slot + 1])
            memo[slot] = key
            before: Index = columns[column] - columns[column - 1]
            edge += new * before * (columns[column + 1] - columns[column])
            if edge > limit:
                break
    if edge > limit:
        raise TooLargeError("edges")

    first_array, last_array = np.empty((2, len(states)), np.int32)
    source_array, pair_array = (
        np.empty(edge + STRIDE, np.int32),
        np.empty(2 * (edge + STRIDE), np.int32),
    )
    first_edges: OutInts = first_array.data
    last_edges: OutInts = last_array.data
    sources: OutInts = source_array.data
    pairs: OutInts = pair_array.data
    originals: OutInts = np.empty(len(states) + STRIDE, np.int32).data
    with cython.nogil:
        for node in range(len(states)):
            originals[node] = records[8 * states[node] + STATE]
        first_edges[0] = last_edges[0] = made = column = 0
        for node in range(1, len(states)):  # one flat loop, with no column's end to mispredict
            column += node == columns[column + 1]
            first: Index = columns[column - 1]
            before = columns[column] - first
            edge = blocks[column] + (node - columns[column]) * before
            first_edges[node], last_edges[node] = edge, edge + before
            fresh: Index = before * (edge == made)
            for place in range(STRIDE):
                sources[made + place] = place
                pairs[2 * (made + place)], pairs[2 * (made + place) + 1] = (
                    originals[first + place],
                    originals[node],
                )
            for place in range(STRIDE, fresh):
                sources[made + place] = place
                pairs[2 * (made + place)], pairs[2 * (made + place) + 1] = (
                    originals[first + place],
                    originals[node],
                )
            made += fresh
    return first_array, last_array, source_array[:made], pair_array[: 2 * made]


def _weigh(transitions: BigramTransitions, edges: IntArray) -> FloatArray:
    """log P(s′ | s) for each pair of states.

    The time would go in waiting for memory, so an edge's slots are asked for well before its turn.
    """
    result = np.empty(len(edges) // 2)
    log_transitions: OutDoubles = result.data
    pairs: Ints = edges.data
    records: Ints = transitions.records.data
    slots: Longs = transitions.slots.data
    log_tags: Ints = transitions.log_tags.data
    tag_count: Index = transitions.tag_count
    count: Index = len(log_transitions)
    edge: Index
    with cython.nogil:
        for edge in range(count):
            source: Index = pairs[2 * min(edge + AHEAD, count - 1)]
            target: Index = pairs[2 * min(edge + AHEAD, count - 1) + 1]
            prefetch(slots, records[8 * source + OUT] + records[8 * target + TAG])
            prefetch(slots, records[8 * target + IN] + records[8 * source + TAG])
            prefetch(slots, records[_pair_field(source, target)] + min(source, target))

            source, target = pairs[2 * edge], pairs[2 * edge + 1]
            last_tag: Index = records[8 * source + TAG]
            tag: Index = records[8 * target + TAG]
            weight: Index = log_tags[tag * tag_count + last_tag]
            row: Index = records[8 * source + OUT]
            weight += _entry(slots[row + tag], row, records[8 * source + OUT_DEFAULT])
            row = records[8 * target + IN]
            weight += _entry(slots[row + last_tag], row, records[8 * target + IN_DEFAULT])
            row = records[_pair_field(source, target)]
            log_transitions[edge] = UNIT * _entry(slots[row + min(source, target)], row, weight)
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pair_field(source: Index, target: Index) -> Index:
    return max(8 * source + PAIR_OUT, 8 * target + PAIR_IN)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _entry(slot: Index, row: Index, default: Index) -> Index:
    weight: Index = slot >> 32
    return weight if slot & 0x7FFFFFFF == row else default
