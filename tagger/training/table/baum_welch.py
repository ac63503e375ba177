"""Baum-Welch: re-estimating an HMM from untagged sequences, by expectation maximisation."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from corpora import DataError
from corpora.batch import Batch
from tagger.base.arrays import FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, ImpossibleWarning, ModelError
from tagger.base.threads import in_order
from tagger.models.inference import lattices, score
from tagger.models.interface import Prepared
from tagger.models.table.lattice import count_emissions
from tagger.models.table.model import Emissions, TableModel
from tagger.trellis.forward import expect, forward

BLOCK_TOKENS = 250_000  # a thread's share. Fixed, so that sums round alike on any number of them

Report = Callable[[int, float], None]  # called with the steps taken and the log likelihood then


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
    taken = model.about.settings.get("reestimated", 0)
    before = -np.inf
    for step in range(iterations + 1):
        if step == iterations and not report:
            break
        log_likelihood, transitions, emissions = e_step(model, symbols, bounds, jobs)
        if log_likelihood == -np.inf:  # only at the start: no step makes its data impossible
            symbols, bounds = observations(model, texts, possible_only=True)
            log_likelihood, transitions, emissions = e_step(model, symbols, bounds, jobs)
        if report:
            report(step, log_likelihood)
        if step == iterations or log_likelihood - before < tolerance * len(symbols):
            break
        before = log_likelihood
        about = replace(
            model.about, settings=model.about.settings | {"reestimated": taken + step + 1}
        )
        model = replace(m_step(model, transitions, emissions), about=about)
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
        if possible_only:
            scored = score(model, text)
            faults += [why for sentence, why in scored.faults.items() if kept[sentence]]
            kept &= scored.log_probs > -np.inf
        symbols.append(model.symbols.take(model.vocabulary.find(text))[np.repeat(kept, sizes)])
        lengths.append(sizes[kept])
    bounds = offsets(np.concatenate(lengths))
    if len(bounds) == 1:
        why = f": each is impossible under the model. In the first, {faults[0]}" if faults else ""
        raise DataError(f"there are no sentences to learn from{why}.")
    if faults:
        message = f"{len(faults):,} impossible sentences are left out. In the first, {faults[0]}."
        warnings.warn(message, ImpossibleWarning, stacklevel=4)
    return np.concatenate(symbols), bounds


def e_step(
    model: TableModel, symbols: IntArray, bounds: IntArray, jobs: int | None
) -> tuple[float, FloatArray, FloatArray]:
    """The log likelihood, and the expected counts: (rows, outcomes) and (symbols, emitters)."""
    machine = model.machine
    places, emitters = machine.edges[2], machine.emitters[1:]
    shape = model.vocabulary_size + 1, len(model.emissions.defaults)
    prepared = Prepared(symbols, lambda some, limit, _: model.lattice(symbols, some, limit))
    totals = [np.zeros(1), np.zeros(len(places)), np.zeros(shape)]

    def count(block: IntArray) -> list[FloatArray]:
        log_likelihood, edges, emissions = (np.zeros(total.shape) for total in totals)
        for first, lattice in lattices(prepared, block):
            sums = forward(lattice)
            expected = expect(lattice, sums)
            log_likelihood += sums.log_probs.sum()
            edges += expected.edge_counts
            observed = symbols[block[first] :][: lattice.tokens]
            count_emissions(lattice, expected.posteriors, observed, emitters, emissions)
        return [log_likelihood, edges, emissions]

    def add(counts: list[FloatArray]) -> None:
        for total, part in zip(totals, counts, strict=True):
            total += part

    cuts = np.unique(np.searchsorted(bounds, [*range(0, bounds[-1], BLOCK_TOKENS), bounds[-1]]))
    in_order(count, add, (bounds[a : b + 1] for a, b in pairwise(cuts)), jobs)
    cells = np.bincount(places, totals[1], len(machine.transitions))
    transitions = cells.astype(float, copy=False).reshape(-1, machine.outcomes)
    transitions[:, 0] *= machine.ends
    return float(totals[0][0]), transitions, totals[2]


def m_step(model: TableModel, transitions: FloatArray, emissions: FloatArray) -> TableModel:
    """Counts to probabilities. A row that was never used stays as it was.

    In a smoothed model so does a word that the data lacks, or the model could tag nothing new.
    That is still a maximisation, over the other words, so the likelihood still cannot fall.
    """
    old = model.emissions
    table = np.tile(old.defaults, (len(emissions), 1))
    table[old.symbols, old.emitters] = old.probabilities
    free = emissions.any(axis=1) if model.about.settings.get("add_k") else np.ones(len(table), bool)
    table[free] = _normalised(emissions[free].T, table[free].T, 1 - table[~free].sum(axis=0)).T
    rows = _normalised(transitions, model.machine.transitions.reshape(transitions.shape), 1.0)
    machine = replace(model.machine, transitions=rows.ravel())
    return replace(model, machine=machine, emissions=Emissions.of(old.emitter_names, table))


def _normalised(counts: FloatArray, old: FloatArray, mass: FloatArray | float) -> FloatArray:
    totals = counts.sum(axis=1, keepdims=True)
    used = totals > 0
    return np.where(used, counts / np.where(used, totals, 1) * np.reshape(mass, (-1, 1)), old)
