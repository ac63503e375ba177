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

from tagger.models.candidates import Candidates
from tagger.models.checks import Array, check, require
from tagger.trellis.lattice import FloatArray, IntArray, Lattice, TooLargeError

if cython.compiled:
    from cython.cimports.tagger.trellis.native import (
        Floats,
        Index,
        Ints,
        Longs,
        OutDoubles,
        OutInts,
        OutLongs,
        choose,
        prefetch,
    )
else:
    from tagger.trellis.native import (
        Floats,
        Index,
        Ints,
        Longs,
        OutDoubles,
        OutInts,
        OutLongs,
        choose,
        prefetch,
    )

# A state's record, eight 32-bit numbers: half a cache line.
TAG = cython.declare(cython.const[cython.int], 0)
STATE = cython.declare(cython.const[cython.int], 1)  # itself, or the state that it stands in for
# Four bases. No two rows have the same, so a base is also its row's name.
PAIR_OUT = cython.declare(
    cython.const[cython.int], 2
)  # pairs from it, to itself or a commoner state
PAIR_IN = cython.declare(cython.const[cython.int], 3)  # pairs to it, from a commoner state
OUT = cython.declare(cython.const[cython.int], 4)
IN = cython.declare(cython.const[cython.int], 5)
OUT_DEFAULT = cython.declare(cython.const[cython.int], 6)
IN_DEFAULT = cython.declare(cython.const[cython.int], 7)

CHUNK = cython.declare(cython.const[cython.int], 64)  # edges whose slots are on their way at once
MEMO = cython.declare(cython.const[cython.int], 4096)  # pairs of columns remembered; fits the cache


@dataclass(frozen=True, eq=False)
class BigramTransitions:
    tag_count: int
    records: IntArray  # (states · 8,) the defaults are the bits of float32s
    slots: IntArray  # (slots · 2,) a row's name and the bits of a float32
    log_tags: Array  # (tags · tags,) float32, by t′ and then t

    def __post_init__(self) -> None:
        check("transitions", self.records, np.int32)
        check("transitions", self.slots, np.int32)
        check("transitions", self.log_tags, np.float32, self.tag_count**2, -1e30, 1e30)
        require(
            self.tag_count > 0 and len(self.records) % 8 == len(self.slots) % 2 == 0, "transitions"
        )
        fields, slots = self.records.reshape(-1, 8).T, len(self.slots) // 2
        check("transitions", fields[TAG], np.int32, None, 0, self.tag_count)
        check("transitions", fields[STATE], np.int32, None, 0, len(self))
        for base in PAIR_OUT, PAIR_IN:
            check("transitions", np.add(fields[base], fields[STATE]), np.int32, None, 0, slots)
            check("transitions", fields[base], np.int32, None, 0, slots)
        for base, default in (OUT, OUT_DEFAULT), (IN, IN_DEFAULT):
            check("transitions", fields[base], np.int32, None, 0, slots - self.tag_count + 1)
            check("transitions", fields[default].view(np.float32), np.float32, None, -1e30, 1e30)
        require(np.isfinite(self.slots.view(np.float32)[1::2]).all(), "transitions")

    def __len__(self) -> int:
        return len(self.records) // 8

    def link(self, candidates: Candidates, limit: int, narrow: object = None) -> Lattice:
        """Join each candidate to all those before it, with at most `limit` edges."""
        first_edges, last_edges, sources, pairs = _edges(candidates, limit)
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


def _edges(candidates: Candidates, limit: Index) -> tuple[IntArray, IntArray, IntArray, IntArray]:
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

    nodes = len(states)
    result = (
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.empty(edge, np.int32),
        np.empty(2 * edge, np.int32),
    )
    first_edges: OutInts = result[0].data
    last_edges: OutInts = result[1].data
    sources: OutInts = result[2].data
    pairs: OutInts = result[3].data
    with cython.nogil:
        first_edges[0] = last_edges[0] = made = 0
        for column in range(1, len(rows)):
            first: Index = columns[column - 1]
            before = columns[column] - first
            edge = blocks[column]
            fresh: Index = before if edge == made else 0
            for node in range(columns[column], columns[column + 1]):
                for place in range(fresh):
                    sources[edge + place] = place
                    pairs[2 * (edge + place)] = states[first + place]
                    pairs[2 * (edge + place) + 1] = states[node]
                first_edges[node] = edge
                edge += before
                last_edges[node] = edge
            made = max(made, edge)
    return result


def _weigh(transitions: BigramTransitions, edges: IntArray) -> FloatArray:
    """log P(s′ | s) for each pair of states.

    The time goes in waiting for memory. So the slots of a few edges are first found and asked for,
    and only then read.
    """
    result = np.empty(len(edges) // 2)
    log_transitions: OutDoubles = result.data
    pairs: Ints = edges.data
    records: Ints = transitions.records.data
    defaults: Floats = transitions.records.view(np.float32).data
    slots: Longs = transitions.slots.view(np.int64).data
    names: Ints = transitions.slots.data
    values: Floats = transitions.slots.view(np.float32).data
    log_tags: Floats = transitions.log_tags.data
    tag_count: Index = transitions.tag_count
    wanted: OutInts = np.empty(8 * CHUNK, np.int32).data  # for each edge: 3 slots, their names
    chunk: Index
    edge: Index
    with cython.nogil:
        for chunk in range((len(log_transitions) + CHUNK - 1) // CHUNK):
            first: Index = chunk * CHUNK
            last: Index = min(first + CHUNK, len(log_transitions))
            for edge in range(first, last):
                source: Index = 8 * pairs[2 * edge]
                target: Index = 8 * pairs[2 * edge + 1]
                last_state: Index = records[source + STATE]
                state: Index = records[target + STATE]
                field: Index = source + PAIR_OUT
                field += (last_state < state) * (target + PAIR_IN - field)
                at: Index = 8 * (edge - first)
                _want(slots, wanted, at, records[source + OUT], records[target + TAG])
                _want(slots, wanted, at + 2, records[target + IN], records[source + TAG])
                _want(slots, wanted, at + 4, records[field], min(last_state, state))
                wanted[at + 6] = records[target + TAG] * tag_count + records[source + TAG]
            for edge in range(first, last):
                at = 8 * (edge - first)
                weight: cython.float = log_tags[wanted[at + 6]]
                weight += _entry(
                    names, values, wanted, at, defaults[8 * pairs[2 * edge] + OUT_DEFAULT]
                )
                weight += _entry(
                    names, values, wanted, at + 2, defaults[8 * pairs[2 * edge + 1] + IN_DEFAULT]
                )
                log_transitions[edge] = _entry(names, values, wanted, at + 4, weight)
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _want(slots: Longs, wanted: OutInts, at: Index, base: Index, column: Index) -> cython.void:
    prefetch(slots, base + column)
    wanted[at], wanted[at + 1] = 2 * (base + column), base


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _entry(
    names: Ints, values: Floats, wanted: OutInts, at: Index, default: cython.float
) -> cython.float:
    return choose(names[wanted[at]] == wanted[at + 1], values[wanted[at] + 1], default)
