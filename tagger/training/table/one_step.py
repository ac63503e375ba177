"""One Baum-Welch step on one sentence, with its working, for `explain` to show."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.tokens import pack
from tagger.models.table.machine import END
from tagger.models.table.model import TableModel
from tagger.training.table.baum_welch import check_size, e_step, m_step, observations
from tagger.trellis.backward import expect

MOST = 30  # rows or columns of a table; those with the highest counts are shown
MOST_EDGES = 1_000_000  # in a lattice whose transitions are worked out token by token


class Table(NamedTuple):
    rows: list[str]
    columns: list[str]
    cells: FloatArray  # (rows, columns)


class Update(NamedTuple):
    """What a step does to the transitions, or to the emissions."""

    counts: Table  # expected
    totals: FloatArray  # (rows,) of the counts, over the columns that are left out too
    result: Table  # the new probabilities
    left_out: int  # counts above 0 that there was no room for


class Step(NamedTuple):
    # P(a transition leads to a token | the sentence), by token. None if there are too many.
    by_token: Table | None
    transitions: Update
    emissions: Update
    log_before: float  # the sentence's log probability
    log_after: float


def one_step(model: TableModel, words: Sequence[str]) -> Step:
    """The step that `reestimate` would take on this sentence alone, which must be possible."""
    check_size(model.vocabulary_size, len(model.emissions.defaults))
    symbols, bounds = observations(model, [pack([words])])
    counts = e_step(model, symbols, bounds, 1)
    learnt, machine = m_step(model, counts), model.machine

    outcomes = [END, *model.state_names]
    end_last = np.roll(np.arange(len(outcomes)), -1)[: None if model.has_end else -1]
    transitions = _update(
        Table(machine.row_names, [outcomes[i] for i in end_last], counts.transitions[:, end_last]),
        learnt.machine.transitions.reshape(counts.transitions.shape)[:, end_last],
    )
    new_emissions = learnt.emissions.table().T
    emitted = slice(None if new_emissions[:, -1].any() else -1)  # the unknown word, or not
    emissions = _update(
        Table(
            model.emissions.emitter_names,
            model.symbol_names[emitted],
            counts.emissions.T[:, emitted],
        ),
        new_emissions[:, emitted],
    )
    by_token = _by_token(model, words, symbols)
    return Step(by_token, transitions, emissions, counts.log_likelihood, learnt.log_prob(words))


def _update(counts: Table, probabilities: FloatArray) -> Update:
    """Keep the rows that were used, and of many columns only those that were."""
    totals = counts.cells.sum(axis=1)
    rows, columns = _highest(totals), np.arange(len(counts.columns))
    if len(columns) > MOST:
        columns = _highest(counts.cells.sum(axis=0))
    names = [counts.rows[i] for i in rows], [counts.columns[i] for i in columns]
    shown = np.ix_(rows, columns)
    left_out = np.count_nonzero(counts.cells) - np.count_nonzero(counts.cells[shown])
    return Update(
        Table(*names, counts.cells[shown]),
        totals[rows],
        Table(*names, probabilities[shown]),
        int(left_out),
    )


def _highest(totals: FloatArray) -> Array:
    """The places of the highest totals above 0, in their own order."""
    ranked = np.argsort(-totals, kind="stable")[:MOST]
    return np.sort(ranked[totals[ranked] > 0])


def _by_token(model: TableModel, words: Sequence[str], symbols: IntArray) -> Table | None:
    """The textbook's ξ: a row for each token after the first, and a column for each transition."""
    machine, wiring = model.machine, model.machine.wiring
    edges = len(wiring.edge_cells)
    if len(words) < 2 or len(words) * edges > MOST_EDGES:
        return None
    # The columns of the model's lattice share their edges. Give each its own, to be counted apart.
    shared = model.solver.lattice(symbols, offsets([len(symbols)]))
    sizes = shared.last_edges - shared.first_edges
    own, bounds = ranges(shared.first_edges, sizes), offsets(sizes)
    lattice = replace(
        shared,
        first_edges=bounds[:-1],
        last_edges=bounds[1:],
        sources=shared.sources[own],
        log_transitions=shared.log_transitions[own],
    )
    between_tokens = slice(wiring.graph.nodes, -wiring.graph.nodes)
    taken = expect(lattice).edge_counts[between_tokens].reshape(-1, edges)
    used = taken.any(axis=0)
    cells, column_of_edge = np.unique(wiring.edge_cells[used], return_inverse=True)
    if len(cells) > MOST:
        return None
    rows, outcomes = np.divmod(cells, machine.outcomes)
    return Table(
        [f"{number}: {word}" for number, word in enumerate(words[1:], 2)],
        [
            f"{machine.row_names[row]} → {model.state_name(state)}"
            for row, state in zip(rows, outcomes, strict=True)
        ],
        taken[:, used] @ np.eye(len(cells))[column_of_edge],
    )
