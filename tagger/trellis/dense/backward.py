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
from cython.cimports.tagger.base.native import Index, Ints, OutBytes
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_at,
    double_pointer,
    int_pointer,
)
from cython.cimports.tagger.trellis.dense.forward import Forward
from cython.cimports.tagger.trellis.dense.steps import Matrix

from tagger.base.arrays import Array, FloatArray, IntArray, aligned, padded
from tagger.trellis.dense.tables import Tables, longest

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
    forward: Forward = Forward(tables, max(longest(bounds), 1), WINDOW_CELLS)
    forward.work_on(symbols)
    counter: _EdgeCounter = _EdgeCounter(tables) if edges else None  # type: ignore[assignment]
    backward: _Backward = _Backward(tables, forward, counter, sums, initial, final)
    written: DoublePtr = double_pointer(steps.data)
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
            forward.write_steps(end - start, double_at(written, start + sentence))
            if start < end and forward.total > 0.0:
                backward.sentence(start, end)
    transitions = np.zeros(len(tables.transitions))
    if edges:
        counter.flush()
        transitions = counter.sums[tables.graph.forward.cells] * tables.transitions
    with np.errstate(divide="ignore"):
        log_likelihood = float(np.log(steps, out=steps).sum())
    return Expected(log_likelihood, initial, transitions, final, np.flatnonzero(doubtful))


class _EdgeCounter:
    """Sums α(t − 1, i) · ahead(t, j) over the tokens, for each cell (i, j) of the matrix.

    For one i, that is a vector of tokens times a matrix of tokens by j. So tokens wait in a batch,
    and the product of the other algorithms serves here too.
    """

    def __init__(self, tables: Tables) -> None:
        self.matrix = Matrix(tables)
        self.waiting = 0
        size = BATCH * padded(tables.graph.nodes)
        self.arrays = scratch = aligned(3 * size, 0.0)
        # `alphas` is (nodes, BATCH) and `aheads` (BATCH, width). `gathered` is for `_gather`.
        self.alphas = double_pointer(scratch.data)
        self.aheads, self.gathered = double_at(self.alphas, size), double_at(self.alphas, 2 * size)
        self.sums = sums = aligned(len(tables.forward_cells), 0.0)
        self.cells = double_pointer(sums.data)

    def next_ahead(self) -> DoublePtr:
        """Where to write the next token's `ahead`."""
        return double_at(self.aheads, self.waiting * self.matrix.width)

    def add(self, before: DoublePtr) -> cython.void:
        """Count that token, given α of the one before it."""
        node: Index
        column: DoublePtr = double_at(self.alphas, self.waiting)
        for node in range(self.matrix.nodes):
            column[node * BATCH] = before[node]
        self.waiting += 1
        if self.waiting == BATCH:
            self.flush()

    def flush(self) -> cython.void:
        block: Index
        row: Index
        j: Index
        products: DoublePtr = self.matrix.outputs
        for block in range(len(self.matrix.starts) - 1):
            first: Index = self.matrix.row_bounds[block]
            rows: Index = self.matrix.row_bounds[block + 1] - first
            width: Index = (self.matrix.starts[block + 1] - self.matrix.starts[block]) // rows
            aheads: DoublePtr = self.aheads if self.matrix.whole else self._gather(block, width)
            for row in range(rows):
                alphas: DoublePtr = double_at(self.alphas, self.matrix.rows[first + row] * BATCH)
                self.matrix.product(alphas, aheads, self.waiting, width, self.matrix.ones, products)
                cells: DoublePtr = double_at(self.cells, self.matrix.starts[block] + row * width)
                for j in range(width):
                    cells[j] += products[j]
        self.waiting = 0

    def _gather(self, block: Index, width: Index) -> DoublePtr:
        """The columns of `aheads` that one block leads to."""
        token: Index
        j: Index
        first: Index = self.matrix.column_bounds[block]
        for token in range(self.waiting):
            ahead: DoublePtr = double_at(self.aheads, token * self.matrix.width)
            for j in range(self.matrix.column_bounds[block + 1] - first):
                self.gathered[token * width + j] = ahead[self.matrix.columns[first + j]]
        return self.gathered


class _Backward:
    """The backward pass over one sentence at a time. `counter` may be None."""

    def __init__(
        self,
        tables: Tables,
        forward: Forward,
        counter: _EdgeCounter | None,
        sums: Sums,
        initial_counts: FloatArray,
        final_counts: FloatArray,
    ) -> None:
        self.forward, self.counter = forward, counter
        self.transposed = Matrix(tables, transposed=True)
        scratch = aligned(2 * self.forward.width)
        every_node = np.arange(self.forward.nodes, dtype=np.int32)
        self.arrays = scratch, sums, every_node, initial_counts, final_counts
        self.beta = double_pointer(scratch.data)
        self.ahead = double_at(self.beta, self.forward.width)
        self.sums = double_pointer(sums.table.reshape(-1).data)
        self.sums_width = sums.table.shape[1]
        self.rows, self.columns = sums.rows.data, int_pointer(sums.columns.data)
        self.every_node = int_pointer(every_node.data)
        self.initial_counts = double_pointer(initial_counts.data)
        self.final_counts = double_pointer(final_counts.data)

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
                before: DoublePtr = double_at(self.forward.alphas, (token - first) * width)
                alpha: DoublePtr = double_at(before, width)
                self._count(
                    alpha, double_at(self.sums, self.rows[token] * self.sums_width), self.columns
                )
                if token == end - 1:
                    self._count(alpha, self.final_counts, self.every_node)
                if token == start:
                    self._count(alpha, self.initial_counts, self.every_node)
                else:
                    self._step(token, before, 1.0 / self.forward.divisor(token - start))

    def _count(self, alpha: DoublePtr, sums: DoublePtr, places: IntPtr) -> cython.void:
        """Add each node's posterior to its place among some sums."""
        node: Index
        beta: DoublePtr = self.beta
        for node in range(self.forward.nodes):
            sums[places[node]] += alpha[node] * beta[node]

    def _step(self, token: Index, before: DoublePtr, scale: cython.double) -> cython.void:
        """Turn a token's β into that of the token before, whose α is `before`."""
        node: Index
        alpha: DoublePtr = double_at(before, self.forward.width)
        beta: DoublePtr = self.beta
        emissions: DoublePtr = self.forward.emitter.row(self.forward.symbols[token])
        ahead: DoublePtr = self.ahead if self.counter is None else self.counter.next_ahead()
        for node in range(self.forward.nodes):
            # A node that no path reaches counts for nothing, and its β could overflow.
            weight: cython.double = scale if alpha[node] > 0.0 else 0.0
            ahead[node] = emissions[node] * beta[node] * weight
        self.transposed.step(ahead, self.transposed.ones, beta)
        if self.counter is not None:
            self.counter.add(before)
