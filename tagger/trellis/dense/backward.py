# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The backward algorithm over a transition matrix, and the expected counts that it gives.

    β(last, i) = final(i) / P(sentence)
    β(t − 1, i) = Σ over j of transition(i, j) · ahead(t, j)
    ahead(t, j) = emission(t, j) · β(t, j)

    P(node j at t)          = α(t, j) · β(t, j)
    P(edge i → j into t)    = α(t − 1, i) · transition(i, j) · ahead(t, j)

β is divided wherever α was, so the scales cancel. A sentence whose α would not fit in memory is
done a window at a time, last first, and each window's α is worked out again from its checkpoint.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, OutBytes, OutDoubles

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.trellis.dense.tables import Tables, aligned, padded

if cython.compiled:
    from cython.cimports.tagger.trellis.dense.forward import Forward
    from cython.cimports.tagger.trellis.dense.steps import Matrix
    from cython.cimports.tagger.trellis.dense.vectors import Vector, at, sum_product, vector_of
else:
    from tagger.trellis.dense.forward import Forward
    from tagger.trellis.dense.steps import Matrix
    from tagger.trellis.dense.vectors import Vector, at, sum_product, vector_of

WINDOW_CELLS = 1 << 22  # 32 MB of α; a longer sentence costs a second forward pass
BATCH = cython.declare(cython.const[cython.int], 24)  # tokens whose edges are counted together


class Sums(NamedTuple):
    """The posterior of node n at token t is added to `table[rows[t], columns[n]]`."""

    table: FloatArray
    rows: IntArray  # (tokens,)
    columns: IntArray  # (nodes,)


class Expected(NamedTuple):
    """How often each transition is expected to be taken, in all but the doubtful sentences."""

    log_likelihood: float
    initial: FloatArray  # (nodes,)
    transitions: FloatArray  # (edges,) all 0 unless asked for
    final: FloatArray  # (nodes,)
    doubtful: Array  # the sentences left for the lattice; see forward.py


def expect(
    tables: Tables, symbols: IntArray, bounds: IntArray, sums: Sums, edges: bool = True
) -> Expected:
    """Add the nodes' posteriors to `sums`, and count transitions. An impossible sentence adds 0."""
    steps = np.ones(len(symbols) + len(bounds) - 1)
    doubtful = np.zeros(len(bounds) - 1, np.uint8)
    initial, final = np.zeros((2, tables.graph.nodes))
    forward: Forward = Forward(tables, symbols, bounds, WINDOW_CELLS)
    counter: _EdgeCounter = _EdgeCounter(tables) if edges else None  # type: ignore[assignment]
    backward: _Backward = _Backward(tables, forward, counter, sums, initial, final)
    written: Vector = vector_of(steps.data)
    doubts: OutBytes = doubtful.data
    sentences: Ints = bounds.data
    sentence: Index
    with cython.nogil:
        for sentence in range(len(doubts)):
            start: Index = sentences[sentence]
            end: Index = sentences[sentence + 1]
            if not forward.sentence(start, end):
                doubts[sentence] = 1
                continue
            forward.write_steps(end - start, at(written, start + sentence))
            if start < end and forward.total > 0.0:
                backward.sentence(start, end)
    transitions = np.zeros(len(tables.transitions))
    if edges:
        counter.flush()
        transitions = counter.sums[tables.graph.forward.cells] * tables.transitions
    with np.errstate(divide="ignore"):
        log_likelihood = float(np.log(steps, out=steps).sum())
    return Expected(log_likelihood, initial, transitions, final, np.flatnonzero(doubtful))


