# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The forward algorithm over a transition matrix.

    α(0, j) = initial(j) · emission(0, j)
    α(t, j) = Σ over i of [α(t − 1, i) · transition(i, j)] · emission(t, j)

α shrinks with every token, so it is divided by its total whenever that has become small. A node
that falls 1e-308 behind the others still underflows, and it may later win. That is rare, and
`_underflow_is_harmless` detects it: such a *doubtful* sentence is left for the lattice, which keeps
logarithms.
"""

import math

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import take_logs
from cython.cimports.tagger.base.native import Index, Ints, OutBytes
from cython.cimports.tagger.base.pointers import DoublePtr, double_at, double_pointer, int_pointer
from cython.cimports.tagger.trellis.dense.steps import Emitter, Matrix

from tagger.base.arrays import Array, FloatArray, IntArray, aligned, padded
from tagger.trellis.dense.tables import Tables, longest

WINDOW_CELLS = 1 << 15  # of α, so that a window stays in the cache
SMALL = cython.declare(cython.const[cython.double], 1e-50)  # a total under this is made 1 again
# Nothing can underflow while every α is at least FAINT and every weight at least TINY.
FAINT = cython.declare(cython.const[cython.double], 1e-150)
TINY = 1e-75
# An underflow loses under 1e-315. Magnified by this much, it still changes no digit of a total.
HARMLESS = cython.declare(cython.const[cython.double], 1e280)


def log_steps(tables: Tables, symbols: IntArray, bounds: IntArray) -> tuple[FloatArray, Array]:
    """log P(a token or an end | all before it), and the doubtful sentences.

    The first is (tokens + sentences,), and 0 in those sentences.
    """
    steps = np.ones(len(symbols) + len(bounds) - 1)
    doubtful = np.zeros(len(bounds) - 1, np.uint8)
    forward: Forward = tables.worker(Forward, longest(bounds))
    forward.work_on(symbols)
    written: DoublePtr = double_pointer(steps.data)
    doubts: OutBytes = doubtful.data
    sentences: Ints = bounds.data
    sentence: Index
    with cython.nogil:
        for sentence in range(len(doubts)):
            start: Index = sentences[sentence]
            end: Index = sentences[sentence + 1]
            if forward.sentence(start, end):
                forward.write_steps(end - start, double_at(written, start + sentence))
            else:
                doubts[sentence] = 1
    take_any_logs(steps)
    return steps, doubtful.nonzero()[0]


def take_any_logs(values: FloatArray) -> None:
    """In place: by `take_logs`, which is fast, and by numpy for the numbers that are nearly 0."""
    tiny = np.flatnonzero(~(values >= 1e-300))
    with np.errstate(divide="ignore"):
        logs = np.log(values[tiny])
        take_logs(double_pointer(values.data), 0, len(values))
    values[tiny] = logs


class Forward:
    """The forward pass over one sentence at a time.

    `room` is the most tokens that a sentence may have. α is held only for one *window* of them,
    of about `cells` numbers, and for the token before each other window: its *checkpoint*.
    """

    def __init__(self, tables: Tables, room: int, cells: int = 0) -> None:
        self.matrix, self.emitter = Matrix(tables), Emitter(tables)
        self.initial = double_pointer(tables.initial.data)
        self.final = double_pointer(tables.final.data)
        self.empty, self.tiny_weights = tables.empty, tables.least < TINY
        self.nodes, self.width = tables.graph.nodes, padded(tables.graph.nodes)
        self.window = min(room, max((cells or WINDOW_CELLS) // self.width, math.isqrt(room)))
        alphas = aligned((1 + self.window) * self.width)  # the token before a window, then its own
        checkpoints = aligned((room // self.window + 1) * self.width, 0.0)  # α before each window
        errors = aligned(2 * self.width)
        self.arrays = tables.initial, tables.final, alphas, checkpoints, errors
        self.alphas = double_pointer(alphas.data)
        self.checkpoints = double_pointer(checkpoints.data)
        self.errors = double_pointer(errors.data)
        self.totals = np.empty(room).data  # of each token's α, before any division

    def work_on(self, symbols: IntArray) -> None:
        """The caller keeps the array alive, so that a kept worker holds no old text."""
        self.symbols = int_pointer(symbols.data)

    def fill(self, start: Index, end: Index, window: Index) -> cython.void:
        """Work out α for one window of a sentence, from its checkpoint."""
        token: Index
        first: Index = start + window * self.window
        alpha: DoublePtr = self.alphas
        self.matrix.copy(double_at(self.checkpoints, window * self.width), alpha)
        for token in range(first, min(first + self.window, end)):
            emissions: DoublePtr = self.emitter.row(self.symbols[token])
            if token == start:
                self.matrix.weigh(self.initial, emissions, double_at(alpha, self.width))
            else:
                self.matrix.step(alpha, emissions, double_at(alpha, self.width))
            alpha = double_at(alpha, self.width)
            self.totals[token - start] = self._rescale(alpha)

    def _rescale(self, alpha: DoublePtr) -> cython.double:
        """Return the total of α, and divide α by it if it is small. Note any faint node."""
        node: Index
        total: cython.double = 0.0
        smallest: cython.double = 1.0
        for node in range(self.nodes):
            total += alpha[node]
            smallest = min(smallest, alpha[node])
        if smallest < FAINT and not self.faint:
            for node in range(self.nodes):
                self.faint |= 0.0 < alpha[node] < FAINT
        if 0.0 < total < SMALL:
            for node in range(self.nodes):
                alpha[node] /= total
        return total

    def divisor(self, place: Index) -> cython.double:
        """What `_rescale` divided by, at a place in the sentence."""
        return self.totals[place] if 0.0 < self.totals[place] < SMALL else 1.0

    def sentence(self, start: Index, end: Index) -> cython.bint:
        """Set `totals`, the checkpoints, the last window's α, and `total`, which counts the end.

        Return whether they are exact.
        """
        if start == end:
            self.total = self.empty
            return True
        window: Index
        node: Index
        self.faint = self.tiny_weights
        for window in range((end - start - 1) // self.window + 1):
            if window:
                checkpoint: DoublePtr = double_at(self.checkpoints, window * self.width)
                self.matrix.copy(double_at(self.alphas, self.window * self.width), checkpoint)
            self.fill(start, end, window)
        alpha: DoublePtr = double_at(
            self.alphas, ((end - start - 1) % self.window + 1) * self.width
        )
        self.total = 0.0
        for node in range(self.nodes):
            self.total += alpha[node] * self.final[node]
        if self.faint:
            return self._underflow_is_harmless(start, end)
        return True

    def write_steps(self, length: Index, steps: DoublePtr) -> cython.void:
        """P(each token, then the end | all before it): each total over the one before."""
        place: Index
        before: cython.double = 1.0
        for place in range(length + 1):
            total: cython.double = self.totals[place] if place < length else self.total
            steps[place] = total / before
            before = total if total >= SMALL else 1.0

    def _underflow_is_harmless(self, start: Index, end: Index) -> cython.bint:
        """Suppose that every node underflows at every token, and see how far the errors grow.

        They follow the recurrence of α, with 1 added to each node for its own underflow.
        """
        token: Index
        node: Index
        errors: DoublePtr = self.errors
        passed: DoublePtr = double_at(self.errors, self.width)
        for node in range(self.nodes):
            errors[node] = 0.0
        for token in range(start, end):
            self.matrix.step(errors, self.emitter.row(self.symbols[token]), passed)
            error: cython.double = 0.0
            divisor: cython.double = self.divisor(token - start)
            for node in range(self.nodes):
                error += passed[node] + 1.0
                errors[node] = (passed[node] + 1.0) / divisor
            if error > HARMLESS * self.totals[token - start]:
                return False
        error = 1.0
        for node in range(self.nodes):
            error += errors[node] * self.final[node]
        return error <= HARMLESS * self.total
