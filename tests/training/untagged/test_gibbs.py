import math
import random
from collections import Counter
from itertools import pairwise

import numpy as np

from tagger.training.untagged import clustering
from tagger.training.untagged.clustering import Gibbs


def ints(values):
    return np.array(values, np.int32)


def test_a_token_draws_each_class_as_often_as_the_formula_says():
    draw, count, runs = random.Random(0), 20, 1500  # more classes than one row of lanes
    stream = [0, 2, 1, 2, *[2] * 400, 0]  # word 1 has one token, which is drawn first
    start = [0, 3, 5, 3, *draw.choices(range(1, count), k=399), count - 1, 0]
    groups = ints([0, 1, 1])

    pairs, sizes = Counter(pairwise(start)), Counter(start)
    pairs.subtract([(3, 5), (5, 3)])
    sizes[5] -= 1
    weights = {
        k: (pairs[3, k] + clustering.PRIOR_PAIRS)
        * (pairs[k, 3] + clustering.PRIOR_PAIRS)
        * (clustering.PRIOR_WORDS + sizes[k] / 402 + (k == 5))
        / (sizes[k] + 1) ** 2
        for k in range(1, count)
    }
    drawn = Counter()
    for seed in range(runs):
        sampler = Gibbs(ints(stream), ints(start), groups, seed)
        sampler.sweep()
        drawn[sampler.classes[2]] += 1
    assert set(drawn) <= set(weights)
    for k, weight in weights.items():
        expected = runs * weight / sum(weights.values())
        assert abs(drawn[k] - expected) <= 4 * math.sqrt(expected) + 2


def test_a_word_with_two_uses_gets_a_class_for_each():
    draw = random.Random(0)
    kinds = [1, 2], [3, 4, 9], [5, 6], [7, 8, 9]
    stream = ints([0] + [word for _ in range(200) for word in [*map(draw.choice, kinds), 0]])
    start = ints([0, 1, 1, 2, 2, 3, 3, 4, 4, 2])[stream]
    sampler = Gibbs(stream, start, ints([0] * 10), 0)
    for _ in range(10):
        sampler.sweep()
    assert (sampler.classes == np.arange(len(stream)) % 5).mean() > 0.99
