"""`reestimate`: choose where Baum-Welch starts, and run it."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from corpora import DataError
from corpora.batch import Batch
from tagger.base.arrays import FloatArray
from tagger.base.errors import ModelError
from tagger.base.hashing import intern
from tagger.base.tokens import join, keys_of, pack
from tagger.models.interface import UNKNOWN
from tagger.models.metadata import About, Tagset
from tagger.models.model import Model
from tagger.models.table.machine import START, Emissions, Machine
from tagger.models.table.model import TableModel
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
TOLERANCE = 1e-7  # it has converged when a step gains less than this in log likelihood per token
# Many random starts stall with all their states alike. So several take a few steps on the first
# tokens of the data, and the one that gets furthest is chosen.
TRIES, TRIAL_STEPS, TRIAL_TOKENS = 10, 15, 10_000
TRIAL_BUDGET = 1_000_000_000  # edges visited in all the trials, so that a large model gets fewer
TABLE_COST = 30  # re-estimating one emission takes as long as visiting this many edges
SMALL_ALPHABET = 30  # symbols: room for a language's letters and a space


def reestimate(
    model: Model | None,
    sentences: Iterable[Sequence[str]],
    iterations: int = ITERATIONS,
    *,
    states: int | None = None,
    seed: int = 0,
    min_count: int = 1,
    tolerance: float = TOLERANCE,
    jobs: int | None = None,
    report: Report | None = None,
) -> Model:
    """Re-estimate a textbook or hand-written model, or with no model a random one of `states`.

    It stops after `iterations` steps, or at one that gains less than `tolerance` per token. In
    a random model, a word seen fewer than `min_count` times is the unknown word.
    """
    if (model is None) == (states is None):
        raise ValueError("give a model to start from or a number of states, but not both")
    if model is not None and min_count != 1:
        raise ValueError("min_count is for a random start; a given model keeps its own words")
    if iterations < 0:
        raise ValueError("the number of iterations is at least 0")
    texts = [pack([one if isinstance(one, Sequence) else list(one) for one in sentences])]
    start = model or random_model(texts, states or 0, seed, min_count)
    return baum_welch(reestimable(start), texts, iterations, tolerance, jobs, report)


def reestimable(model: Model) -> TableModel:
    if not isinstance(model, TableModel):
        raise ModelError(
            f"a {model.about.estimator} model cannot be re-estimated. Start from a textbook one "
            "(`hmmtag train --estimator textbook`), one written by hand, "
            "or a random one (--states N)."
        )
    return model


def random_model(texts: Sequence[Batch], states: int, seed: int, min_count: int = 1) -> TableModel:
    """A bigram HMM over the symbols of some texts: the most promising of a few random ones."""
    if states < 1:
        raise ValueError("a model needs at least 1 state")
    if min_count < 1:
        raise ValueError("min_count is at least 1")
    words, frequencies = _vocabulary(_symbol_counts(texts), min_count)
    reserve = 0.0 if frequencies[-1] else _unseen_share(words, frequencies)
    check_size(max(len(words), states), states)
    sentences = sum(np.count_nonzero(np.diff(text.bounds)) for text in texts)
    random = np.random.default_rng(seed)
    names = [f"S{state + 1}" for state in range(states)]
    numbers = np.arange(states + 1, dtype=np.int32)
    emitters, successors = np.maximum(numbers - 1, 0), np.tile(numbers, states + 1)
    vocabulary = Vocabulary.of(words)

    def draw() -> TableModel:
        emissions = frequencies[:, None] * random.lognormal(size=(len(frequencies), states))
        emissions *= (1 - reserve) / emissions.sum(axis=0)
        emissions[-1] += reserve
        transitions = random.lognormal(size=(states + 1, states + 1))
        # Sentences end about as often as they do in the data, and none is empty.
        transitions[:, 0] = transitions[:, 1:].sum(axis=1) * sentences / frequencies.sum()
        transitions[0, 0] = 0
        transitions /= transitions.sum(axis=1, keepdims=True)
        return TableModel(
            About("random", order=2, min_count=min_count, settings={"seed": seed}),
            {"native": Tagset.of(names)},
            Machine(
                numbers, numbers, emitters, successors, transitions.ravel(), [START, *names], True
            ),
            Emissions.of(names, emissions),
            vocabulary,
            np.arange(len(frequencies), dtype=np.int32),
        )

    symbols, bounds = observations(first := draw(), texts)
    trial = np.unique(bounds.clip(max=TRIAL_TOKENS))

    def trial_likelihood(model: TableModel) -> float:
        for _ in range(TRIAL_STEPS):
            counts = e_step(model, symbols, trial, 1)
            model = m_step(model, counts)
        return counts.log_likelihood

    step_cost = states * (states * int(trial[-1]) + TABLE_COST * len(frequencies))
    tries = min(TRIES, TRIAL_BUDGET // (TRIAL_STEPS * step_cost))
    if tries < 2:
        return first
    return max([first, *(draw() for _ in range(tries - 1))], key=trial_likelihood)


def _vocabulary(counts: Counter[str], min_count: int) -> tuple[list[str], FloatArray]:
    """The words seen often enough, and their counts followed by that of the unknown word."""
    if not counts:
        raise DataError("there are no sentences to learn from.")
    words = [word for word, count in counts.items() if count >= min_count]
    if not words:
        raise DataError(f"no word is seen {min_count:,} times. Lower --min-count.")
    words = [word for word in words if word != UNKNOWN] or words
    frequencies = [counts[word] for word in words]
    return words, np.array([*frequencies, counts.total() - sum(frequencies)], float)


def _unseen_share(words: list[str], frequencies: FloatArray) -> float:
    """The probability to set aside for new words, where the data has no unknown word to learn from.

    After Good and Turing, new words are about as common as those seen once. An alphabet of single
    characters, such as DNA's, is taken to be complete if it is small or they all recur.
    """
    seen_once = int(np.count_nonzero(frequencies == 1))
    is_alphabet = all(len(word) == 1 for word in words)
    if is_alphabet and (len(words) <= SMALL_ALPHABET or not seen_once):
        return 0.0
    return max(seen_once, 1) / (frequencies.sum() + max(seen_once, 1))


def _symbol_counts(texts: Sequence[Batch]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for text in texts:
        ids, firsts = intern(keys_of(text))
        words = join(text, firsts).split("\0")[:-1]
        for word, count in zip(words, np.bincount(ids).tolist(), strict=True):
            counts[word] += count
    return counts
