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
from tagger.trellis.lattice import IntArray, Lattice, TooLargeError

if cython.compiled:
    from cython.cimports.tagger.trellis.native import (
        Floats,
        Index,
        Ints,
        OutDoubles,
        OutInts,
        OutLongs,
        choose,
    )
else:
    from tagger.trellis.native import Floats, Index, Ints, OutDoubles, OutInts, OutLongs, choose

# A state's record, eight 32-bit numbers: half a cache line.
TAG = cython.declare(cython.Py_ssize_t, 0)
STATE = cython.declare(cython.Py_ssize_t, 1)  # itself, or the state that it stands in for
# Four bases. No two rows have the same, so a base is also its row's name.
PAIR_OUT = cython.declare(cython.Py_ssize_t, 2)  # pairs from it, to itself or a commoner state
PAIR_IN = cython.declare(cython.Py_ssize_t, 3)  # pairs to it, from a commoner state
OUT = cython.declare(cython.Py_ssize_t, 4)
IN = cython.declare(cython.Py_ssize_t, 5)
OUT_DEFAULT = cython.declare(cython.Py_ssize_t, 6)
IN_DEFAULT = cython.declare(cython.Py_ssize_t, 7)

MEMO = cython.declare(cython.Py_ssize_t, 4096)  # pairs of columns remembered; fits the cache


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
        return _link(self, candidates, limit)


def _link(transitions: BigramTransitions, candidates: Candidates, limit: Index) -> Lattice:
    columns: Ints = candidates.columns.data
    states: Ints = candidates.states.data
    rows: Ints = candidates.rows.data
    records: Ints = transitions.records.data
    defaults: Floats = transitions.records.view(np.float32).data
    names: Ints = transitions.slots.data
    values: Floats = transitions.slots.view(np.float32).data
    log_tags: Floats = transitions.log_tags.data
    tag_count: Index = transitions.tag_count
    column: Index
    node: Index
    place: Index

    # A pair of words that came lately, such as "of the", shares the edges made for it then.
    first_array, last_array = np.zeros((2, len(states)), np.int32)
    first_edges: OutInts = first_array.data
    last_edges: OutInts = last_array.data
    memo: OutLongs = np.full(2 * MEMO, -1, np.int64).data
    blocks: OutInts = np.empty(len(rows), np.int32).data
    fresh: OutInts = np.empty(len(rows), np.int32).data
    count: Index = 0
    edges: Index = 0
    with cython.nogil:
        for column in range(1, len(rows)):
            last_row: Index = rows[column - 1]
            key: Index = (last_row + 0x40000000 << 31) + rows[column] + 0x40000000  # never -1
            slot: Index = 2 * ((last_row * 2531 + rows[column]) & (MEMO - 1))
            new: Index = memo[slot] != key
            memo[slot + 1] = blocks[column] = memo[slot + 1] + new * (edges - memo[slot + 1])
            memo[slot] = key
            fresh[count] = column
            count += new
            before: Index = columns[column] - columns[column - 1]
            edges += new * before * (columns[column + 1] - columns[column])
            if edges > limit:
                break
    if edges > limit:
        raise TooLargeError("edges")

    source_array, weight_array = np.empty(edges, np.int32), np.empty(edges)
    sources: OutInts = source_array.data
    log_transitions: OutDoubles = weight_array.data
    with cython.nogil:
        column = 0
        edge: Index = 0
        for node in range(1, len(states)):
            new = node == columns[column + 1]
            column += new
            before = columns[column] - columns[column - 1]
            first_edges[node] = edge = blocks[column] + (node - columns[column]) * before
            last_edges[node] = edge + before

        edge = 0
        for slot in range(count):
            column = fresh[slot]
            first: Index = columns[column - 1]
            before = columns[column] - first
            for node in range(columns[column], columns[column + 1]):
                target: Index = 8 * states[node]
                state: Index = records[target + STATE]
                tag: Index = records[target + TAG]
                for place in range(before):
                    source: Index = 8 * states[first + place]
                    last_state: Index = records[source + STATE]
                    last_tag: Index = records[source + TAG]
                    weight: cython.float = log_tags[tag * tag_count + last_tag]
                    weight += _entry(
                        names, values, records[source + OUT], tag, defaults[source + OUT_DEFAULT]
                    )
                    weight += _entry(
                        names, values, records[target + IN], last_tag, defaults[target + IN_DEFAULT]
                    )
                    field: Index = source + PAIR_OUT
                    field += (last_state < state) * (target + PAIR_IN - field)
                    log_transitions[edge] = _entry(
                        names, values, records[field], min(last_state, state), weight
                    )
                    sources[edge] = place
                    edge += 1
    return Lattice(
        candidates.bounds,
        candidates.columns,
        candidates.states,
        candidates.log_emissions,
        first_array,
        last_array,
        source_array,
        weight_array,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _entry(
    names: Ints, values: Floats, base: Index, column: Index, default: cython.float
) -> cython.float:
    return choose(names[2 * (base + column)] == base, values[2 * (base + column) + 1], default)
