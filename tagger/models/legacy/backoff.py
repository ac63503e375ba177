"""Transitions of order 3 or 4 in a file of format 1: smoothed levels, found by their hashes.

On first use its n-grams are recovered, and each event's weights are looked up by one of them.
"""

from dataclasses import dataclass

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex, Keys, combine
from tagger.models.legacy.recovery import context_keys, recover_grams
from tagger.models.refined import smoothing
from tagger.models.refined.higher.packing import pack
from tagger.models.refined.higher.trie import (
    STATE_BACKOFF,
    HigherOrder,
    TrieTransitions,
    check_backoff,
    patterns_of,
)
from tagger.models.refined.tables import Tables, Views, group
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class Level:
    """P(outcome | context) = α(context, outcome) + γ(context) · Σ weight · P(outcome | less)."""

    pattern: str  # as in `refined/tables.py`
    backoff: dict[str, float]  # the patterns of lower levels, and their weights
    contexts: Keys  # (contexts,)
    gammas: Array  # (contexts + 1,) float32; the last, 1, is for an unseen context
    events: Keys  # (events,)
    alphas: Array  # (events + 1,) float32; the last, 0, is for an unseen event

    def __post_init__(self) -> None:
        require(all(0 <= weight <= 1 for weight in self.backoff.values()), "levels")
        check("levels", self.contexts, np.int64)
        check("levels", self.events, np.int64)
        check("levels", self.gammas, np.float32, len(self.contexts) + 1, 0, 2)
        check("levels", self.alphas, np.float32, len(self.events) + 1, 0, 2)

    def ratios(self, views: Views, grams: list[IntArray], of_states: bool) -> Array:
        """α / γ for the event of each n-gram; at the lowest level, α."""
        *history, states = grams
        contexts = context_keys(views, self.pattern, history or [states])
        outcomes = views.tags[states]
        if of_states:
            contexts, outcomes = combine(contexts, outcomes), states
        alphas = self.alphas[KeyIndex(self.events).find(combine(contexts, outcomes))]
        gammas = self.gammas[KeyIndex(self.contexts).find(contexts)]
        return alphas / np.maximum(gammas, 1e-30) if self.backoff else alphas


@dataclass(frozen=True, eq=False)
class BackoffTransitions(HigherOrder):
    views: Views
    tag_levels: list[Level]  # for P(t′ | history), each after those that it backs off to
    state_levels: list[Level]  # for P(s′ | t′, history)

    def __post_init__(self) -> None:
        require(isinstance(self.views, Views) and self.order in (3, 4), "levels")
        factors = self.tag_levels, self.state_levels
        check_backoff(self.order, *({one.pattern: one.backoff for one in some} for some in factors))

    def __len__(self) -> int:
        return len(self.views)

    @property
    def order(self) -> int:
        return len(self.tag_levels[-1].pattern) + 1

    def laid_out(self) -> TrieTransitions:
        views, factors = self.views, (self.tag_levels, self.state_levels)
        whole = [one for one in self.state_levels if set(one.pattern) == {"s"}]
        grams = recover_grams(views, [(one.contexts, one.events) for one in whole])
        require(len(grams[0]), "levels")
        grouped = {p: group(views, grams, p, p in STATE_BACKOFF) for p in patterns_of(self.order)}
        ratios = {}
        for of_states in False, True:
            for level in factors[of_states][1:]:
                _, *events = grouped[level.pattern]
                examples = [column[events[of_states].examples] for column in grams]
                found = level.ratios(views, examples, of_states)
                ratios[smoothing.Level(of_states, level.pattern)] = found

        a_state = np.zeros(views.tag_count, np.int32)  # of each tag
        a_state[views.tags] = views.states
        tables = Tables(
            smoothing.with_ratios({pattern: one.table for pattern, one in grouped.items()}, ratios),
            self.tag_levels[0].ratios(views, [a_state], False),
            self.state_levels[0].ratios(views, [views.states], True),
            smoothing.mixtures_of(level.backoff for factor in factors for level in factor),
        )
        return pack(views, self.order, tables)
