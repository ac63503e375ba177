"""Transitions by interpolated modified Kneser-Ney smoothing (Chen and Goodman)."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, combine, intern
from tagger.models.refined.backoff import BackoffTransitions, Level, Views


class Recipe(NamedTuple):
    """How to estimate a `Level`."""

    backoff: dict[str, float]
    # Count the distinct events of this finer level, if the order has it, and not tokens.
    counts: str | None = None
    # Pushes each discount this share of the way to its whole count. The usual estimate assumes that
    # new text is like a held-out token; another document is less like the training data than that.
    caution: float = 0.0
    trust: float = 1.0  # the rest of the level's mass goes to its backoff however much it has seen


# By pattern, each after those that it backs off to. A model takes those that its order can see.
# The numbers were tuned on the dev splits, for accuracy and perplexity together. Full trust in the
# longer contexts would cost both: they are seen too seldom for the discounts to tame them.
TAG_RECIPES = {
    "": Recipe({}, "t"),
    "t": Recipe({"": 1}, "s"),
    "f": Recipe({"t": 1}, "s"),
    "s": Recipe({"f": 1}, caution=0.1),
    "tt": Recipe({"t": 1}, "ts"),
    "st": Recipe({"tt": 1}, "ss", caution=0.2),
    "ts": Recipe({"s": 0.65, "st": 0.35}, caution=0.45, trust=0.5),
    "ss": Recipe({"ts": 1}, caution=0.3, trust=0.5),
    "ttt": Recipe({"tt": 1}, "tts", caution=0.3),
    "stt": Recipe({"ttt": 1}, caution=0.3),
    "tts": Recipe({"ss": 0.85, "stt": 0.15}, caution=0.5, trust=0.2),
}
STATE_RECIPES = {
    "": Recipe({}, "t"),
    "t": Recipe({"": 1}, "s", caution=0.4),
    "s": Recipe({"t": 1}, caution=0.3),
    "s-": Recipe({"t": 1}, "ss", caution=0.3),
    "ss": Recipe({"s": 0.75, "s-": 0.25}, caution=0.3, trust=0.7),
    "s--": Recipe({"t": 1}, caution=0.3),
    "sss": Recipe({"ss": 0.92, "s--": 0.08}, caution=0.3, trust=0.4),
}


def smooth(views: Views, grams: list[IntArray], counts: Array) -> BackoffTransitions:
    """From distinct n-grams of states, a column a position, and how often each was seen."""
    *history, states = grams
    tags = views.tags[states]
    factors = []
    for recipes, outcomes in (TAG_RECIPES, tags), (STATE_RECIPES, states):
        levels: list[Level] = []
        events: dict[str, Array] = {}  # an n-gram for each of a level's events
        for pattern, recipe in reversed(recipes.items()):
            if len(pattern) > len(history):
                continue
            chosen = events.get(recipe.counts) if recipe.counts else None
            weights = counts if chosen is None else None
            chosen = np.arange(len(states)) if chosen is None else chosen
            contexts = views.context(pattern, [column[chosen] for column in history])
            if outcomes is states:
                contexts = combine(contexts, tags[chosen])
            level, firsts = _level(pattern, recipe, contexts, outcomes[chosen], weights)
            levels.insert(0, level)
            events[pattern] = chosen[firsts]
        factors.append(levels)
    return BackoffTransitions(views, *factors)


def _level(
    pattern: str, recipe: Recipe, contexts: Keys, outcomes: Array, weights: Array | None
) -> tuple[Level, IntArray]:
    keys = combine(contexts, outcomes)
    event_ids, firsts = intern(keys)
    counts = np.bincount(event_ids, weights)
    context_ids, context_firsts = intern(contexts[firsts])
    totals = np.bincount(context_ids, counts)
    # The last level has seen every outcome, so it keeps all its mass.
    discounts = _discounts(counts, recipe.caution) if recipe.backoff else np.zeros(len(counts))
    discounts += (1 - recipe.trust) * (counts - discounts)
    gammas = np.append(np.bincount(context_ids, discounts) / totals, 1).astype(np.float32)
    alphas = np.append((counts - discounts) / totals[context_ids], 0).astype(np.float32)
    return Level(
        pattern, recipe.backoff, contexts[firsts[context_firsts]], gammas, keys[firsts], alphas
    ), firsts


def _discounts(counts: Array, caution: float) -> Array:
    """What to take from each count: D(c) = c − (c + 1) · Y · n(c + 1) / n(c), for 1, 2 and more."""
    n = np.bincount(np.minimum(counts, 5).astype(np.intp), minlength=6) + 1.0  # none is 0
    c = np.arange(1, 4)
    usual = c - (c + 1) * n[1] / (n[1] + 2 * n[2]) * n[c + 1] / n[c]
    usual = np.clip(usual, 0.3, c - 0.05)  # a small corpus can give anything
    return (usual + caution * (c - usual))[np.minimum(counts, 3).astype(np.intp) - 1]
