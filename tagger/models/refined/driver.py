# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the refined model fills a lattice, and how it scores at order 2."""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import exponentiate, logarithms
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
from cython.cimports.tagger.base.word_forms import WordFinder
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.refined.bigram_linker import Weigher
from cython.cimports.tagger.models.refined.candidates import Gatherer
from cython.cimports.tagger.models.refined.speller import Speller
from cython.cimports.tagger.trellis.forward import normalise, scaled_steps
from cython.cimports.tagger.trellis.workspace import Linker

from tagger.base.arrays import aligned, padded
from tagger.models.interface import ListedRows, Purpose
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.speller import WHOLE_EVENT
from tagger.models.refined.spelling_model import SpellingModel

# Sentences share a lattice of up to this many columns, so that they share their waits for memory.
GROUP = cython.declare(cython.const[cython.int], 160)
MOST_KEPT = 1 << 20  # transitions in the rows of one thread: 8 MB


class RefinedDriver(Driver):
    def __init__(
        self,
        lexicon: Lexicon,
        linker: Linker,
        purpose: Purpose,
        spelling: SpellingModel | None = None,
    ) -> None:
        super().__init__(WordFinder(lexicon.vocabulary.index), linker.lattice)
        self.gatherer, self.linker = Gatherer(lexicon, purpose), linker
        self.speller = (
            Speller(spelling.automaton, lexicon.scored, WHOLE_EVENT) if spelling else None
        )

    def use(self, listed: ListedRows | None) -> None:
        self.gatherer.use(listed)

    def fill(self, first: Index, last: Index) -> cython.int:
        self.gatherer.gather(self.tokens, first, last, self.linker.candidates, 0)
        return self.linker.link()

    def fill_group(self, bounds: IntPtr, count: Index) -> Index:
        if self.linker.candidates is not self.lattice:  # a higher order links a sentence at a time
            return Driver.fill_group(self, bounds, count)
        size: Index = 1
        while size < count and bounds[size + 1] - bounds[0] + size < GROUP:
            size += 1
        i: Index
        for i in range(size):
            start: Index = bounds[i] - bounds[0] + i
            self.gatherer.gather(self.tokens, bounds[i], bounds[i + 1], self.lattice, start)
        self.linker.link()
        return size

    def find_spellings(self) -> None:
        if self.speller is not None:
            self.speller.spell_unknown(self.tokens)
            self._passed = 0  # how many unknown tokens come before the lattice

    def spell(self, bounds: IntPtr, count: Index) -> Index:
        if self.speller is None:
            return 0
        places: IntPtr = self.speller.places
        while places[self._passed] < bounds[0]:
            self._passed += 1
        self.log_spellings = double_at(self.speller.log_probs, self._passed)
        spelt: Index = 0
        sentence: Index = 0
        token: Index
        while (token := places[self._passed + spelt]) < bounds[count]:
            while bounds[sentence + 1] <= token:
                sentence += 1
            self.spelt_columns[spelt] = token - bounds[0] + sentence + 1
            self.charge(self.spelt_columns[spelt], self.speller.heads[self._passed + spelt])
            spelt += 1
        return spelt

    def charge(self, column: Index, head: Index) -> cython.void:
        """Make a column's emissions those of an unknown word with this head, if it is not -1."""
        if head >= 0 and self.speller is not None:
            self.speller.automaton.add_log_ratios(head, self.lattice, column)
            first: Index = self.lattice.columns[column]
            last: Index = self.lattice.columns[column + 1]
            exponentiate(self.lattice.log_emissions, self.lattice.emissions, first, last)


class BigramScorer(RefinedDriver):
    """Scores with a `RefinedModel` of order 2, and keeps unknown words out of the lattice.

    A known word has two or three states, but an unknown one has dozens, so most edges would touch
    one. Every unknown word has the same states. So their transitions to and from any other state
    are two dense rows, which are worked out once and kept, and a step of the forward algorithm is

        into an unknown word    α′ = emissions · Σ over the states before of α(state) · row from it
        out of one              α′(state) = emission(state) · (α · row to state)

    In the lattice, an unknown word is a column with no nodes. `scaled_steps` does the rest.
    """

    def __init__(self, model: Any) -> None:
        lexicon, transitions = model.lexicon, model.transitions
        super().__init__(lexicon, transitions.linker("scoring"), "scoring", model.spelling)
        states = lexicon.states[lexicon.starts[len(lexicon.starts) - 2] :]
        self._weigher, self._size = Weigher(transitions), len(states)
        self._width = width = padded(len(states))  # of a row, whose last entries are zeros
        fitting = min(4 * len(transitions), max(MOST_KEPT // width, 1))
        self._mask = (1 << fitting.bit_length() - 1) - 1
        owners, rows = np.full(self._mask + 1, -1, np.int32), aligned((self._mask + 1) * width)
        emissions, repeated = _unknown_emissions(model, width), np.empty_like(states)
        alphas, sums = aligned(2 * width).reshape(2, width)
        self._arrays = states, owners, rows, emissions, repeated, alphas
        self._unknown_states, self._repeated = int_pointer(states), int_pointer(repeated)
        self._owners, self._rows = int_pointer(owners), double_pointer(rows)
        self._emissions = double_pointer(emissions)
        self._alphas, self._sums = double_pointer(alphas), double_pointer(sums)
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
        logarithms(self.lattice.scales, self.lattice.log_scales, start + 1, end + 1)
        return True

    def _ask_for_rows(self, column: Index) -> cython.void:
        """Prefetch the transition rows of an unknown word's neighbours."""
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
        for i in range(width):
            sums[i] = 0.0
        if columns[column - 1] == columns[column]:  # the word before is unknown too
            for i in range(self._size):
                add_scaled(self._row(self._unknown_states[i], False), self._alphas[i], width, sums)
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
