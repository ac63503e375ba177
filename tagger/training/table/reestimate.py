"""`reestimate`: choose where Baum-Welch starts, and run it."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from corpora import DataError
from corpora.batch import Batch
from tagger.base.errors import ModelError
from tagger.base.hashing import intern
from tagger.base.tokens import join, keys_of, pack
from tagger.models.interface import UNKNOWN
from tagger.models.metadata import About, Tagset
from tagger.models.model import Model
from tagger.models.table.model import START, Emissions, Machine, TableModel
from tagger.models.vocabulary import Vocabulary
from tagger.training.table.baum_welch import (
    Report,
    baum_welch,
    check_size,
    e_step,
    m_step,
    observations,
)

ITERATIONS = 100
TOLERANCE = 1e-7  # it has converged when a step gains less than this in log likelihood a token
# Many random starts stall where the states are all alike, so a few are tried on part of the data.
TRIES, TRIAL_STEPS, TRIAL_TOKENS = 10, 15, 10_000
TRIAL_BUDGET = 1_000_000_000  # edges visited in all the trials, so that a large model gets fewer
TABLE_COST = 30  # of re-estimating one emission, in edges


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


def random_model(texts: Sequence[Batch], states: int, seed: int) -> TableModel:
    """A bigram HMM over the symbols of some texts: the most promising of a few random ones."""
    if states < 1:
        raise ValueError("a model needs at least 1 state")
    counts = _symbol_counts(texts)
    if not counts:
        raise DataError("there are no sentences to learn from.")
    unknown = counts.pop(UNKNOWN, 0) if len(counts) > 1 else 0
    check_size(max(len(counts), states), states)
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

    symbols, bounds = observations(first := draw(), texts)
    trial = np.unique(bounds.clip(max=TRIAL_TOKENS))

    def promise(model: TableModel) -> float:
        for _ in range(TRIAL_STEPS):
            log_likelihood, *expected = e_step(model, symbols, trial, 1)
            model = m_step(model, *expected)
        return log_likelihood

    step_cost = states * (states * int(trial[-1]) + TABLE_COST * len(frequencies))
    tries = min(TRIES, TRIAL_BUDGET // (TRIAL_STEPS * step_cost))
    return first if tries < 2 else max([first, *(draw() for _ in range(tries - 1))], key=promise)


def _symbol_counts(texts: Sequence[Batch]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for text in texts:
        ids, firsts = intern(keys_of(text))
        words = join(text, firsts).split("\0")[:-1]
        for word, count in zip(words, np.bincount(ids).tolist(), strict=True):
            counts[word] += count
    return counts
