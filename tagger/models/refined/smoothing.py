"""Interpolated modified Kneser-Ney smoothing (Chen and Goodman, 1998): from n-grams to levels.

A model of order 3 or 4 is saved as its n-grams and smoothed when it is opened. So the formulas
here are part of the file format, while the recipes are saved in each file.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, take
from tagger.base.hashing import Keys, combine, intern
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class Views:
    """What a context may see of each state."""

    states: IntArray  # itself, or the original of a copied state
    forms: IntArray  # its tag and its lower-cased word
    tags: IntArray

    def __post_init__(self) -> None:
        for view in self.states, self.forms, self.tags:
            check("states", view, np.int32, len(self.states), 0, len(self.states))

    def of(self, letter: str) -> IntArray:
        """The view for a letter of a pattern."""
        return {"s": self.states, "f": self.forms, "t": self.tags}[letter]

    def context(self, pattern: str, history: list[Array]) -> Keys:
        """The key of each history under a pattern. `history` has a column for each position."""
        keys = np.zeros(len(history[0]), np.int64)
        for letter, states in zip(pattern, history[len(history) - len(pattern) :], strict=True):
            if letter != "-":
                keys = combine(keys, self.of(letter).take(states))
        return keys


@dataclass(frozen=True)
class Recipe:
    """How to estimate a level."""

    backoff: dict[str, float]  # the patterns of lower levels, and their weights
    # Count the distinct events of this finer level, if the order has it, and not tokens.
    counts: str | None = None
    # Moves each discount this share of the way to its whole count. The usual estimate assumes that
    # new text is like a held-out token; another document is less like the training data than that.
    caution: float = 0.0
    trust: float = 1.0  # the rest of the level's mass goes to its backoff however much it has seen

    def __post_init__(self) -> None:
        shares = [*self.backoff.values(), self.caution, self.trust]
        require(all(0 <= share <= 1 for share in shares) and self.trust > 0, "levels")
        require(isinstance(self.counts, str | None), "levels")


class Estimate(NamedTuple):
    """A level. An *event* is a context with an outcome; each of both has an n-gram as example."""

    backoff: dict[str, float]
    context_examples: IntArray  # (contexts,)
    gammas: Array  # (contexts,) float32
    event_examples: IntArray  # (events,)
    event_contexts: IntArray  # (events,)
    alphas: Array  # (events,) float32


def keys_of(
    views: Views, pattern: str, grams: list[IntArray], of_states: bool
) -> tuple[Keys, Keys]:
    """Each n-gram's context and event, in the factor that predicts states or that of tags."""
    *history, states = grams
    contexts, outcomes = views.context(pattern, history), take(views.tags, states)
    if of_states:
        contexts, outcomes = combine(contexts, outcomes), states
    return contexts, combine(contexts, outcomes)


def estimate(
    views: Views, grams: list[IntArray], counts: Array, recipes: dict[str, Recipe], of_states: bool
) -> dict[str, Estimate]:
    """One factor's levels, by pattern, from the distinct n-grams and how often each was seen."""
    levels: dict[str, Estimate] = {}
    for pattern, recipe in reversed(recipes.items()):
        if finer := levels.get(recipe.counts or "?"):
            chosen, weights = finer.event_examples, None
            some = [take(column, chosen) for column in grams]
        else:
            chosen, weights, some = np.arange(len(counts), dtype=np.int32), counts, grams
        contexts, events = keys_of(views, pattern, some, of_states)
        event_ids, firsts = intern(events)
        event_contexts, context_firsts = intern(contexts.take(firsts))
        gammas, alphas = _interpolate(recipe, np.bincount(event_ids, weights), event_contexts)
        examples = take(chosen, firsts)
        levels[pattern] = Estimate(
            recipe.backoff, take(examples, context_firsts), gammas, examples, event_contexts, alphas
        )
    return dict(reversed(levels.items()))


def _interpolate(recipe: Recipe, counts: Array, contexts: IntArray) -> tuple[Array, Array]:
    """γ for each context and α for each event, from the events' counts and contexts.

    α(context, outcome) = (count − discount) / count(context)
    γ(context)          = Σ discount / count(context)
    """
    totals = np.bincount(contexts, counts)
    # The lowest level has seen every outcome, so it keeps all its mass.
    taken = discounts(counts, recipe.caution) if recipe.backoff else np.zeros(len(counts))
    taken += (1 - recipe.trust) * (counts - taken)
    gammas = np.bincount(contexts, taken) / totals
    alphas = (counts - taken) / totals.take(contexts)
    return gammas.astype(np.float32), alphas.astype(np.float32)


def discounts(counts: Array, caution: float) -> Array:
    """What to take from each count. With n(c) the number of events that were seen c times,

    D(c) = c − (c + 1) · Y · n(c + 1) / n(c)    for c = 1, 2, and 3 or more
    Y    = n(1) / (n(1) + 2 · n(2))
    """
    capped = np.minimum(counts, 5).astype(np.intp)
    n = np.bincount(capped, minlength=6) + 1.0  # one more of each, so that none is 0
    c = np.arange(1, 4)
    y = n[1] / (n[1] + 2 * n[2])
    usual = np.clip(c - (c + 1) * y * n[c + 1] / n[c], 0.3, c - 0.05)  # for a small corpus
    return (usual + caution * (c - usual)).take(capped - 1, mode="clip")
