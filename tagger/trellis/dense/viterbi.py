# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Viterbi over a transition matrix, in logarithms.

    δ(0, j) = initial(j) + emission(0, j)
    δ(t, j) = max over i of [δ(t − 1, i) + transition(i, j)] + emission(t, j)

No back-pointer is stored. Only those on the best path are needed, so each is worked out
again from δ, and the inner loop is an addition and a maximum.

A sentence whose δ would not fit in memory is done a *window* at a time, and only the δ before each
window is kept: its *checkpoint*. On the way back, each window's δ is worked out again from that.
"""

import math

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    double_at,
    double_pointer,
    int_pointer,
)
from cython.cimports.tagger.trellis.dense.steps import Emitter, Matrix

from tagger.base.arrays import Array, IntArray, aligned, padded
from tagger.trellis.dense.tables import Tables, longest

WINDOW_CELLS = 1 << 20  # 8 MB of δ; a longer sentence costs a second pass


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
        self.initial = double_pointer(tables.initial.data)
        self.final = double_pointer(tables.final.data)
        self.width = padded(tables.graph.nodes)
        self.window = min(room, max(WINDOW_CELLS // self.width, math.isqrt(room)))
        deltas = aligned((1 + self.window) * self.width)  # the token before a window, then its own
        checkpoints = aligned((room // self.window + 1) * self.width, 0.0)
        self.arrays = tables.initial, tables.transitions, tables.final, deltas, checkpoints
        self.deltas = double_pointer(deltas.data)
        self.checkpoints = double_pointer(checkpoints.data)

    def work_on(self, symbols: IntArray, path: IntArray) -> None:
        """The caller keeps both arrays alive, so that a kept worker holds no old text."""
        self.symbols, self.path = int_pointer(symbols.data), int_pointer(path.data)

    def sentence(self, start: Index, end: Index) -> cython.void:
        """Find one sentence's path. The last window is done only once, so it is a full one."""
        window: Index
        token: Index
        last: Index = (end - start - 1) // self.window
        origin: Index = end - (last + 1) * self.window  # where a full first window would start
        for window in range(last):
            checkpoint: DoublePtr = double_at(self.checkpoints, (window + 1) * self.width)
            self.matrix.copy(self._fill(start, origin, window), checkpoint)
        node: Index = _leader(self._fill(start, origin, last), self.final, self.matrix.nodes)
        if node < 0:
            for token in range(start, end):
                self.path[token] = 0
            return
        for window in range(last, -1, -1):
            if window < last:
                self._fill(start, origin, window)
            first: Index = max(origin + window * self.window, start)
            for token in range(origin + (window + 1) * self.window - 1, first - 1, -1):
                self.path[token] = self.states[node]
                node = self._back_pointer(
                    double_at(self.deltas, (token - first) * self.width), node
                )

    def _fill(self, start: Index, origin: Index, window: Index) -> DoublePtr:
        """Work out δ for one window of a sentence, from its checkpoint. Return its last token's."""
        token: Index
        first: Index = max(origin + window * self.window, start)
        delta: DoublePtr = self.deltas
        self.matrix.copy(double_at(self.checkpoints, window * self.width), delta)
        for token in range(first, origin + (window + 1) * self.window):
            emissions: DoublePtr = self.emitter.row(self.symbols[token])
            if token == start:
                self.matrix.weigh(self.initial, emissions, double_at(delta, self.width))
            else:
                self.matrix.step(delta, emissions, double_at(delta, self.width))
            delta = double_at(delta, self.width)
        return delta

    def _back_pointer(self, before: DoublePtr, node: Index) -> Index:
        """The source of the best edge into a node, given δ of the token before."""
        edge: Index
        best: cython.double = IMPOSSIBLE
        winner: Index = 0
        for edge in range(self.edge_bounds[node], self.edge_bounds[node + 1]):
            source: Index = self.sources[edge]
            score: cython.double = before[source] + self.log_transitions[edge]
            winner = source if score > best else winner
            best = max(best, score)
        return winner