@cython.final
@cython.cclass
class _EdgeCounter:
    """Sums α(t − 1, i) · ahead(t, j) over the tokens, for each cell (i, j) of the matrix.

    For one i, that is a vector of tokens times a matrix of tokens by j. So tokens wait in a batch,
    and the product of the other algorithms serves here too.
    """

    matrix: Matrix
    waiting: Index
    alphas: Vector  # (nodes, BATCH)
    aheads: Vector  # (BATCH, width)
    gathered: Vector  # the columns of `aheads` that one block leads to
    cells: Vector  # of `sums`
    sums: object
    arrays: object

    def __init__(self, tables: Tables) -> None:
        self.matrix = Matrix(tables)
        self.waiting = 0
        size = BATCH * padded(tables.graph.nodes)
        self.arrays = scratch = aligned(3 * size, 0.0)
        self.alphas = vector_of(scratch.data)
        self.aheads, self.gathered = at(self.alphas, size), at(self.alphas, 2 * size)
        self.sums = sums = aligned(len(tables.forward_cells), 0.0)
        self.cells = vector_of(sums.data)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, alpha: Vector, ahead: Vector) -> cython.void:
        node: Index
        row: Vector = at(self.aheads, self.waiting * self.matrix.width)
        for node in range(self.matrix.nodes):
            self.alphas[node * BATCH + self.waiting] = alpha[node]
            row[node] = ahead[node]
        self.waiting += 1
        if self.waiting == BATCH:
            self.flush()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def flush(self) -> cython.void:
        block: Index
        row: Index
        j: Index
        products: Vector = self.matrix.outputs
        for block in range(len(self.matrix.starts) - 1):
            first: Index = self.matrix.row_bounds[block]
            rows: Index = self.matrix.row_bounds[block + 1] - first
            width: Index = (self.matrix.starts[block + 1] - self.matrix.starts[block]) // rows
            aheads: Vector = self.aheads if self.matrix.whole else self._gather(block, width)
            for row in range(rows):
                alphas: Vector = at(self.alphas, self.matrix.rows[first + row] * BATCH)
                ones: Vector = self.matrix.ones
                sum_product(
                    self.matrix.instructions, alphas, aheads, self.waiting, width, ones, products
                )
                cells: Vector = at(self.cells, self.matrix.starts[block] + row * width)
                for j in range(width):
                    cells[j] += products[j]
        self.waiting = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _gather(self, block: Index, width: Index) -> Vector:
        token: Index
        j: Index
        first: Index = self.matrix.column_bounds[block]
        for token in range(self.waiting):
            ahead: Vector = at(self.aheads, token * self.matrix.width)
            for j in range(self.matrix.column_bounds[block + 1] - first):
                self.gathered[token * width + j] = ahead[self.matrix.columns[first + j]]
        return self.gathered


@cython.final
@cython.cclass
class _Backward:
    forward: Forward
    transposed: Matrix
    counter: _EdgeCounter  # or None
    beta: Vector
    ahead: Vector
    sums: Vector
    sums_width: Index
    rows: Ints
    columns: Ints
    initial_counts: OutDoubles
    final_counts: OutDoubles
    arrays: object

    def __init__(
        self,
        tables: Tables,
        forward: object,
        counter: object,
        sums: Sums,
        initial_counts: FloatArray,
        final_counts: FloatArray,
    ) -> None:
        self.forward, self.counter = forward, counter  # type: ignore[assignment]
        self.transposed = Matrix(tables, transposed=True)
        scratch = aligned(2 * self.forward.width)
        self.arrays = scratch, sums
        self.beta = vector_of(scratch.data)
        self.ahead = at(self.beta, self.forward.width)
        self.sums, self.sums_width = vector_of(sums.table.reshape(-1).data), sums.table.shape[1]
        self.rows, self.columns = sums.rows.data, sums.columns.data
        self.initial_counts, self.final_counts = initial_counts.data, final_counts.data

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sentence(self, start: Index, end: Index) -> cython.void:
        """Sweep back through the sentence that `forward` has just done."""
        node: Index
        window: Index
        token: Index
        size: Index = self.forward.window
        width: Index = self.forward.width
        for node in range(self.forward.nodes):
            self.beta[node] = self.forward.final[node] / self.forward.total
        for window in range((end - start - 1) // size, -1, -1):
            first: Index = start + window * size
            if first + size < end:
                self.forward.fill(start, end, window)
            for token in range(min(first + size, end) - 1, first - 1, -1):
                before: Vector = at(self.forward.alphas, (token - first) * width)
                alpha: Vector = at(before, width)
                self._count_nodes(token, alpha, token == start, token == end - 1)
                if token > start:
                    self._look_ahead(token, alpha, 1.0 / self.forward.divisor(token - start))
                    self.transposed.step(self.ahead, self.transposed.ones, self.beta)
                    if self.counter is not None:
                        self.counter.add(before, self.ahead)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _count_nodes(
        self, token: Index, alpha: Vector, is_first: cython.bint, is_last: cython.bint
    ) -> cython.void:
        node: Index
        sums: Vector = at(self.sums, self.rows[token] * self.sums_width)
        for node in range(self.forward.nodes):
            posterior: cython.double = alpha[node] * self.beta[node]
            sums[self.columns[node]] += posterior
            if is_first:
                self.initial_counts[node] += posterior
            if is_last:
                self.final_counts[node] += posterior

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _look_ahead(self, token: Index, alpha: Vector, scale: cython.double) -> cython.void:
        """Set `ahead`. It is 0 for a node that no path reaches, whose β could overflow."""
        node: Index
        emissions: Vector = self.forward.emitter.row(self.forward.symbols[token])
        for node in range(self.forward.nodes):
            self.ahead[node] = emissions[node] * self.beta[node] * scale * (alpha[node] > 0.0)
