# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The HMM's reading of a sentence, which leaves the perceptron a few finalists for each token.

Viterbi's δ(node) is the best way to a node from the start, and the same recurrence run backwards
gives the best way on from it to the end. So, in logarithms,

    gap(node) = δ(end) − δ(node) − rest(node)

is how far the best path through a node falls behind the best of all. Finalists have small gaps.
In both lattices, a node has an edge from each node of the column before.
"""

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index
from cython.cimports.tagger.base.pointers import int_pointer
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
        self._state_tags, self._tags = tags, int_pointer(tags)
        self._label_gap, self._tag_gap, self._exact = label_gap, tag_gap, exact

    def add_finalists(self) -> cython.int:
        """Append those of the sentence that the HMM's lattice holds."""
        end: Index = self._hmm.column_count - 1
        best_path(self._hmm, 0, end)
        self._hmm.path[end] = self._hmm.columns[end]
        _find_gaps(self._hmm)
        start: Index = self._begin()
        self._hmm.back[0] = 0  # from here on, `back` gives the HMM's node for each finalist
        column: Index
        for column in range(1, end + 1):
            self._choose(column, start)
        self._lattice.column_count = start + end + 1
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
        """Write a column of finalists: for each tag that is close enough, its best node."""
        states, gaps, origins = self._hmm.states, self._hmm.log_deltas, self._hmm.back
        tags, labels, kept_tags = self._tags, self._features.labels, self._features.tags
        first_node: Index = self._hmm.columns[column]
        last_node: Index = self._hmm.columns[column + 1]
        best: Index = self._hmm.path[column]
        best_tag: Index = tags[states[best]]
        shift: Index = self._lattice.columns[start]  # the finalists of earlier sentences
        first: Index = self._lattice.columns[start + column]
        last: Index = first
        rival: Index = 0
        rival_gap: cython.double = -IMPOSSIBLE
        rivals: Index = 0
        choices: Index = 0
        node: Index
        for node in range(first_node, last_node):
            tag: Index = tags[states[node]]
            alike: cython.bint = labels[tag] == labels[best_tag]
            choices |= _member(labels[tag])
            if gaps[node] <= (self._tag_gap if alike else self._label_gap) or node == best:
                rivals |= _member(labels[tag])
                if tag != best_tag and gaps[node] < rival_gap:
                    rival, rival_gap = tag, gaps[node]
            elif not self._exact:
                continue
            place: Index = last if self._exact else first
            while place < last and kept_tags[place] != tag:
                place += 1
            if place == last or gaps[node] < gaps[origins[place - shift]]:
                origins[place - shift], kept_tags[place] = node, tag
                self._lattice.states[place] = states[node]
                self._lattice.log_emissions[place] = self._hmm.log_emissions[node]
                doubt: Index = _doubt(gaps[node], self._label_gap)
                self._features.doubts[place] = 8 * doubt + self._attributes.rarity(column)
                last += place == last
        self._lattice.columns[start + column + 1] = last

        usual: Index = tags[states[first_node]]
        second: Index = tags[states[first_node + 1]] if first_node + 1 < last_node else 0
        label: Index = labels[best_tag]
        self._attributes.note(column, label, best_tag, rival, rivals, choices, usual, second)

    def _link(self, start: Index) -> cython.int:
        """Copy the edges between the sentence's finalists."""
        edge: Index = self._lattice.edge_count
        # At most the HMM's, so they need no counting.
        self._lattice.reserve(0, 0, edge + self._hmm.edge_count)
        columns, origins = self._lattice.columns, self._hmm.back
        sources, log_transitions = self._lattice.sources, self._lattice.log_transitions
        shift: Index = columns[start]
        column: Index
        node: Index
        source: Index
        for column in range(start + 1, self._lattice.column_count):
            before: Index = self._hmm.columns[column - start - 1]
            for node in range(columns[column], columns[column + 1]):
                row: Index = self._hmm.first_edges[origins[node - shift]] - before
                self._lattice.first_edges[node] = edge
                for source in range(columns[column - 1], columns[column]):
                    sources[edge] = source - columns[column - 1]
                    log_transitions[edge] = self._hmm.log_transitions[row + origins[source - shift]]
                    edge += 1
                self._lattice.last_edges[node] = edge
        self._lattice.edge_count = edge
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _find_gaps(hmm: Workspace) -> cython.void:
    """Put each node's gap in place of its δ."""
    columns, log_rests, log_deltas = hmm.columns, hmm.log_betas, hmm.log_deltas
    last: Index = columns[hmm.column_count - 1]
    log_best: cython.double = log_deltas[last]
    column: Index
    node: Index
    source: Index
    for node in range(last):
        log_rests[node] = IMPOSSIBLE
    log_rests[last] = 0.0
    for column in range(hmm.column_count - 1, 0, -1):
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
