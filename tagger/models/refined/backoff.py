"""Transitions as two factors that each back off through smoothed levels, found by their hashes.

    P(s′ | history) = P(t′ | history) · P(s′ | t′, history)        where t′ is the tag of s′

This form is never used for tagging as it is. Training packs it for order 2, and a format 1 file of
order 3 or 4, which holds it, is packed when first used.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.hashing import KeyIndex, Keys, combine, intern
from tagger.models.refined.higher.packing import Factors, HigherOrder, check_levels
from tagger.models.refined.smoothing import Estimate, Views, keys_of
from tagger.models.validation import check, require

__all__ = ["BackoffTransitions", "Level", "Views"]


@dataclass(frozen=True, eq=False)
class Level:
    """P(outcome | context) = α(context, outcome) + γ(context) · Σ weight · P(outcome | less).

    `pattern` has a letter for each state of the history that the context looks at, oldest first:
    s for the state, f for its form (tag and lower-cased word), t for its tag, - for nothing.
    """

    pattern: str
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

    @cached_property
    def context_index(self) -> KeyIndex:
        return KeyIndex(self.contexts)

    @cached_property
    def event_index(self) -> KeyIndex:
        return KeyIndex(self.events)

    def probability(
        self, contexts: Keys, outcomes: Array, lower: dict[str, FloatArray]
    ) -> FloatArray:
        """`lower` has the probabilities of the same outcomes at the levels below, by pattern."""
        result = self.alphas[self.event_index.find(combine(contexts, outcomes))].astype(float)
        gammas = self.gammas[self.context_index.find(contexts)]
        for pattern, weight in self.backoff.items():
            result += weight * lower[pattern] * gammas
        return result

    def with_examples(self, context_keys: Keys, event_keys: Keys) -> Estimate:
        """The level as far as some n-grams, given by their keys, are examples of it."""
        contexts = KeyIndex(self.contexts).find(context_keys)
        events = KeyIndex(self.events).find(event_keys)
        found = np.flatnonzero((contexts >= 0) & (events >= 0)).astype(np.int32)
        examples = found[intern(event_keys[found])[1]]
        event_contexts, firsts = intern(context_keys[examples])
        gammas, alphas = self.gammas[contexts[examples[firsts]]], self.alphas[events[examples]]
        return Estimate(self.backoff, examples[firsts], gammas, examples, event_contexts, alphas)


@dataclass(frozen=True, eq=False)
class BackoffTransitions(HigherOrder):
    views: Views
    tag_levels: list[Level]  # for P(t′ | history), each after those that it backs off to
    state_levels: list[Level]  # for P(s′ | t′, history)

    def __post_init__(self) -> None:
        require(isinstance(self.views, Views) and 2 <= self.order <= 4, "levels")
        factors = self.tag_levels, self.state_levels
        check_levels(self.order, *({one.pattern: one.backoff for one in some} for some in factors))

    @property
    def order(self) -> int:
        return len(self.tag_levels[-1].pattern) + 1

    def factors(self) -> Factors:
        from tagger.models.refined.higher.recovery import recover_grams

        require(self.order > 2, "levels")
        whole = [one for one in self.state_levels if set(one.pattern) == {"s"}]
        grams = recover_grams(self.views, [(one.contexts, one.events) for one in whole])
        return Factors(
            grams,
            self._estimates(self.tag_levels, grams, of_states=False),
            self._estimates(self.state_levels, grams, of_states=True),
        )

    def _estimates(
        self, levels: list[Level], grams: list[IntArray], of_states: bool
    ) -> dict[str, Estimate]:
        return {
            level.pattern: level.with_examples(
                *keys_of(self.views, level.pattern, grams, of_states)
            )
            for level in levels
        }
