# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Scoring at order 2, with unknown words kept out of the lattice.

A known word has two or three states, but an unknown one has dozens, so most edges would touch one.
Every unknown word has the same states. So their transitions to and from any other state are two
dense rows, which are worked out once and kept, and a step of the forward algorithm is

    into an unknown word      α′ = emissions · Σ over the states before of α(state) · row from state
    out of one                α′(state) = emission(state) · (α · row to state)

Between two unknown words the step is a vector times a matrix, as in `trellis/dense`. In the
lattice, an unknown word is a column with no nodes. `scaled_steps` does the rest.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import exponentiate, take_logs
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_at,
    double_pointer,
    int_pointer,
    prefetch_all,
    prefetch_int,
)
from cython.cimports.tagger.base.strides import add_scaled, dot
from cython.cimports.tagger.models.refined.driver import RefinedDriver
from cython.cimports.tagger.models.refined.packed_bigram import Weigher
from cython.cimports.tagger.trellis.dense.vectors import sum_product
from cython.cimports.tagger.trellis.forward import normalise, scaled_steps

from tagger.trellis.dense.steps import instruction_sets
from tagger.trellis.dense.tables import aligned, padded
from tagger.trellis.dense.vectors import NAMES

MOST_KEPT = 1 << 20  # transitions in the rows of one thread: 8 MB


