# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the perceptron fills a lattice: the HMM's finalists, weighed again by their features.

A node's *gap* is how far the HMM's best path through it falls behind the best of all. Finalists
have small gaps. In both lattices, a node has an edge from each node of the column before.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import sqrt
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    double_pointer,
    int_at,
    int_pointer,
    prefetch_int,
)
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.perceptron.attributes import Attributes, WordReader
from cython.cimports.tagger.models.perceptron.features import Features
from cython.cimports.tagger.trellis.backward import find_gaps
from cython.cimports.tagger.trellis.viterbi import best_path
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.models.interface import ListedRows
from tagger.models.perceptron.features import Described


class PerceptronDriver(Driver):
    def __init__(self, model: Any, hmm: Driver, exact: cython.bint) -> None:
        """`hmm` drives the `PerceptronModel`'s HMM. If `exact`, all nodes are finalists."""
        perceptron = model.weights
        self._features = Features(perceptron.weighing(model.classes.by_tag))
        super().__init__(hmm.finder, self._features.lattice)
        self._hmm, self.tokens = hmm, hmm.tokens
        self._words = WordReader(model.hmm.lexicon, *model.word_tables)
        self.attributes = Attributes(*perceptron.hashing)
        gaps = perceptron.label_gap, perceptron.tag_gap
        self._chooser = Chooser(
            hmm.lattice, self._features, self.attributes, model.classes.tags, *gaps, exact
        )

    def use(self, listed: ListedRows | None) -> None:
        self._hmm.use(listed)

    def fill(self, first: Index, last: Index) -> cython.int:
        self._features.clear()
        self._add_lone_sentence(first, last)
        self._features.weigh(0, last - first + 1)
        return 0

    def fill_group(self, bounds: IntPtr, count: Index) -> Index:
        self._features.clear()
        count = self._hmm.fill_group(bounds, count)
        self._words.prefetch(self.tokens, bounds[0], bounds[count])
        i: Index
        for i in range(count):
            start: Index = bounds[i] - bounds[0] + i
            self._add_sentence(bounds[i], bounds[i + 1], start)
            self._features.weigh(start, self.lattice.column_count - 1)
        return count

    def describe(self, batch: Batch, ids: IntArray, bounds: IntArray) -> Described:
        """For training: the sentences of a batch that have these bounds, before any weighing."""
        edges: Ints = bounds.data
        sentence: Index
        self.tokens.look_at(batch, ids)
        self._features.clear()
        with cython.nogil:
            for sentence in range(len(edges) - 1):
                self._add_lone_sentence(edges[sentence], edges[sentence + 1])
        self.use(None)  # which forgets what was queued for this batch
        self.tokens.release()
        return self._features.described(bounds - bounds[0])

    def _add_lone_sentence(self, first: Index, last: Index) -> cython.int:
        """Add a sentence that has the HMM's lattice to itself."""
        self._words.prefetch(self.tokens, first, last)
        self._hmm.fill(first, last)
        return self._add_sentence(first, last, 0)

    def _add_sentence(self, first: Index, last: Index, start: Index) -> cython.int:
        """Add the sentence that starts from this column of the HMM's lattice."""
        self._words.read(self.tokens, first, last, self.attributes)
        self._chooser.add_finalists(start, start + last - first + 1)
        return self.attributes.add_contexts(self._features)


class Chooser:
    """Reads the lattice `hmm`, and writes to `features` and `attributes`."""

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
        """`tags` is by state. If `exact`, every node is kept, with the same HMM features."""
        self._hmm, self._lattice = hmm, features.lattice
        self._features, self._attributes = features, attributes
        self._arrays, self._exact = (tags, np.array([label_gap, tag_gap])), exact
        self._tags, self._widest_gaps = int_pointer(tags), double_pointer(self._arrays[1])

    def add_finalists(self, first: Index, last: Index) -> cython.int:
        """Append the finalists of the sentence between two of the HMM's boundary columns."""
        node: Index
        for node in range(self._hmm.columns[first], self._hmm.columns[last]):
            prefetch_int(self._tags, self._hmm.states[node])
        best_path(self._hmm, first, last)
        self._hmm.path[last] = self._hmm.columns[last]
        find_gaps(self._hmm, first, last)
        start: Index = self._begin()
        self._first, self._hmm.origins[0] = first, self._hmm.columns[first]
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
        """Write a column of finalists, and note its token's HMM features."""
        states, gaps = self._hmm.states, self._hmm.gaps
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
        """`_keep`, but of two nodes with one tag only the one with the smaller gap stays."""
        columns, gaps, origins = self._lattice.columns, self._hmm.gaps, self._hmm.origins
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
        self._hmm.origins[place - self._lattice.columns[start]] = node
        self._lattice.states[place], self._features.tags[place] = self._hmm.states[node], tag
        self._lattice.log_emissions[place] = self._hmm.log_emissions[node]
        doubt: Index = _doubt(self._hmm.gaps[node], self._widest_gaps[0])
        self._features.doubts[place] = 8 * doubt + self._attributes.rarity(column)

    def _link(self, start: Index) -> cython.int:
        """Copy the edges between the sentence's finalists."""
        edge: Index = self._lattice.edge_count
        # At most the HMM's, so they need no counting.
        self._lattice.reserve(0, 0, edge + self._hmm.edge_count)
        columns, origins = self._lattice.columns, self._hmm.origins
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
