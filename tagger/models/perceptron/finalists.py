# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The HMM's reading of a sentence, which leaves the perceptron a few finalists for each token.

Viterbi's δ(node) is the best way to a node from the start, and the same recurrence run backwards
gives the best way on from it to the end. So, in logarithms,

    gap(node) = δ(end) − δ(node) − rest(node)

is how far the best path through a node falls behind the best of all. Finalists have small gaps.
In both lattices, a node has an edge from each node of the column before.
"""

import cython
import numpy as np
from cython.cimports.libc.math import sqrt
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    double_pointer,
    int_at,
    int_pointer,
    prefetch_int,
)
from cython.cimports.tagger.models.perceptron.attributes import Attributes
from cython.cimports.tagger.models.perceptron.features import Features
from cython.cimports.tagger.trellis.viterbi import best_path
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import IntArray


class Chooser:
    """Reads the lattice `hmm`. Its finalists go to `features`, and its opinions to `attributes`."""

    def __init__(
        self,
        hmm: Workspace,
        features: Features,
        attributes: Attributes,
        tags: IntArray,
        label_gap: float,
        tag_gap: float,
        exact: bool,
    ) -> None:
        """`tags` is by state. If `exact`, every node is kept, though the opinions stay the same."""
        self._hmm, self._lattice = hmm, features.lattice
        self._features, self._attributes = features, attributes
        self._arrays, self._exact = (tags, np.array([label_gap, tag_gap])), exact
        self._tags, self._widest_gaps = int_pointer(tags), double_pointer(self._arrays[1])

    def add_finalists(self, first: Index, last: Index) -> cython.int:
        """Append those of the sentence between two boundary columns of the HMM's lattice."""
        node: Index
        for node in range(self._hmm.columns[first], self._hmm.columns[last]):
            prefetch_int(self._tags, self._hmm.states[node])
        best_path(self._hmm, first, last)
        self._hmm.path[last] = self._hmm.columns[last]
        _find_gaps(self._hmm, first, last)
        start: Index = self._begin()
        # From here on, `back` gives the HMM's node for each finalist.
        self._first, self._hmm.back[0] = first, self._hmm.columns[first]
        column: Index
        for column in range(1, last - first + 1):
            self._choose(column, start)
        self._lattice.column_count = start + last - first + 1
        return self._link(start)

    def _begin(self) -> Index:
        """Make room for the sentence, and return the boundary column from which it starts."""
        if not self._lattice.column_count:
            self._features.reserve(1, 1, 0)
            self._lattice.column_count, self._lattice.columns[0], self._lattice.columns[1] = 1, 0, 1
            self._lattice.first_edges[0] = self._lattice.last_edges[0] = 0
            self._lattice.states[0], self._lattice.log_emissions[0] = 0, 0.0
            self._features.tags[0] = self._features.doubts[0] = self._features.firsts[0] = 0
        start: Index = self._lattice.column_count - 1
        nodes: Index = self._lattice.columns[start] + self._hmm.columns[self._hmm.column_count]
        self._features.reserve(start + self._hmm.column_count, nodes, 0)
        return start

    def _choose(self, column: Index, start: Index) -> cython.void:
        """Write a column of finalists, and note the HMM's opinions of its token."""
        states, gaps = self._hmm.states, self._hmm.log_deltas
        tags, labels, widest_gaps = self._tags, self._features.labels, self._widest_gaps
        first_node: Index = self._hmm.columns[self._first + column]
        last_node: Index = self._hmm.columns[self._first + column + 1]
        best: Index = self._hmm.path[self._first + column]
        best_tag: Index = tags[states[best]]
        rival: Index = 0
        rival_gap: cython.double = -IMPOSSIBLE
        label: Index = labels[best_tag]
        rivals: Index = _member(label)
        choices: Index = 0
        exact: cython.bint = self._exact
        node: Index
        self._lattice.columns[start + column + 1] = self._lattice.columns[start + column]
        self._keep(best, best_tag, column, start)
        for node in range(first_node, last_node):
            tag: Index = tags[states[node]]
            choices |= _member(labels[tag])
            # One test, with no branch inside it, since most nodes fail it and in no pattern.
            alike: cython.bint = labels[tag] == label
            if (gaps[node] <= widest_gaps[alike]) & (tag != best_tag):
                rivals |= _member(labels[tag])
                if gaps[node] < rival_gap:
                    rival, rival_gap = tag, gaps[node]
                if not exact:
                    self._keep_best_of_tag(node, tag, column, start)
            if exact and node != best:
                self._keep(node, tag, column, start)

        several: cython.bint = last_node - first_node > 1
        usual: Index = tags[states[first_node]]
        second: Index = several * tags[states[first_node + several]]
        self._attributes.note(column, label, best_tag, rival, rivals, choices, usual, second)

    def _keep(self, node: Index, tag: Index, column: Index, start: Index) -> cython.void:
        """Add one of the HMM's nodes to the column of finalists that is being written."""
        place: Index = self._lattice.columns[start + column + 1]
        self._lattice.columns[start + column + 1] = place + 1
        self._put(node, tag, column, start, place)

    def _keep_best_of_tag(
        self, node: Index, tag: Index, column: Index, start: Index
    ) -> cython.void:
        """The same, but of two nodes with one tag only the one with the smaller gap stays."""
        columns, gaps, origins = self._lattice.columns, self._hmm.log_deltas, self._hmm.back
        place: Index
        for place in range(columns[start + column] + 1, columns[start + column + 1]):
            if self._features.tags[place] == tag:
                if gaps[node] < gaps[origins[place - columns[start]]]:
                    self._put(node, tag, column, start, place)
                return
        self._keep(node, tag, column, start)

    def _put(
        self, node: Index, tag: Index, column: Index, start: Index, place: Index
    ) -> cython.void:
        self._hmm.back[place - self._lattice.columns[start]] = node
        self._lattice.states[place], self._features.tags[place] = self._hmm.states[node], tag
        self._lattice.log_emissions[place] = self._hmm.log_emissions[node]
        doubt: Index = _doubt(self._hmm.log_deltas[node], self._widest_gaps[0])
        self._features.doubts[place] = 8 * doubt + self._attributes.rarity(column)

    def _link(self, start: Index) -> cython.int:
        """Copy the edges between the sentence's finalists."""
        edge: Index = self._lattice.edge_count
        # At most the HMM's, so they need no counting.
        self._lattice.reserve(0, 0, edge + self._hmm.edge_count)
        columns, origins = self._lattice.columns, self._hmm.back
        sources, log_transitions = self._lattice.sources, self._lattice.log_transitions
        first_edges, last_edges = self._lattice.first_edges, self._lattice.last_edges
        hmm_edges, hmm_transitions = self._hmm.first_edges, self._hmm.log_transitions
        hmm_columns: IntPtr = int_at(self._hmm.columns, self._first)
        shift: Index = columns[start]
        column: Index
        node: Index
        source: Index
        for column in range(start + 1, self._lattice.column_count):
            before: IntPtr = int_at(origins, columns[column - 1] - shift)
            width: Index = columns[column] - columns[column - 1]
            for node in range(columns[column], columns[column + 1]):
                row: Index = hmm_edges[origins[node - shift]] - hmm_columns[column - start - 1]
                first_edges[node], last_edges[node] = edge, edge + width
                for source in range(width):
                    sources[edge + source] = source
                    log_transitions[edge + source] = hmm_transitions[row + before[source]]
                edge += width
        self._lattice.edge_count = edge
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _find_gaps(hmm: Workspace, start: Index, end: Index) -> cython.void:
    """Put each node's gap in place of its δ."""
    columns, log_rests, log_deltas = hmm.columns, hmm.log_betas, hmm.log_deltas
    last: Index = columns[end]
    log_best: cython.double = log_deltas[last]
    column: Index
    node: Index
    source: Index
    for node in range(columns[start], last):
        log_rests[node] = IMPOSSIBLE
    log_rests[last] = 0.0
    for column in range(end, start, -1):
        for node in range(columns[column], columns[column + 1]):
            onward: cython.double = hmm.log_emissions[node] + log_rests[node]
            row: Index = hmm.first_edges[node] - columns[column - 1]
            for source in range(columns[column - 1], columns[column]):
                through: cython.double = hmm.log_transitions[row + source] + onward
                log_rests[source] = max(log_rests[source], through)
            log_deltas[node] = log_best - log_deltas[node] - log_rests[node]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _member(label: Index) -> Index:
    """A label's bit in a set of 31. Past the commonest, labels share bits."""
    return cython.cast(Index, 1) << min(label & 31, 30)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _doubt(gap: cython.double, widest: cython.double) -> Index:
    """A gap in steps, which are finer near 0. Step 0 is for the best path."""
    if not gap >= 0.001:  # a damaged model's NaN too
        return 0
    return 1 + cython.cast(Index, 3 * sqrt(min(gap, widest)))
