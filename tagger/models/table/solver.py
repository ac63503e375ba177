"""A table model as the dense algorithms' tables, and as a lattice for where they give up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.models.table.lattice import SharedEdges, tile
from tagger.models.table.machine import Emissions, Machine
from tagger.trellis.backward import expect
from tagger.trellis.dense import backward as dense
from tagger.trellis.dense.backward import Expected, Sums
from tagger.trellis.dense.steps import logarithms
from tagger.trellis.dense.tables import Emitting, Graph, Tables
from tagger.trellis.dense.viterbi import last_reached
from tagger.trellis.lattice import Lattice

NODE_COST = 8  # a node counts as this many edges, so that a lattice stays in the cache
MOST_ROUNDS, SETTLED = 100_000, 1e-12  # in seeking the stationary distribution


@dataclass(frozen=True, eq=False)
class Solver:
    """Sentence s is `symbols[bounds[s] : bounds[s + 1]]` in every method."""

    machine: Machine
    emissions: Emissions
    from_start: bool = True  # if not, a sentence begins anywhere in running text

    @cached_property
    def tables(self) -> Tables:
        wiring, cells, emissions = self.machine.wiring, self.machine.transitions, self.emissions
        initial = np.zeros(wiring.graph.nodes)
        initial[wiring.entered] = cells[wiring.initial_cells]
        if not self.from_start:
            initial = _long_run_shares(wiring.graph, initial, cells[wiring.edge_cells])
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
    def shared_edges(self) -> SharedEdges:
        return SharedEdges.of(self.log_tables)

    @property
    def states(self) -> IntArray:
        """The state of each node."""
        return self.machine.states[1:]

    def lattice(self, symbols: IntArray, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        observed = symbols[bounds[0] : bounds[-1]]
        cost = NODE_COST if len(bounds) > 2 else 1  # one sentence cannot be split
        if len(observed) * len(self.machine.states) * cost > limit:
            raise TooLargeError("nodes")
        return tile(bounds - bounds[0], observed, self.states, self.log_tables, self.shared_edges)

    def expect(
        self, symbols: IntArray, bounds: IntArray, sums: Sums, edges: bool = True
    ) -> Expected:
        """`dense.backward.expect`, with the doubtful sentences counted too."""
        result = dense.expect(self.tables, symbols, bounds, sums, edges)
        for sentence in result.doubtful.tolist():
            tokens = slice(bounds[sentence], bounds[sentence + 1])
            if last_reached(self.log_tables, symbols[tokens])[0] < tokens.stop - tokens.start:
                log_prob = -np.inf
            else:
                own = sums._replace(rows=sums.rows[tokens])
                log_prob = self._expect_on_lattice(symbols[tokens], own, result)
            result = result._replace(log_likelihood=result.log_likelihood + log_prob)
        return result

    def _expect_on_lattice(self, sentence: IntArray, sums: Sums, counts: Expected) -> float:
        """Add one sentence to the sums and the counts, and return its log probability."""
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


def _long_run_shares(graph: Graph, initial: FloatArray, transitions: FloatArray) -> FloatArray:
    """The chain's stationary distribution, if it starts again wherever it ends.

    Half of the mass stays where it is in each round, so that a periodic chain settles too.
    """
    targets = np.arange(graph.nodes).repeat(np.diff(graph.bounds))
    shares = restart = initial / (initial.sum() or 1)
    for _ in range(MOST_ROUNDS):
        moved = np.bincount(targets, shares[graph.sources] * transitions, graph.nodes)
        moved = moved + max(1 - moved.sum(), 0) * restart
        if np.abs(moved - shares).sum() < SETTLED:
            break
        shares = (shares + moved) / 2
    return shares


def sentence_runs(bounds: IntArray, tokens: int) -> Iterator[Array]:
    """The bounds of runs of whole sentences, each of about this many tokens and none empty."""
    cuts = sorted(set(bounds.searchsorted([*range(0, bounds[-1], tokens), bounds[-1]]).tolist()))
    return (bounds[first : last + 1] for first, last in pairwise(cuts))
