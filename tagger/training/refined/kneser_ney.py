"""The recipes for smoothing transitions: for each factor by pattern, each after its backoff.

The numbers were tuned on dev splits. Order 2's are for accuracy and perplexity together, on Brown.
"""

from tagger.models.refined.smoothing import Level, Recipe, Recipes

BIGRAM = (
    {
        "": Recipe({}, "t"),
        "t": Recipe({"": 1}, "s"),
        "f": Recipe({"t": 1}, "s"),
        "s": Recipe({"f": 1}, caution=0.1),
    },
    {
        "": Recipe({}, "t"),
        "t": Recipe({"": 1}, "s", caution=0.4),
        "s": Recipe({"t": 1}, caution=0.3),
    },
)
# What orders 3 and 4 add and change, from Brown, English EWT and French Sequoia. The longest
# contexts are seen too seldom for discounts to tame them, so they leave more to their backoff.
HIGHER = (
    {
        "f": Recipe({"t": 1}, "s", caution=0.2, trust=0.8, novelty=0.3),
        "s": Recipe({"f": 1}, caution=-0.2, novelty=0.35),
        "tt": Recipe({"t": 1}, "ts", caution=-0.2, novelty=0.1),
        "st": Recipe({"tt": 1}, "ss", caution=-0.2, novelty=0.4),
        "ts": Recipe({"s": 0.6, "st": 0.4}, trust=0.85, novelty=3.2),
        "ss": Recipe({"ts": 1}, caution=-0.3, trust=0.8, novelty=3),
        "ttt": Recipe({"tt": 1}, "tts", caution=0.3),
        "stt": Recipe({"ttt": 1}, caution=0.3),
        "tts": Recipe({"ss": 0.85, "stt": 0.15}, caution=0.5, trust=0.2),
    },
    {
        "t": Recipe({"": 1}, "s", caution=0.3),
        "s": Recipe({"t": 1}, caution=0.1, novelty=0.2),
        "s-": Recipe({"t": 1}, "ss", caution=-0.3),
        "ss": Recipe({"s": 0.82, "s-": 0.18}, caution=-0.2, trust=0.9, novelty=1.5),
        "s--": Recipe({"t": 1}, caution=0.3),
        "sss": Recipe({"ss": 0.92, "s--": 0.08}, caution=0.3, trust=0.4),
    },
)
# What they change for millions of untagged words, which repeat phrases more. These are nearer to
# plain Kneser-Ney, and were fitted for perplexity on modern English, GUM and Brown.
LARGE_TEXT = (
    {
        "f": Recipe({"t": 1}, "s", caution=0.05, trust=0.95),
        "s": Recipe({"f": 1}, "ss", caution=-0.25),
        "st": Recipe({"tt": 1}, "ss", caution=0.05),
        "ts": Recipe({"s": 0.57, "st": 0.43}, "ss", caution=0.45, trust=0.9, novelty=0.4),
        "ss": Recipe({"ts": 1}, caution=-0.15, novelty=0.85),
    },
    {
        "t": Recipe({"": 1}, "s", caution=0.37),
        "s": Recipe({"t": 1}, "ss", caution=-0.05),
        "s-": Recipe({"t": 1}, "ss", caution=-0.5),
        "ss": Recipe({"s": 0.82, "s-": 0.18}, novelty=0.2),
    },
)


def recipes_for(order: int, is_large_text: bool = False) -> Recipes:
    tables = [BIGRAM] if order == 2 else [BIGRAM, HIGHER] + [LARGE_TEXT] * is_large_text
    return {
        Level(of_states, pattern): recipe
        for of_states in (False, True)
        for table in tables
        for pattern, recipe in table[of_states].items()
        if len(pattern) < order
    }
