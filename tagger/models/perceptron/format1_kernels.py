# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The loops of `format1.py`: choosing finalists, hashing their features, and weighing them.

A feature is hashed to a slot, and a slot is wrapped to the size of the table of weights. A context
takes the slots at its hash plus each class's number, so a token's candidates share cache lines.
"""

from dataclasses import replace
from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import log, sqrt
from cython.cimports.tagger.base.native import (
    Doubles,
    Floats,
    Hash,
    Index,
    Ints,
    Longs,
    OutDoubles,
    OutInts,
    OutLongs,
    mix,
)

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.hashing import Keys
from tagger.trellis.lattice import Lattice

# What the HMM thinks of a token: its likeliest label and tag, the set of labels that it may have,
# and the tag that it has most often.
OPINIONS = ("label", "tag", "choices", "usual")
FAINTEST = cython.declare(cython.double, 0.001)  # smaller posteriors are not told apart


class Finalists(NamedTuple):
    """The nodes of a bigram lattice that are worth weighing, and what the HMM thinks of them."""

    lattice: Lattice
    labels: IntArray  # (nodes,)
    tags: IntArray  # (nodes,)
    doubts: IntArray  # (nodes,) the posterior of the label, in steps from 0 for a certainty
    opinions: Keys  # (columns, OPINIONS)


def finalists(
    lattice: Lattice,
    node_posteriors: FloatArray,
    state_labels: IntArray,
    state_tags: IntArray,
    floors: tuple[float, float],
) -> Finalists:
    """Keep the labels within a first factor of the best, and their nodes within a second."""
    count: Index = len(lattice.columns) - 1
    label_floor: cython.double = floors[0]
    node_floor: cython.double = floors[1]
    columns: Ints = lattice.columns.data
    states: Ints = lattice.states.data
    posteriors: Doubles = node_posteriors.data
    labels: Ints = state_labels.data
    tags: Ints = state_tags.data
    kept_array, doubt_array = np.empty((2, len(states)), np.int32)
    column_array = np.zeros(count + 1, np.int32)
    opinion_array = np.empty((count, len(OPINIONS)), np.int64)
    kept: OutInts = kept_array.data
    doubts: OutInts = doubt_array.data
    kept_columns: OutInts = column_array.data
    opinions: OutLongs = opinion_array.reshape(-1).data
    peaks: OutDoubles = np.zeros(int(state_labels.max()) + 1).data  # of each label, in a column
    sums: OutDoubles = np.zeros(len(peaks)).data
    column: Index
    node: Index
    size: Index = 0
    with cython.nogil:
        for column in range(count):
            best: Index = columns[column]
            choices: Index = 0
            for node in range(columns[column], columns[column + 1]):
                label: Index = labels[states[node]]
                sums[label] += posteriors[node]
                peaks[label] = max(peaks[label], posteriors[node])
                choices |= cython.cast(Index, 1) << label % 62
                best = node if posteriors[node] > posteriors[best] else best
            for node in range(columns[column], columns[column + 1]):
                label = labels[states[node]]
                if (
                    peaks[label] >= label_floor * posteriors[best]
                    and posteriors[node] >= node_floor * peaks[label]
                ):
                    doubt: cython.double = -log(min(max(sums[label], FAINTEST), 1.0))
                    kept[size], doubts[size] = node, cython.cast(cython.int, 4 * sqrt(doubt))
                    size += 1
            for node in range(columns[column], columns[column + 1]):
                sums[labels[states[node]]] = peaks[labels[states[node]]] = 0.0
            kept_columns[column + 1] = size
            opinions[4 * column] = labels[states[best]]
            opinions[4 * column + 1] = tags[states[best]]
            opinions[4 * column + 2] = choices
            opinions[4 * column + 3] = tags[states[columns[column]]]
    chosen = _sublattice(lattice, kept_array[:size], column_array)
    classes = state_labels.take(chosen.states), state_tags.take(chosen.states)
    return Finalists(chosen, *classes, doubt_array[:size].copy(), opinion_array)


def _sublattice(lattice: Lattice, nodes: IntArray, kept_columns: IntArray) -> Lattice:
    """Some nodes of a lattice in which each node has an edge from all in the column before."""
    widths = np.diff(kept_columns).astype(np.int64)
    total = int(widths[: len(widths) - 1] @ widths[1:])
    edges = np.zeros(len(nodes) + 1, np.int32)
    result = Lattice(
        lattice.bounds,
        kept_columns,
        lattice.states.take(nodes),
        lattice.log_emissions.take(nodes),
        edges[: len(nodes)],
        edges[1:],
        np.empty(total, np.int32),
        np.empty(total),
    )
    kept: Ints = nodes.data
    columns: Ints = kept_columns.data
    old_columns: Ints = lattice.columns.data
    old_edges: Ints = lattice.first_edges.data
    old_transitions: Doubles = lattice.log_transitions.data
    last_edges: OutInts = result.last_edges.data
    sources: OutInts = result.sources.data
    log_transitions: OutDoubles = result.log_transitions.data
    column: Index
    node: Index
    source: Index
    edge: Index = 0
    with cython.nogil:
        for column in range(1, len(columns) - 1):
            for node in range(columns[column], columns[column + 1]):
                first: Index = old_edges[kept[node]] - old_columns[column - 1]
                for source in range(columns[column - 1], columns[column]):
                    sources[edge] = source - columns[column - 1]
                    log_transitions[edge] = old_transitions[first + kept[source]]
                    edge += 1
                last_edges[node] = edge
    return result


def hash_contexts(lattice: Lattice, attributes: Keys, templates: IntArray) -> IntArray:
    """Each template's hash at each column that has a choice of nodes: (such columns, templates).

    `attributes` is (columns, attributes). A template is three pairs of an attribute, or -1, and an
    offset. An offset that leaves the sentence stops at its boundary.
    """
    count: Index = len(templates)
    width: Index = attributes.shape[1]
    result = np.empty((np.count_nonzero(np.diff(lattice.columns) > 1), count), np.int32)
    hashes: OutInts = result.reshape(-1).data
    values: Longs = attributes.ravel().data
    parts: Ints = templates.ravel().data
    columns: Ints = lattice.columns.data
    boundaries: Ints = lattice.boundaries.data
    sentence: Index
    column: Index
    template: Index
    part: Index
    size: Index = 0
    with cython.nogil:
        for sentence in range(len(boundaries) - 1):
            start: Index = boundaries[sentence]
            end: Index = boundaries[sentence + 1]
            for column in range(start + 1, end):
                if columns[column + 1] - columns[column] == 1:
                    continue
                for template in range(count):
                    key: Hash = cython.cast(Hash, template) << 40
                    for part in range(3 * template, 3 * template + 3):
                        if parts[2 * part] < 0:
                            break
                        at: Index = min(max(column + parts[2 * part + 1], start), end)
                        key = mix(key, values[at * width + parts[2 * part]])
                    hashes[size] = key & 0x3FFFFFFF
                    size += 1
    return result


@cython.final
@cython.cclass
class Features:
    """φ of the nodes and edges of the finalists. What every path shares has none."""

    lattice = cython.declare(object, visibility="readonly")
    columns: Ints
    labels: Ints
    tags: Ints
    doubts: Ints
    words: Longs  # (columns,)
    rarities: Longs  # (columns,)
    rows: Ints  # (columns,) in `contexts`
    contexts: Ints
    width: Index

    def __init__(self, chosen: Finalists, contexts: IntArray, words: Keys, rarities: Keys) -> None:
        self.lattice = chosen.lattice
        self.columns = chosen.lattice.columns.data
        self.labels, self.tags, self.doubts = (
            chosen.labels.data,
            chosen.tags.data,
            chosen.doubts.data,
        )
        self.words, self.rarities = words.copy().data, rarities.copy().data
        self.rows = (np.cumsum(np.diff(chosen.lattice.columns) > 1, dtype=np.int32) - 1).data
        self.contexts, self.width = contexts.ravel().data, contexts.shape[1]

    def weigh(self, table: Array) -> Lattice:
        """The lattice, with w · φ added to its nodes and edges. `table` is w, as float32."""
        result = replace(
            self.lattice,
            log_emissions=self.lattice.log_emissions.copy(),
            log_transitions=self.lattice.log_transitions.copy(),
        )
        log_emissions: OutDoubles = result.log_emissions.data
        log_transitions: OutDoubles = result.log_transitions.data
        first_edges: Ints = result.first_edges.data
        weights: Floats = table.data
        slots: OutInts = np.empty(2 * self.width + 4, np.int32).data
        column: Index
        node: Index
        source: Index
        with cython.nogil:
            for column in range(1, len(self.rows)):
                before: Index = self.columns[column - 1]
                first: Index = self.columns[column]
                last: Index = self.columns[column + 1]
                if last - before == 2:
                    continue
                for node in range(first, last):
                    if last - first > 1:
                        log_emissions[node] += _sum(weights, slots, self._node(column, node, slots))
                    for source in range(before, first):
                        log_transitions[first_edges[node] + source - before] += _sum(
                            weights, slots, self._edge(column, source, node, slots)
                        )
        return result

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _node(self, column: Index, node: Index, slots: OutInts) -> Index:
        """List a node's features in `slots`, and return how many there are: an even number."""
        width: Index = self.width
        row: Index = self.rows[column] * width
        label: cython.int = self.labels[node]
        tag: cython.int = self.tags[node]
        i: Index
        for i in range(width):
            slots[i] = self.contexts[row + i] + label
            slots[width + i] = self.contexts[row + i] + tag
        slots[2 * width] = _slot(1, self.doubts[node], 0)
        slots[2 * width + 1] = _slot(2, self.doubts[node], label)
        slots[2 * width + 2] = _slot(3, self.doubts[node], self.rarities[column])
        slots[2 * width + 3] = _slot(4, self.doubts[node], tag)
        return 2 * width + 4

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _edge(self, column: Index, source: Index, node: Index, slots: OutInts) -> Index:
        """The same for an edge."""
        pair: Index = self.labels[source] << 14 | self.labels[node]
        slots[0] = _slot(5, pair, 0)
        slots[1] = _slot(6, self.tags[source], self.tags[node])
        slots[2] = _slot(7, pair, self.words[column])
        slots[3] = _slot(8, pair, self.words[column - 1])
        return 4


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slot(kind: Hash, number: Hash, key: Hash) -> Index:
    return mix(kind << 56 | number << 24, key) & 0x3FFFFFFF


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sum(weights: Floats, slots: OutInts, count: Index) -> cython.double:
    mask: Index = len(weights) - 1
    even: cython.double = 0.0  # two sums, so that one addition need not wait for the last
    odd: cython.double = 0.0
    i: Index
    for i in range(0, count, 2):
        even += weights[slots[i] & mask]
        odd += weights[slots[i + 1] & mask]
    return even + odd
