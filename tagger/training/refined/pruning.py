"""What each entry of a model is worth, so that a size budget can drop those that are worth least.

An entry's worth is the log probability, in nats, that as much new text as the corpus would lose
without it, for each byte that it takes.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.refined.backoff import BackoffTransitions, Level
from tagger.models.refined.smoothing import Views, keys_of
from tagger.training.counts import Counts
from tagger.training.refined.emissions import DISCOUNT

WORD_BYTES, EVENT_BYTES = 32, 5  # about what each takes in the file
# A dropped word costs its tag's surprisal under the guesser, and this for having to be spelt out.
SPELLING_NATS = 0.5
WORD_FACTOR = 5.0  # a nat about a word's tag is worth this many about its neighbours, to a tagger
COMMONEST = 50  # words that are never dropped


def word_worths(counts: Counts, seen_q: FloatArray) -> FloatArray:
    """`seen_q` is the guesser's q for each pair. A word with states of its own has to stay."""
    nats = (counts.pair_weights - DISCOUNT) * (SPELLING_NATS - np.log(seen_q))
    worths = np.bincount(counts.pair_words, nats) * WORD_FACTOR / WORD_BYTES
    worths[: max(counts.state_owners.max() + 1, COMMONEST)] = np.inf
    return worths


class Events:
    """The events of smoothed transitions, each with its worth.

    A dropped event gives its mass α to its context's γ, so each distribution still sums to 1.
    """

    def __init__(self, smoothed: BackoffTransitions, grams: list[IntArray], counts: Array) -> None:
        self.factors = [
            list(_weighed(smoothed.views, levels, of_states, grams, counts))
            for levels, of_states in ((smoothed.tag_levels, False), (smoothed.state_levels, True))
        ]

    @property
    def worths(self) -> FloatArray:
        return np.concatenate([worths for factor in self.factors for _, _, worths in factor])

    def pruned(self, least_worth: float) -> list[list[Level]]:
        """The levels of each factor."""
        return [
            [_keeping(level, contexts, worths >= least_worth) for level, contexts, worths in factor]
            for factor in self.factors
        ]


def _weighed(
    views: Views, levels: list[Level], of_states: bool, grams: list[IntArray], counts: Array
) -> Iterator[tuple[Level, IntArray, FloatArray]]:
    """Each level, with the place of each event's context and the event's worth."""
    outcomes = grams[-1] if of_states else views.tags[grams[-1]]
    probabilities: dict[str, FloatArray] = {}  # of each n-gram, by level
    for level in levels:
        keys, events = keys_of(views, level.pattern, grams, of_states)
        probabilities[level.pattern] = level.probability(keys, outcomes, probabilities)
        examples = np.empty(len(level.events), np.intp)  # an n-gram of each event
        examples[level.event_index.find(events)] = np.arange(len(keys))
        gram_contexts = level.context_index.find(keys)
        contexts = gram_contexts[examples]
        if level.pattern == "" or (level.pattern == "t" and not of_states):
            yield level, contexts, np.full(len(examples), np.inf)  # these are stored densely
            continue
        alphas, kept = level.alphas[:-1], probabilities[level.pattern][examples]
        lower = sum(w * probabilities[pattern][examples] for pattern, w in level.backoff.items())
        dropped = (level.gammas[contexts] + alphas) * lower
        uses = np.bincount(gram_contexts, counts)[contexts] * alphas
        yield level, contexts, uses * np.log(kept / dropped) / EVENT_BYTES


def _keeping(level: Level, contexts: IntArray, kept: Array) -> Level:
    alphas = level.alphas[:-1]
    gammas = level.gammas[:-1] + np.bincount(contexts, alphas * ~kept)
    used = np.bincount(contexts, kept) > 0
    return replace(
        level,
        contexts=level.contexts[used],
        gammas=np.append(gammas[used], 1).astype(np.float32),
        events=level.events[kept],
        alphas=np.append(alphas[kept], 0).astype(np.float32),
    )
