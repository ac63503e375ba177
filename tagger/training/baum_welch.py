"""Baum-Welch: re-estimating an HMM from untagged sequences, by expectation maximisation."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from corpora import DataError
from tagger.models.about import About, Tagset
from tagger.models.checks import ModelError
from tagger.models.decoding import Prepared, lattices, score
from tagger.models.hashing import intern
from tagger.models.model import UNKNOWN, ImpossibleWarning, Model
from tagger.models.spans import Text, join, keys_of, offsets, pack
from tagger.models.table import START, Emissions, Machine, TableModel
from tagger.models.threads import in_order
from tagger.models.tiling import count_emissions
from tagger.models.vocabulary import Vocabulary
from tagger.trellis.forward import expect, forward
from tagger.trellis.lattice import MAX_SIZE, FloatArray, IntArray

ITERATIONS = 100
TOLERANCE = 1e-7  # it has converged when a step gains less than this in log likelihood a token
BLOCK_TOKENS = 250_000  # a thread's share. Fixed, so that sums round alike on any number of them
# Many random starts stall where the states are all alike, so a few are tried on part of the data.
TRIES, TRIAL_STEPS, TRIAL_TOKENS = 10, 15, 10_000
TRIAL_BUDGET = 1_000_000_000  # edges visited in all the trials, so that a large model gets fewer
TABLE_COST = 30  # of re-estimating one emission, in edges

Report = Callable[[int, float], None]  # called with the steps taken and the log likelihood then


def reestimate(
    model: Model | None,
    sentences: Iterable[Sequence[str]],
    iterations: int = ITERATIONS,
    *,
    states: int | None = None,
    seed: int = 0,
    tolerance: float = TOLERANCE,
    jobs: int | None = None,
    report: Report | None = None,
) -> Model:
    """Re-estimate a textbook or hand-written model, or with no model a random one of `states`.

    It stops after `iterations` steps, or at one that gains less than `tolerance` a token.
    """
    if (model is None) == (states is None):
        raise ValueError("give a model to start from or a number of states, but not both")
    if iterations < 0:
        raise ValueError("the number of iterations is at least 0")
    texts = [pack([one if isinstance(one, Sequence) else list(one) for one in sentences])]
    start = model or random_model(texts, states or 0, seed)
    return baum_welch(reestimable(start), texts, iterations, tolerance, jobs, report)


def reestimable(model: Model) -> TableModel:
    if not isinstance(model, TableModel):
        raise ModelError(
            f"a {model.about.estimator} model cannot be re-estimated. Start from a textbook one "
            "(`hmmtag train --estimator textbook`), one written by hand, "
            "or a random one (--states N)."
        )
    return model


def random_model(texts: Sequence[Text], states: int, seed: int) -> TableModel:
    """A bigram HMM over the symbols of some texts: the most promising of a few random ones."""
    if states < 1:
        raise ValueError("a model needs at least 1 state")
    counts = _symbol_counts(texts)
    if not counts:
        raise DataError("there are no sentences to learn from.")
    unknown = counts.pop(UNKNOWN, 0) if len(counts) > 1 else 0
    _check_size(max(len(counts), states), states)
    sentences = sum(np.count_nonzero(np.diff(text.bounds)) for text in texts)
    random = np.random.default_rng(seed)
    names = [f"S{state + 1}" for state in range(states)]
    numbers = np.arange(states + 1, dtype=np.int32)
    emitters, successors = np.maximum(numbers - 1, 0), np.tile(numbers, states + 1)
    frequencies, vocabulary = np.array([*counts.values(), unknown]), Vocabulary.of(list(counts))

    def draw() -> TableModel:
        emissions = frequencies[:, None] * random.lognormal(size=(len(frequencies), states))
        transitions = random.lognormal(size=(states + 1, states + 1))
        transitions[:, 0] = transitions[:, 1:].sum(axis=1) * sentences / frequencies.sum()
        transitions[0, 0] = 0
        transitions /= transitions.sum(axis=1, keepdims=True)
        return TableModel(
            About("random", order=2, settings={"seed": seed}),
            {"native": Tagset.of(names)},
            Machine(
                numbers, numbers, emitters, successors, transitions.ravel(), [START, *names], True
            ),
            Emissions.of(names, emissions / emissions.sum(axis=0)),
            vocabulary,
            np.arange(len(frequencies), dtype=np.int32),
        )

    symbols, bounds = _observations(first := draw(), texts)
    trial = np.unique(bounds.clip(max=TRIAL_TOKENS))

    def promise(model: TableModel) -> float:
        for _ in range(TRIAL_STEPS):
            log_likelihood, *expected = _expect(model, symbols, trial, 1)
            model = _maximise(model, *expected)
        return log_likelihood

    step_cost = states * (states * int(trial[-1]) + TABLE_COST * len(frequencies))
    tries = min(TRIES, TRIAL_BUDGET // (TRIAL_STEPS * step_cost))
    return first if tries < 2 else max([first, *(draw() for _ in range(tries - 1))], key=promise)


def _symbol_counts(texts: Sequence[Text]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for text in texts:
        ids, firsts = intern(keys_of(text))
        words = join(text, firsts).split("\0")[:-1]
        for word, count in zip(words, np.bincount(ids).tolist(), strict=True):
            counts[word] += count
    return counts


def baum_welch(
    model: TableModel,
    texts: Sequence[Text],
    iterations: int,
    tolerance: float,
    jobs: int | None,
    report: Report | None,
) -> TableModel:
    _check_size(model.vocabulary_size, len(model.emissions.defaults))
    symbols, bounds = _observations(model, texts)
    taken = model.about.settings.get("reestimated", 0)
    before = -np.inf
    for step in range(iterations + 1):
        if step == iterations and not report:
            break
        log_likelihood, transitions, emissions = _expect(model, symbols, bounds, jobs)
        if log_likelihood == -np.inf:  # only at the start: no step makes its data impossible
            symbols, bounds = _observations(model, texts, possible_only=True)
            log_likelihood, transitions, emissions = _expect(model, symbols, bounds, jobs)
        if report:
            report(step, log_likelihood)
        if step == iterations or log_likelihood - before < tolerance * len(symbols):
            break
        before = log_likelihood
        about = replace(
            model.about, settings=model.about.settings | {"reestimated": taken + step + 1}
        )
        model = replace(_maximise(model, transitions, emissions), about=about)
    return model


def _check_size(symbols: int, emitters: int) -> None:
    if symbols * emitters > MAX_SIZE // 4:
        raise ModelError(
            f"{emitters:,} states are too many to re-estimate over {symbols:,} symbols. Use fewer."
        )


def _observations(
    model: TableModel, texts: Sequence[Text], possible_only: bool = False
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


def _expect(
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


def _maximise(model: TableModel, transitions: FloatArray, emissions: FloatArray) -> TableModel:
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
