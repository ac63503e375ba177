"""The recipes for smoothing transitions, and the two forms that the result takes."""

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.models.refined.backoff import BackoffTransitions, Level
from tagger.models.refined.higher.ngrams import NGramTransitions
from tagger.models.refined.smoothing import Estimate, Recipe, Views, estimate, keys_of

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
    """From the distinct n-grams of states, a column for each position, and their counts."""
    factors = []
    for recipes, of_states in (TAG_RECIPES, False), (STATE_RECIPES, True):
        levels = estimate(views, grams, counts, _within(len(grams), recipes), of_states)
        factors.append([_hashed(views, grams, *item, of_states) for item in levels.items()])
    return BackoffTransitions(views, *factors)


def higher_order(views: Views, grams: list[IntArray], counts: Array) -> NGramTransitions:
    """The same probabilities at order 3 or 4, in a form that is a tenth of the size."""
    order = np.lexsort(grams[::-1])  # sorted columns pack smaller, and are smoothed faster
    return NGramTransitions(
        views,
        [column[order] for column in grams],
        counts[order].astype(np.int32),
        _within(len(grams), TAG_RECIPES),
        _within(len(grams), STATE_RECIPES),
    )


def _within(order: int, recipes: dict[str, Recipe]) -> dict[str, Recipe]:
    return {pattern: recipe for pattern, recipe in recipes.items() if len(pattern) < order}


def _hashed(
    views: Views, grams: list[IntArray], pattern: str, level: Estimate, of_states: bool
) -> Level:
    examples = [column[level.event_examples] for column in grams]
    contexts, events = keys_of(views, pattern, examples, of_states)
    distinct = np.empty(len(level.gammas), np.int64)
    distinct[level.event_contexts] = contexts
    gammas, alphas = np.append(level.gammas, np.float32(1)), np.append(level.alphas, np.float32(0))
    return Level(pattern, level.backoff, distinct, gammas, events, alphas)
