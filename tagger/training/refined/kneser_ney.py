"""The recipes for smoothing transitions."""

from tagger.models.refined.smoothing import Level, Recipe, Recipes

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


def recipes_for(order: int) -> Recipes:
    return {
        Level(of_states, pattern): recipe
        for of_states, recipes in ((False, TAG_RECIPES), (True, STATE_RECIPES))
        for pattern, recipe in recipes.items()
        if len(pattern) < order
    }
