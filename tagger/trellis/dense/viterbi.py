# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Viterbi over a transition matrix, in logarithms.

    δ(0, j) = initial(j) + emission(0, j)
    δ(t, j) = max over i of [δ(t − 1, i) + transition(i, j)] + emission(t, j)

No back-pointer is stored. Only those on the best path are needed, so `_trace` works each out
again from δ, and the inner loop is an addition and a maximum.

A long sentence is done a *window* at a time, so that its δ need not all be in memory. That is
exact: see `_Search.sentence`.
"""

import math

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    double_at,
    double_pointer,
    int_at,
    int_pointer,
)
from cython.cimports.tagger.trellis.dense.steps import Emitter, Matrix

from tagger.base.arrays import Array, IntArray
from tagger.trellis.dense.steps import longest
from tagger.trellis.dense.tables import Tables, aligned, padded

WINDOW_CELLS = 1 << 15  # a window's δ stays in the cache
SHORTEST_WINDOW = 512  # tokens, so that looking ahead adds little work
LOOK_AHEAD = 24  # tokens; by then the best paths to all nodes have nearly always merged


def best_states(tables: Tables, symbols: IntArray, bounds: IntArray) -> IntArray:
    """Each token's state on the best path; 0 throughout an impossible sentence.

    `tables` holds logarithms. Of paths that tie, that through earlier nodes wins, as in a lattice.
    """
    result = np.empty(len(symbols), np.int32)
    search: _Search = tables.worker(_Search, longest(bounds))
    search.work_on(symbols, result)
    sentences: Ints = bounds.data
    sentence: Index
    with cython.nogil:
        for sentence in range(len(sentences) - 1):
            if sentences[sentence] < sentences[sentence + 1]:
                search.sentence(sentences[sentence], sentences[sentence + 1])
    return result


def last_reached(tables: Tables, symbols: IntArray) -> tuple[int, Array]:
    """How many tokens of one sentence some path gets through, and the nodes where it may end."""
    matrix: Matrix = Matrix(tables)
    emitter: Emitter = Emitter(tables)
    rows = aligned(2 * matrix.width, IMPOSSIBLE)
    before: DoublePtr = double_pointer(rows.data)
    delta: DoublePtr = double_at(before, matrix.width)
    initial: DoublePtr = double_pointer(tables.initial.data)
    observed: Ints = symbols.data
    token: Index = 0
    with cython.nogil:
        while token < len(observed):
            if token == 0:
                matrix.weigh(initial, emitter.row(observed[token]), delta)
            else:
                matrix.step(before, emitter.row(observed[token]), delta)
            if _leader(delta, matrix.ones, matrix.nodes) < 0:
                break
            matrix.copy(delta, before)
            token += 1
    return token, np.flatnonzero(rows[: matrix.nodes] > IMPOSSIBLE)


def _leader(delta: DoublePtr, weights: DoublePtr, nodes: Index) -> Index:
    """The node with the highest δ + weight, or -1 if all are impossible."""
    node: Index
    best: cython.double = IMPOSSIBLE
    winner: Index = -1
    for node in range(nodes):
        if delta[node] + weights[node] > best:
            best, winner = delta[node] + weights[node], node
    return winner


class _Search:
    """Viterbi on one sentence at a time."""

    def __init__(self, tables: Tables, room: int) -> None:
        self.matrix, self.emitter = Matrix(tables), Emitter(tables)
        self.states = tables.states.data
        self.edge_bounds, self.sources = tables.graph.bounds.data, tables.graph.sources.data
        self.log_transitions = double_pointer(tables.transitions.data)
        nodes = tables.graph.nodes
        self.complete = (
            len(tables.graph.sources) == nodes * nodes
            and np.array_equal(tables.graph.sources, np.tile(np.arange(nodes), nodes))
            and (np.diff(tables.graph.bounds) == nodes).all()
        )
        self.initial = double_pointer(tables.initial.data)
        self.final = double_pointer(tables.final.data)
        self.width = padded(tables.graph.nodes)
        self.window = max(WINDOW_CELLS // self.width, SHORTEST_WINDOW, math.isqrt(room))
        self.look_ahead = LOOK_AHEAD
        windows = room // self.window + 1
        # δ of the token before a window, of its own tokens, and of those looked ahead to.
        deltas = aligned((1 + min(room, self.window + LOOK_AHEAD)) * self.width)
        checkpoints = aligned(windows * self.width, 0.0)  # δ of the token before each window
        self.arrays = tables.initial, tables.transitions, tables.final, deltas, checkpoints
        self.deltas = double_pointer(deltas.data)
        self.checkpoints = double_pointer(checkpoints.data)
        # On the path that a window found: the node of its last token, and of the token before it.
        self.exits = np.empty(windows, np.int32).data
        self.entries = np.empty(windows, np.int32).data

    def work_on(self, symbols: IntArray, path: IntArray) -> None:
        """The caller keeps both arrays alive, so that a kept worker holds no old text."""
        self.symbols, self.path = int_pointer(symbols.data), int_pointer(path.data)

    def _fill(self, window: Index, first: Index, last: Index) -> DoublePtr:
        """Work out δ for the tokens from a window's first to before `last`. Return the newest."""
        delta: DoublePtr = self.deltas
        self.matrix.copy(double_at(self.checkpoints, window * self.width), delta)
        if window == 0:
            delta = double_at(delta, self.width)
            self.matrix.weigh(self.initial, self.emitter.row(self.symbols[first]), delta)
            first += 1
        self.matrix.steps(self.emitter, int_at(self.symbols, first), last - first, delta)
        return double_at(delta, (last - first) * self.width)

    def _trace(self, window: Index, first: Index, last: Index, node: Index) -> cython.void:
        """Write the best path through the tokens that `_fill` has done, back from a last node."""
        end: Index = min(first + self.window, last)  # of the window's own tokens
        self.exits[window] = self._walk_back(first, end, last, node)
        self.entries[window] = self._walk_back(first, first, end, self.exits[window])

    def _walk_back(self, first: Index, start: Index, end: Index, node: Index) -> Index:
        """The part of that from before `end` to `start`. Returns the node of the token before."""
        token: Index
        for token in range(end - 1, start - 1, -1):
            self.path[token] = self.states[node]
            node = self._back_pointer(double_at(self.deltas, (token - first) * self.width), node)
        return node

    def _back_pointer(self, before: DoublePtr, node: Index) -> Index:
        """The source of the best edge into a node, given δ of the token before."""
        edge: Index
        best: cython.double = IMPOSSIBLE
        winner: Index = 0
        weights: DoublePtr = self.log_transitions
        if self.complete and self.matrix.nodes == 2:  # both answers, without waiting for the node
            into_first: Index = before[1] + weights[1] > before[0] + weights[0]
            into_second: Index = before[1] + weights[3] > before[0] + weights[2]
            return (into_first | into_second << 1) >> node & 1
        if self.complete:  # the same, with no wait for where the node's edges are
            nodes: Index = self.matrix.nodes
            for edge in range(nodes):
                weight: cython.double = before[edge] + weights[node * nodes + edge]
                winner = edge if weight > best else winner
                best = max(best, weight)
            return winner
        for edge in range(self.edge_bounds[node], self.edge_bounds[node + 1]):
            source: Index = self.sources[edge]
            score: cython.double = before[source] + weights[edge]
            winner = source if score > best else winner
            best = max(best, score)
        return winner

    def sentence(self, start: Index, end: Index) -> cython.void:
        """Find one sentence's path.

        Each window but the last guesses where the best path leaves it, by tracing back from the
        leading node a few tokens further on. The last window needs no guess. So going backwards,
        each window shows whether the one before it guessed right, and one that did not is redone.
        """
        window: Index
        token: Index
        windows: Index = (end - start - 1) // self.window + 1
        for window in range(windows):
            first: Index = start + window * self.window
            last: Index = min(first + self.window + self.look_ahead, end)
            delta: DoublePtr = self._fill(window, first, last)
            onward: DoublePtr = self.final if last == end else self.matrix.ones
            node: Index = _leader(delta, onward, self.matrix.nodes)
            if node < 0:
                for token in range(start, end):
                    self.path[token] = 0
                return
            self._trace(window, first, last, node)
            if window + 1 < windows:
                checkpoint: DoublePtr = double_at(self.checkpoints, (window + 1) * self.width)
                self.matrix.copy(double_at(self.deltas, self.window * self.width), checkpoint)

        for window in range(windows - 2, -1, -1):
            first = start + window * self.window
            last = first + self.window
            if self.exits[window] != self.entries[window + 1]:
                self._fill(window, first, last)
                self._trace(window, first, last, self.entries[window + 1])
