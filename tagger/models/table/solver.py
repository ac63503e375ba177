"""Running the dense algorithms on a table model's symbols, and the lattice where they give up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.models.interface import DeadEnd
from tagger.models.table.machine import Emissions, Machine
from tagger.trellis.dense.forward import log_steps
from tagger.trellis.dense.steps import logarithms
from tagger.trellis.dense.tables import Emitting, Tables
from tagger.trellis.dense.viterbi import best_states, last_reached
from tagger.trellis.lattice import Lattice

if TYPE_CHECKING:
    from tagger.models.table.lattice import SharedEdges
    from tagger.trellis.dense.backward import Expected, Sums

NODE_COST = 8  # a node counts as this many edges, so that a lattice stays in the cache
POSTERIOR_CELLS = 1 << 19  # tokens × states, of the posteriors that are worked on at a time


@dataclass(frozen=True, eq=False)
class Solver:
    """Sentence s is `symbols[bounds[s] : bounds[s + 1]]` in every method."""

    machine: Machine
    emissions: Emissions

    @cached_property
    def tables(self) -> Tables:
        wiring, cells, emissions = self.machine.wiring, self.machine.transitions, self.emissions
        initial = np.zeros(wiring.graph.nodes)
        initial[wiring.entered] = cells[wiring.initial_cells]
        return Tables(
            wiring.graph,
            self.states,
            zero=0.0,
            initial=initial,
            transitions=cells[wiring.edge_cells],
            final=cells[wiring.final_cells] if self.machine.ends else np.ones(len(initial)),
            empty=float(cells[wiring.empty_cell]) if self.machine.ends else 1.0,
            emitting=Emitting(
                self.machine.emitters[1:],
                emissions.defaults,
                emissions.starts,
                emissions.emitters,
                emissions.probabilities,
            ),
        )

    @cached_property
    def log_tables(self) -> Tables:
        plain, emitting = self.tables, self.tables.emitting
        return Tables(
            plain.graph,
            plain.states,
            zero=-np.inf,
            initial=logarithms(plain.initial),
            transitions=logarithms(plain.transitions),
            final=logarithms(plain.final),
            empty=float(logarithms(np.array([plain.empty]))[0]),
            emitting=emitting._replace(
                defaults=logarithms(emitting.defaults), weights=logarithms(emitting.weights)
            ),
        )

    @cached_property
    def shared_edges(self) -> "SharedEdges":
        from tagger.models.table.lattice import SharedEdges

        return SharedEdges.of(self.log_tables)

    @property
    def states(self) -> IntArray:
        """The state of each node."""
        return self.machine.states[1:]

    def lattice(self, symbols: IntArray, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        from tagger.models.table.lattice import tile

        observed = symbols[bounds[0] : bounds[-1]]
        cost = NODE_COST if len(bounds) > 2 else 1  # one sentence cannot be split
        if len(observed) * len(self.machine.states) * cost > limit:
            raise TooLargeError("nodes")
        return tile(bounds - bounds[0], observed, self.states, self.log_tables, self.shared_edges)

    def best_states(self, symbols: IntArray, bounds: IntArray) -> IntArray:
        """Each token's state on the best path; 0 throughout an impossible sentence."""
        return best_states(self.log_tables, symbols, bounds)

    def log_steps(self, symbols: IntArray, bounds: IntArray) -> FloatArray:
        """log P(a token or an end | all before it): (tokens + sentences,)."""
        result, doubtful = log_steps(self.tables, symbols, bounds)
        for sentence in doubtful.tolist():
            from tagger.trellis.forward import forward

            start, end = bounds[sentence : sentence + 2].tolist()
            # No path gets past a dead end, so the lattice can stop there.
            reached, _ = last_reached(self.log_tables, symbols[start:end])
            lattice = self.lattice(symbols[start:end], offsets([min(reached + 1, end - start)]))
            steps = result[start + sentence : end + sentence + 1]
            steps[:] = -np.inf
            steps[: lattice.tokens + 1] = forward(lattice).log_scales[1:]
        return result

    def dead_end(self, sentence: IntArray) -> DeadEnd:
        """Where every path through the symbols of an impossible sentence stops."""
        place, reached = last_reached(self.log_tables, sentence)
        emitting = np.zeros(len(self.states), bool)
        if place < len(sentence):
            emitting = self.emissions.column(sentence[place])[self.machine.emitters[1:]] > 0
        return DeadEnd(place, self.states[reached], self.states[emitting])

    def expect(
        self, symbols: IntArray, bounds: IntArray, sums: "Sums", edges: bool = True
    ) -> "Expected":
        """`dense.backward.expect`, with the doubtful sentences counted too."""
        from tagger.trellis.dense.backward import expect

        result = expect(self.tables, symbols, bounds, sums, edges)
        for sentence in result.doubtful.tolist():
            tokens = slice(bounds[sentence], bounds[sentence + 1])
            if last_reached(self.log_tables, symbols[tokens])[0] < tokens.stop - tokens.start:
                log_prob = -np.inf
            else:
                own = sums._replace(rows=sums.rows[tokens])
                log_prob = self._expect_on_lattice(symbols[tokens], own, result)
            result = result._replace(log_likelihood=result.log_likelihood + log_prob)
        return result

    def _expect_on_lattice(self, sentence: IntArray, sums: "Sums", counts: "Expected") -> float:
        """Add one sentence to the sums and the counts, and return its log probability."""
        from tagger.trellis.backward import expect

        lattice, nodes = self.lattice(sentence, offsets([len(sentence)])), len(self.states)
        posteriors, edge_counts, log_scales = expect(lattice)
        places = sums.rows[:, None], sums.columns
        np.add.at(sums.table, places, posteriors[1:-1].reshape(len(sentence), nodes))
        counts.initial[:] += edge_counts[:nodes]
        counts.transitions[:] += edge_counts[nodes : -nodes - 1]
        counts.final[:] += edge_counts[-nodes - 1 : -1]
        return float(log_scales.sum())

    @cached_property
    def _without_end(self) -> "Solver":
        return Solver(replace(self.machine, ends=False), self.emissions)

    def next_symbols(self, prefix: IntArray) -> FloatArray:
        """P(each symbol, and last the end | a sentence so far). All 0 if that is impossible."""
        from tagger.trellis.dense.backward import Sums

        machine = self.machine
        shares = np.zeros(len(machine.states))  # P(history | the prefix)
        if len(prefix):
            # With no end to account for, the last token's posteriors depend on the prefix alone.
            unused = Sums(np.zeros((1, 1)), np.zeros_like(prefix), np.zeros_like(self.states))
            found = self._without_end.expect(prefix, offsets([len(prefix)]), unused, edges=False)
            shares[1:] = found.final
        else:
            shares[0] = 1.0
        live = np.flatnonzero(shares)
        rows = machine.transitions.reshape(-1, machine.outcomes)[machine.rows[live]]
        moves = shares[live, None] * rows  # (histories, outcomes)
        emitters = machine.emitters[machine.successors.reshape(-1, machine.outcomes)[live, 1:]]
        weights = np.bincount(emitters.ravel(), moves[:, 1:].ravel(), len(self.emissions.defaults))
        return np.append(self.emissions.mixed(weights), moves[:, 0].sum())

    def confident_states(
        self, symbols: IntArray, bounds: IntArray, tags: IntArray, by_posteriors: bool
    ) -> tuple[IntArray, FloatArray]:
        """Each token's state, and the posterior of its tag. `tags` is each state's.

        The state is that on the best path, or `by_posteriors` the likeliest of the likeliest tag.
        """
        states = np.zeros(len(symbols), np.int32)
        if not by_posteriors:
            states = self.best_states(symbols, bounds)
        confidence = np.zeros(len(symbols))
        for first, posteriors in self._posteriors(symbols, bounds):
            tokens = slice(first, first + len(posteriors))
            masses = _by_tag(posteriors, tags[1:])
            if by_posteriors:
                leading = posteriors * (masses == masses.max(axis=1, keepdims=True))
                states[tokens] = np.where(leading.any(axis=1), leading.argmax(axis=1) + 1, 0)
            confidence[tokens] = masses[np.arange(len(masses)), states[tokens] - 1]
        return states, np.minimum(confidence, 1.0)

    def _posteriors(self, symbols: IntArray, bounds: IntArray) -> Iterator[tuple[int, FloatArray]]:
        """Runs of tokens: the first of each, and its (tokens, states) posteriors."""
        from tagger.trellis.dense.backward import Sums

        width = self.machine.outcomes - 1
        size = max(POSTERIOR_CELLS // width, 1)
        for some in sentence_runs(bounds, size):
            start, count = int(some[0]), int(some[-1] - some[0])
            if count * width > MAX_SIZE:
                raise TooLargeError("nodes")
            table = np.zeros((count, width))
            sums = Sums(table, np.arange(count, dtype=np.int32), self.states - 1)
            self.expect(symbols[start : start + count], some - start, sums, edges=False)
            for first in range(0, count, size):
                yield start + first, table[first : first + size]


def _by_tag(posteriors: FloatArray, tags: IntArray) -> FloatArray:
    """In place of each state's posterior, the sum over the states that have its tag."""
    sizes = np.bincount(tags)
    if sizes.max() == 1:
        return posteriors
    firsts = offsets(sizes)[:-1]
    return np.add.reduceat(posteriors[:, np.argsort(tags, kind="stable")], firsts, axis=1)[:, tags]


def sentence_runs(bounds: IntArray, tokens: int) -> Iterator[Array]:
    """The bounds of runs of whole sentences, each of about this many tokens and none empty."""
    cuts = sorted(set(bounds.searchsorted([*range(0, bounds[-1], tokens), bounds[-1]]).tolist()))
    return (bounds[first : last + 1] for first, last in pairwise(cuts))
