"""A table model's decoder, which runs the dense algorithms in place of those over the lattice."""

from collections.abc import Iterator

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.models.decoder import DeadEnd, Decoder
from tagger.models.table.solver import Solver, sentence_runs
from tagger.trellis.dense.backward import Sums
from tagger.trellis.dense.forward import log_steps
from tagger.trellis.dense.viterbi import best_states, last_reached
from tagger.trellis.forward import forward
from tagger.trellis.lattice import Lattice

POSTERIOR_CELLS = 1 << 19  # tokens × states, of the posteriors that are worked on at a time


class TableDecoder(Decoder):
    def __init__(self, solver: Solver, text: Batch, ids: IntArray, symbols: IntArray) -> None:
        super().__init__(text, ids)
        self.solver, self.symbols = solver, symbols  # (tokens,)

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        return self.solver.lattice(self.symbols, bounds, limit)

    def best_states(self) -> IntArray:
        return best_states(self.solver.log_tables, self.symbols, self.text.bounds)

    def confident_states(self, tags: IntArray, by_posterior: bool) -> tuple[IntArray, FloatArray]:
        states = np.zeros(len(self.symbols), np.int32) if by_posterior else self.best_states()
        confidence = np.zeros(len(states))
        for first, posteriors in self._posteriors():
            tokens = slice(first, first + len(posteriors))
            masses = _by_tag(posteriors, tags[1:])
            if by_posterior:
                leading = posteriors * (masses == masses.max(axis=1, keepdims=True))
                states[tokens] = np.where(leading.any(axis=1), leading.argmax(axis=1) + 1, 0)
            confidence[tokens] = masses[np.arange(len(masses)), states[tokens] - 1]
        return states, np.minimum(confidence, 1.0)

    def log_steps(self, spelling: bool = False) -> FloatArray:
        result, doubtful = log_steps(self.solver.tables, self.symbols, self.text.bounds)
        for sentence in doubtful.tolist():
            start, end = self.text.bounds[sentence : sentence + 2].tolist()
            # No path gets past a dead end, so the lattice can stop there.
            reached, _ = last_reached(self.solver.log_tables, self.symbols[start:end])
            lattice = self.lattice(np.array([start, min(start + reached + 1, end)], np.int32))
            steps = result[start + sentence : end + sentence + 1]
            steps[:] = -np.inf
            steps[: lattice.tokens + 1] = forward(lattice).log_scales[1:]
        return result

    def dead_end(self, sentence: int) -> DeadEnd:
        solver, (start, end) = self.solver, self.text.bounds[sentence : sentence + 2]
        place, reached = last_reached(solver.log_tables, self.symbols[start:end])
        emitting = np.zeros(len(solver.states), bool)
        if start + place < end:
            emissions = solver.emissions.column(self.symbols[start + place])
            emitting = emissions[solver.machine.emitters[1:]] > 0
        return DeadEnd(place, solver.states[reached], solver.states[emitting])

    def _posteriors(self) -> Iterator[tuple[int, FloatArray]]:
        """Runs of tokens: the first of each, and its (tokens, states) posteriors."""
        width = self.solver.machine.outcomes - 1
        size = max(POSTERIOR_CELLS // width, 1)
        for some in sentence_runs(self.text.bounds, size):
            start, count = int(some[0]), int(some[-1] - some[0])
            if count * width > MAX_SIZE:
                raise TooLargeError("nodes")
            table = np.zeros((count, width))
            sums = Sums(table, np.arange(count, dtype=np.int32), self.solver.states - 1)
            self.solver.expect(self.symbols[start : start + count], some - start, sums, edges=False)
            for first in range(0, count, size):
                yield start + first, table[first : first + size]


def _by_tag(posteriors: FloatArray, tags: IntArray) -> FloatArray:
    """In place of each state's posterior, the sum over the states that have its tag."""
    sizes = np.bincount(tags)
    if sizes.max() == 1:
        return posteriors
    firsts = offsets(sizes)[:-1]
    return np.add.reduceat(posteriors[:, np.argsort(tags, kind="stable")], firsts, axis=1)[:, tags]
