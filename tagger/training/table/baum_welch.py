"""Baum-Welch: re-estimating an HMM from untagged sequences, by expectation maximisation.

E step   count how often the model expects each transition and emission to be used
M step   divide each row of counts by its sum, to get the next model
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corpora import DataError
from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, ImpossibleWarning, ModelError
from tagger.base.threads import in_order
from tagger.models.language.scoring import score
from tagger.models.table.machine import Emissions
from tagger.models.table.model import TableModel
from tagger.models.table.solver import sentence_runs
from tagger.trellis.dense.backward import Sums

# A thread takes this many tokens at a time. It is fixed, so that the sums are added up in the same
# order, and round alike, on any number of threads.
BLOCK_TOKENS = 250_000
# After a random start no probability falls below this. Left alone, many would shrink until they
# rounded to 0, and new text would be impossible.
FLOOR = 1e-15

Report = Callable[[int, float], None]  # called with the steps taken and the log likelihood then


class Counts(NamedTuple):
    """What the E step finds."""

    log_likelihood: float
    transitions: FloatArray  # (rows, outcomes)
    emissions: FloatArray  # (symbols, emitters)

    def plus(self, other: "Counts") -> "Counts":
        return Counts(
            self.log_likelihood + other.log_likelihood,
            self.transitions + other.transitions,
            self.emissions + other.emissions,
        )


def baum_welch(
    model: TableModel,
    texts: Sequence[Batch],
    iterations: int,
    tolerance: float,
    jobs: int | None,
    report: Report | None,
) -> TableModel:
    check_size(model.vocabulary_size, len(model.emissions.defaults))
    symbols, bounds = observations(model, texts)
    before = -np.inf
    for step in range(iterations + 1):
        if step == iterations and not report:  # the last E step only measures the result
            break
        counts = e_step(model, symbols, bounds, jobs)
        if counts.log_likelihood == -np.inf:  # only at first: no step makes its data impossible
            symbols, bounds = observations(model, texts, possible_only=True)
            counts = e_step(model, symbols, bounds, jobs)
        if report:
            report(step, counts.log_likelihood)
        if step == iterations or counts.log_likelihood - before < tolerance * len(symbols):
            break
        before = counts.log_likelihood
        model = m_step(model, counts)
    return model


def check_size(symbols: int, emitters: int) -> None:
    if symbols * emitters > MAX_SIZE // 4:
        raise ModelError(
            f"{emitters:,} states are too many to re-estimate over {symbols:,} symbols. Use fewer."
        )


def observations(
    model: TableModel, texts: Sequence[Batch], possible_only: bool = False
) -> tuple[IntArray, IntArray]:
    """The symbols of the sentences that are not empty, and their bounds."""
    symbols, lengths = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    faults: list[str] = []
    for text in texts:
        sizes = np.diff(text.bounds)
        kept = sizes > 0
        symbols.append(model.symbols.take(model.vocabulary.find(text)))
        if possible_only:
            scored = score(model, text)
            faults += [why for sentence, why in scored.faults.items() if kept[sentence]]
            kept &= scored.log_probs > -np.inf
            symbols[-1] = symbols[-1][np.repeat(kept, sizes)]
        lengths.append(sizes[kept])
    bounds = offsets(np.concatenate(lengths))
    if len(bounds) == 1:
        why = f": each is impossible under the model. In the first, {faults[0]}" if faults else ""
        raise DataError(f"there are no sentences to learn from{why}.")
    if faults:
        count = len(faults)
        message = f"1 impossible sentence is left out: {faults[0]}."
        if count > 1:
            message = f"{count:,} impossible sentences are left out. In the first, {faults[0]}."
        warnings.warn(message, ImpossibleWarning, stacklevel=4)
    return np.concatenate(symbols), bounds


def e_step(model: TableModel, symbols: IntArray, bounds: IntArray, jobs: int | None) -> Counts:
    machine, wiring = model.machine, model.machine.wiring
    shape = model.vocabulary_size + 1, len(model.emissions.defaults)
    totals: list[Counts] = []

    def count(block: IntArray) -> Counts:
        observed, emissions = symbols[block[0] : block[-1]], np.zeros(shape)
        sums = Sums(emissions, rows=observed, columns=machine.emitters[1:])
        expected = model.solver.expect(observed, block - block[0], sums)
        cells = np.zeros(len(machine.transitions))
        np.add.at(cells, wiring.edge_cells, expected.transitions)
        np.add.at(cells, wiring.initial_cells, expected.initial[wiring.entered])
        if machine.ends:
            np.add.at(cells, wiring.final_cells, expected.final)
        return Counts(expected.log_likelihood, cells.reshape(-1, machine.outcomes), emissions)

    def add(counts: Counts) -> None:
        totals.append(totals.pop().plus(counts) if totals else counts)

    in_order(count, add, sentence_runs(bounds, BLOCK_TOKENS), jobs)
    return totals[0]


def m_step(model: TableModel, counts: Counts) -> TableModel:
    """The next model. A row that was never used stays as it was."""
    floor = FLOOR if model.about.estimator == "random" else 0.0
    old_rows = model.machine.transitions.reshape(counts.transitions.shape)
    rows = _normalised(_floored(counts.transitions.T, old_rows.T > 0, floor), 1.0).T
    unused = ~counts.transitions.any(axis=1)
    rows[unused] = old_rows[unused]
    steps = model.about.settings.get("reestimated", 0) + 1
    return replace(
        model,
        about=replace(model.about, settings=model.about.settings | {"reestimated": steps}),
        machine=model.machine.with_transitions(rows.ravel()),
        emissions=_next_emissions(model, counts.emissions, floor),
    )


def _next_emissions(model: TableModel, counts: FloatArray, floor: float) -> Emissions:
    """Some symbols that the data lacks keep their probabilities, so that new text stays possible.

    They are the unknown-word event, and in a model smoothed by add-k every word. The other symbols
    share what is left. That is still a maximisation, so the likelihood still cannot fall.
    """
    old = model.emissions
    if model.about.settings.get("add_k"):
        kept = counts.sum(axis=1) == 0
        kept_rows = old.table()[kept]
    else:
        kept = np.zeros(len(counts), bool)
        kept[-1] = not counts[-1].any()
        kept_rows = old.column(len(counts) - 1)[None][: int(kept[-1])]
    left = np.maximum(1 - kept_rows.sum(axis=0), 0)
    table = _normalised(_floored(counts, ~kept[:, None], floor), left)
    table[kept] = kept_rows
    if (unused := ~counts.any(axis=0)).any():
        table[:, unused] = old.table()[:, unused]
    return Emissions.of(old.emitter_names, table)


def _floored(counts: FloatArray, allowed: Array, floor: float) -> FloatArray:
    """Raise each allowed count to at least this share of its column."""
    return np.maximum(counts, allowed * (floor * counts.sum(axis=0))) if floor else counts


def _normalised(counts: FloatArray, mass: FloatArray | float) -> FloatArray:
    """Scale each column to sum to `mass`. A column of zeros stays so."""
    totals = counts.sum(axis=0)
    result = counts / np.where(totals > 0, totals, 1)
    result *= mass
    return result
