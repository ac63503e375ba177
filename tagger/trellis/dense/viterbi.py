# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Viterbi over a transition matrix, in logarithms.

    δ(0, j) = initial(j) + emission(0, j)
    δ(t, j) = max over i of [δ(t − 1, i) + transition(i, j)] + emission(t, j)

No back-pointer is stored. Only those on the best path are needed, so `_trace` works each out
again from δ, and the inner loop is an addition and a maximum.

A long sentence is done a *window* at a time, so that its δ need not all be in memory. That is
exact: see `_sentence`.
"""

import math

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Doubles, Index, Ints, OutInts

from tagger.base.arrays import Array, IntArray
from tagger.trellis.dense.tables import Tables, aligned, padded

if cython.compiled:
    from cython.cimports.tagger.trellis.dense.steps import Emitter, Matrix
    from cython.cimports.tagger.trellis.dense.vectors import Vector, at, vector_of
else:
    from tagger.trellis.dense.steps import Emitter, Matrix
    from tagger.trellis.dense.vectors import Vector, at, vector_of

WINDOW_CELLS = 1 << 15  # a window's δ stays in the cache
SHORTEST_WINDOW = 512  # tokens, so that looking ahead adds little work
LOOK_AHEAD = 24  # tokens; by then the best paths to all nodes have nearly always merged


def best_nodes(tables: Tables, symbols: IntArray, bounds: IntArray) -> IntArray:
    """Each token's node on its sentence's best path; -1 throughout an impossible sentence.

    `tables` holds logarithms. Of paths that tie, that through earlier nodes wins, as in a lattice.
    """
    result = np.empty(len(symbols), np.int32)
    search: _Search = _Search(tables, symbols, int(np.diff(bounds).max(initial=0)), result)
    sentences: Ints = bounds.data
    sentence: Index
    with cython.nogil:
        for sentence in range(len(sentences) - 1):
            if sentences[sentence] < sentences[sentence + 1]:
                search._sentence(sentences[sentence], sentences[sentence + 1])
    return result


def last_reached(tables: Tables, symbols: IntArray) -> tuple[int, Array]:
    """How many tokens of one sentence some path gets through, and the nodes where it may end."""
    matrix: Matrix = Matrix(tables)
    emitter: Emitter = Emitter(tables)
    rows = aligned(2 * matrix.width, IMPOSSIBLE)
    before: Vector = vector_of(rows.data)
    delta: Vector = at(before, matrix.width)
    initial: Vector = vector_of(tables.initial.data)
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


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _leader(delta: Vector, weights: Vector, nodes: Index) -> Index:
    """The node with the highest δ + weight, or -1 if all are impossible."""
    node: Index
    best: cython.double = IMPOSSIBLE
    winner: Index = -1
    for node in range(nodes):
        if delta[node] + weights[node] > best:
            best, winner = delta[node] + weights[node], node
    return winner


@cython.final
@cython.cclass
class _Search:
    matrix: Matrix
    emitter: Emitter
    symbols: Ints
    path: OutInts
    edge_bounds: Ints
    sources: Ints
    log_transitions: Doubles
    initial: Vector
    final: Vector
    width: Index
    window: Index
    look_ahead: Index
    deltas: Vector  # (1 + window + look_ahead, width) the token before a window, then its own
    checkpoints: Vector  # (windows, width) δ of the token before each window
    entries: OutInts  # (windows,) that token's node, on the path that the window found
    arrays: object

    def __init__(self, tables: Tables, symbols: IntArray, longest: int, path: IntArray) -> None:
        self.matrix, self.emitter = Matrix(tables), Emitter(tables)
        self.symbols, self.path = symbols.data, path.data
        self.edge_bounds, self.sources = tables.graph.bounds.data, tables.graph.sources.data
        self.log_transitions = tables.transitions.data
        self.initial, self.final = vector_of(tables.initial.data), vector_of(tables.final.data)
        self.width = padded(tables.graph.nodes)
        self.window = max(WINDOW_CELLS // self.width, SHORTEST_WINDOW, math.isqrt(longest))
        self.look_ahead = LOOK_AHEAD
        windows = longest // self.window + 1
        deltas = aligned((1 + min(longest, self.window + LOOK_AHEAD)) * self.width)
        checkpoints = aligned(windows * self.width, 0.0)
        self.arrays = tables, deltas, checkpoints
        self.deltas, self.checkpoints = vector_of(deltas.data), vector_of(checkpoints.data)
        self.entries = np.empty(windows, np.int32).data

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _fill(self, window: Index, first: Index, last: Index) -> Vector:
        """Work out δ for the tokens from a window's first to before `last`. Return the newest."""
        token: Index
        delta: Vector = self.deltas
        self.matrix.copy(at(self.checkpoints, window * self.width), delta)
        for token in range(first, last):
            emissions: Vector = self.emitter.row(self.symbols[token])
            if window == 0 and token == first:
                self.matrix.weigh(self.initial, emissions, at(delta, self.width))
            else:
                self.matrix.step(delta, emissions, at(delta, self.width))
            delta = at(delta, self.width)
        return delta

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _trace(self, window: Index, first: Index, last: Index, node: Index) -> cython.void:
        """Write the best path through the tokens that `_fill` has done, back from a last node."""
        token: Index
        for token in range(last - 1, first - 1, -1):
            self.path[token] = node
            if window > 0 or token > first:
                node = self._back_pointer(at(self.deltas, (token - first) * self.width), node)
        self.entries[window] = node

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _back_pointer(self, before: Vector, node: Index) -> Index:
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

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _sentence(self, start: Index, end: Index) -> cython.void:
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
            delta: Vector = self._fill(window, first, last)
            onward: Vector = self.final if last == end else self.matrix.ones
            node: Index = _leader(delta, onward, self.matrix.nodes)
            if node < 0:
                for token in range(start, end):
                    self.path[token] = -1
                return
            self._trace(window, first, last, node)
            if window + 1 < windows:
                checkpoint: Vector = at(self.checkpoints, (window + 1) * self.width)
                self.matrix.copy(at(self.deltas, self.window * self.width), checkpoint)

        for window in range(windows - 2, -1, -1):
            first = start + window * self.window
            last = first + self.window
            if self.path[last - 1] != self.entries[window + 1]:
                self._fill(window, first, last)
                self._trace(window, first, last, self.entries[window + 1])