class BigramScorer(RefinedDriver):
    """For a `RefinedModel` of order 2."""

    def __init__(self, model: Any) -> None:
        lexicon, transitions = model.lexicon, model.transitions
        super().__init__(lexicon, transitions.linker("scoring"), "scoring", model.spelling)
        states = lexicon.states[lexicon.starts[len(lexicon.starts) - 2] :]
        self._weigher, self._size = Weigher(transitions), len(states)
        self._width = width = padded(len(states))  # of a row, whose last entries are zeros
        self._instructions = max(map(NAMES.index, instruction_sets()))
        fitting = min(4 * len(transitions), max(MOST_KEPT // width, 1))
        self._mask = (1 << fitting.bit_length() - 1) - 1
        owners, rows = np.full(self._mask + 1, -1, np.int32), aligned((self._mask + 1) * width)
        emissions, repeated = _unknown_emissions(model, width), np.empty_like(states)
        alphas, sums, ones = aligned(3 * width, 1.0).reshape(3, width)
        matrix = aligned(len(states) * width)
        self._arrays = states, owners, rows, emissions, repeated, alphas, matrix
        self._unknown_states, self._repeated = int_pointer(states), int_pointer(repeated)
        self._owners, self._rows = int_pointer(owners), double_pointer(rows)
        self._emissions, self._ones = double_pointer(emissions), double_pointer(ones)
        self._alphas, self._sums = double_pointer(alphas), double_pointer(sums)
        self._matrix, self._has_matrix = double_pointer(matrix), False
        self._head_room = 0  # the size of `_heads`, which has an entry for each column

    def fill_to_sum(self, bounds: IntPtr, count: Index) -> Index:
        self.gatherer.leaves_out_unknown = True
        self._count = RefinedDriver.fill_to_sum(self, bounds, count)
        self.gatherer.leaves_out_unknown = False
        self._bounds = bounds
        self._asked = 0
        self._is_whole = self._is_spelt = False
        if self.lattice.column_count > self._head_room:
            with cython.gil:
                self._head_array = np.empty(2 * self.lattice.column_count, np.int32)
                self._heads, self._head_room = int_pointer(self._head_array), len(self._head_array)
        return self._count

    def charge(self, column: Index, head: Index) -> cython.void:
        self._heads[column], self._is_spelt = head, True
        prefetch_all(double_at(self._emissions, (1 + head) * self._width), 8 * self._width)
        if self._is_whole:
            RefinedDriver.charge(self, column, head)

    def sum(self, start: Index, end: Index) -> cython.int:
        if not self._is_whole:
            if self._scaled_forward(start, end):
                return 0
            # The numbers are too small to scale, and logarithms need the whole lattice.
            self._is_whole = True
            RefinedDriver.fill_to_sum(self, self._bounds, self._count)
            if self._is_spelt:
                self.spell(self._bounds, self._count)
        return RefinedDriver.sum(self, start, end)

    def _scaled_forward(self, start: Index, end: Index) -> cython.bint:
        """What `scaled_forward` would do, if the lattice held the unknown words."""
        columns = self.lattice.columns
        self.lattice.alphas[columns[start]] = 1.0
        done: Index = start
        column: Index
        for column in range(start + 1, end):
            if columns[column] < columns[column + 1]:
                continue
            self._ask_for_rows(column)
            if not (scaled_steps(self.lattice, done, column - 1) and self._enter_unknown(column)):
                return False
            done = column + 1
            if columns[done] < columns[done + 1] and not self._leave_unknown(done):
                return False
        if not scaled_steps(self.lattice, done, end):
            return False
        take_logs(self.lattice.log_scales, start + 1, end + 1)
        return True

    def _ask_for_rows(self, column: Index) -> cython.void:
        """Those on each side of an unknown word, so that they come during the steps before it."""
        columns, states = self.lattice.columns, self.lattice.states
        node: Index
        if column > self._asked:
            self._asked = column
            for node in range(columns[column - 1], columns[column + 2]):
                place: Index = (2 * states[node] + (node >= columns[column])) & self._mask
                prefetch_int(self._owners, place)
                prefetch_all(double_at(self._rows, place * self._width), 8 * self._width)

    def _enter_unknown(self, column: Index) -> cython.bint:
        """The step to an unknown word, whose α goes in `_alphas`."""
        columns, sums = self.lattice.columns, self._sums
        width: Index = self._width
        i: Index
        if columns[column - 1] == columns[column]:
            matrix: DoublePtr = self._between_unknown()
            sum_product(
                self._instructions, self._alphas, matrix, self._size, width, self._ones, sums
            )
        else:
            for i in range(width):
                sums[i] = 0.0
            for i in range(columns[column - 1], columns[column]):
                row: DoublePtr = self._row(self.lattice.states[i], False)
                add_scaled(row, self.lattice.alphas[i], width, sums)
        head: Index = self._heads[column] if self._is_spelt else -1
        emissions: DoublePtr = double_at(self._emissions, (1 + head) * width)
        mass: cython.double = dot(sums, emissions, width)
        if not normalise(self.lattice, column, mass):
            return False
        alphas: DoublePtr = self._alphas
        for i in range(width):
            alphas[i] = sums[i] * emissions[i] * (1.0 / mass)
        return True

    def _leave_unknown(self, column: Index) -> cython.bint:
        """The step from an unknown word to a known one."""
        columns, alphas = self.lattice.columns, self.lattice.alphas
        node: Index
        mass: cython.double = 0.0
        for node in range(columns[column], columns[column + 1]):
            row: DoublePtr = self._row(self.lattice.states[node], True)
            alphas[node] = dot(self._alphas, row, self._width) * self.lattice.emissions[node]
            mass += alphas[node]
        return normalise(self.lattice, column, mass)

    def _row(self, state: Index, is_target: cython.bint) -> DoublePtr:
        """The transitions from a state to the unknown word, or the other way.

        A row has one place in `_rows`, from which it evicts any other.
        """
        key: Index = 2 * state + is_target
        row: DoublePtr = double_at(self._rows, (key & self._mask) * self._width)
        if self._owners[key & self._mask] != key:
            self._owners[key & self._mask] = key
            self._fill_row(state, is_target, row)
        return row

    def _between_unknown(self) -> DoublePtr:
        """The transitions from one unknown word to another: the row from each of their states."""
        i: Index
        if not self._has_matrix:
            for i in range(self._size):
                row: DoublePtr = double_at(self._matrix, i * self._width)
                self._fill_row(self._unknown_states[i], False, row)
            self._has_matrix = True
        return self._matrix

    def _fill_row(self, state: Index, is_target: cython.bint, row: DoublePtr) -> cython.void:
        i: Index
        for i in range(self._size):
            self._repeated[i] = state
        sources = self._unknown_states if is_target else self._repeated
        targets = self._repeated if is_target else self._unknown_states
        self._weigher.weigh(sources, targets, self._size, row)
        exponentiate(row, row, 0, self._size)
        for i in range(self._size, self._width):
            row[i] = 0.0


def _unknown_emissions(model: Any, width: int) -> Any:
    """A row for the whole unknown-word event, then one for each head of the spelling model."""
    lexicon = model.lexicon
    start = lexicon.starts[len(lexicon.starts) - 2]
    log_ratios = np.zeros((1, len(lexicon.states) - start))
    if model.spelling is not None:
        places = model.spelling.states.searchsorted(lexicon.states[start:])
        by_head = model.spelling.log_ratios.reshape(len(model.spelling.heads), -1)
        log_ratios = np.concatenate([log_ratios, by_head[:, places]])
    result = aligned(len(log_ratios) * width, -np.inf)
    result.reshape(-1, width)[:, : log_ratios.shape[1]] = lexicon.log_emissions[start:] + log_ratios
    exponentiate(double_pointer(result), double_pointer(result), 0, len(result))
    return result
