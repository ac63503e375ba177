# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The two halves of a step from one token to the next: the transitions and the emissions.

Both classes hold scratch space, so threads cannot share them.
"""

import os

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.tagger.base.native import IMPOSSIBLE, Doubles, Index, Ints, OutDoubles
from cython.cimports.tagger.base.pointers import DoublePtr, double_at, double_pointer
from cython.cimports.tagger.trellis.dense.vectors import can_run, max_plus, sum_product

from tagger.base.arrays import FloatArray, IntArray, aligned, padded
from tagger.base.errors import ModelError
from tagger.trellis.dense.tables import Tables
from tagger.trellis.dense.vectors import NAMES


def instruction_sets() -> list[str]:
    """The instruction sets that can run here, the slowest first."""
    return [name for number, name in enumerate(NAMES) if can_run(number)]


def instruction_set() -> str:
    """The instruction set in use: the fastest, unless HMMTAG_VECTORS names another."""
    usable = instruction_sets()
    name = os.environ.get("HMMTAG_VECTORS") or usable[len(usable) - 1]
    if name not in usable:
        raise ModelError(
            f"HMMTAG_VECTORS is {name!r}, which cannot run here. Choose from {', '.join(usable)}."
        )
    return name


def logarithms(probabilities: FloatArray) -> FloatArray:
    """The C library's logarithms. numpy's last digit depends on the processor, and settles ties."""
    result = np.empty(len(probabilities))
    values: Doubles = np.ascontiguousarray(probabilities).data
    logs: OutDoubles = result.data
    i: Index
    with cython.nogil:
        for i in range(len(values)):
            logs[i] = log(values[i]) if values[i] > 0.0 else IMPOSSIBLE
    return result


class Matrix:
    """The transitions, or their transpose. Logarithms are maximised, and probabilities summed."""

    def __init__(self, tables: Tables, transposed: bool = False) -> None:
        blocks = tables.graph.backward if transposed else tables.graph.forward
        cells = tables.backward_cells if transposed else tables.forward_cells
        self.instructions = NAMES.index(instruction_set())
        self.best, self.zero = tables.zero < 0, tables.zero
        self.whole = len(blocks.starts) == 2
        self.nodes, self.width = tables.graph.nodes, padded(tables.graph.nodes)
        self.row_bounds, self.rows = blocks.row_bounds.data, blocks.rows.data
        self.column_bounds, self.columns = blocks.column_bounds.data, blocks.columns.data
        self.starts = blocks.starts.data
        scratch = aligned(3 * self.width, 0.0 if self.best else 1.0)
        self.arrays = cells, scratch
        self.cells = double_pointer(cells.data)
        self.ones = double_pointer(scratch.data)  # weights that change nothing
        self.inputs, self.outputs = (
            double_at(self.ones, self.width),
            double_at(self.ones, 2 * self.width),
        )

    def step(self, vector: DoublePtr, weights: DoublePtr, result: DoublePtr) -> cython.void:
        """result = (vector times the matrix), weighed node by node."""
        if self.whole:
            self.product(vector, self.cells, self.nodes, self.width, weights, result)
        else:
            self._step_by_blocks(vector, weights, result)

    def _step_by_blocks(
        self, vector: DoublePtr, weights: DoublePtr, result: DoublePtr
    ) -> cython.void:
        """Gather each block's inputs, multiply, and add its outputs to their nodes."""
        block: Index
        i: Index
        for i in range(self.width):
            result[i] = self.zero
        for block in range(len(self.starts) - 1):
            first: Index = self.row_bounds[block]
            rows: Index = self.row_bounds[block + 1] - first
            live: cython.bint = False
            for i in range(rows):
                self.inputs[i] = vector[self.rows[first + i]]
                live |= self.inputs[i] > self.zero
            if not live:
                continue
            width: Index = (self.starts[block + 1] - self.starts[block]) // rows
            cells: DoublePtr = double_at(self.cells, self.starts[block])
            self.product(self.inputs, cells, rows, width, self.ones, self.outputs)
            first = self.column_bounds[block]
            for i in range(self.column_bounds[block + 1] - first):
                node: Index = self.columns[first + i]
                output: cython.double = self.outputs[i]
                result[node] = max(result[node], output) if self.best else result[node] + output
        self.weigh(result, weights, result)

    def product(
        self,
        vector: DoublePtr,
        cells: DoublePtr,
        rows: Index,
        width: Index,
        weights: DoublePtr,
        result: DoublePtr,
    ) -> cython.void:
        """result = (vector times any matrix, which is `cells`), weighed column by column."""
        if self.best:
            max_plus(self.instructions, vector, cells, rows, width, weights, result)
        else:
            sum_product(self.instructions, vector, cells, rows, width, weights, result)

    def weigh(self, vector: DoublePtr, weights: DoublePtr, result: DoublePtr) -> cython.void:
        """result = vector times weights, node by node."""
        node: Index
        for node in range(self.nodes):
            result[node] = (
                vector[node] + weights[node] if self.best else vector[node] * weights[node]
            )

    def copy(self, vector: DoublePtr, result: DoublePtr) -> cython.void:
        node: Index
        for node in range(self.nodes):
            result[node] = vector[node]


class Emitter:
    """Gives a symbol's emissions as a vector by node."""

    def __init__(self, tables: Tables) -> None:
        emitters, defaults, starts, listed, weights = tables.emitting
        self.width = padded(len(emitters))
        self.spread = tables.emission_rows is not None
        self.arrays = tables.emission_rows if self.spread else aligned(self.width, tables.zero)
        self.rows = double_pointer(self.arrays.data)  # type: ignore[union-attr]
        self.emitters, self.starts, self.listed = emitters.data, starts.data, listed.data
        self.defaults, self.weights = defaults.data, weights.data
        self.by_emitter = defaults.copy().data

    def table(self, symbols: IntArray) -> FloatArray:
        """The vector of each of some symbols: (symbols, nodes)."""
        result = np.empty((len(symbols), len(self.emitters)))
        cells: OutDoubles = result.reshape(-1).data
        observed: Ints = symbols.data
        nodes: Index = len(self.emitters)
        token: Index
        node: Index
        with cython.nogil:
            for token in range(len(observed)):
                emissions: DoublePtr = self.row(observed[token])
                for node in range(nodes):
                    cells[token * nodes + node] = emissions[node]
        return result

    def row(self, symbol: Index) -> DoublePtr:
        """A symbol's vector, which the next call may overwrite."""
        if self.spread:
            return double_at(self.rows, symbol * self.width)
        i: Index
        for i in range(self.starts[symbol], self.starts[symbol + 1]):
            self.by_emitter[self.listed[i]] = self.weights[i]
        for i in range(len(self.emitters)):
            self.rows[i] = self.by_emitter[self.emitters[i]]
        for i in range(self.starts[symbol], self.starts[symbol + 1]):
            self.by_emitter[self.listed[i]] = self.defaults[self.listed[i]]
        return self.rows
