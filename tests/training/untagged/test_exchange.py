import math
import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from tagger.training.untagged.clustering import Exchange


def log_likelihood(stream, classes):
    """Of the class bigram model, token by token."""
    path = [classes[word] for word in stream]
    pairs, sizes, words = Counter(pairwise(path)), Counter(path[1:]), Counter(stream[1:])
    return sum(
        math.log(pairs[a, b] / sizes[a] * words[word] / sizes[b])
        for (a, b), word in zip(pairwise(path), stream[1:], strict=True)
    )


@pytest.mark.parametrize("seed", range(8))
def test_sweeps_raise_the_likelihood_until_no_move_can(seed):
    draw = random.Random(seed)
    stream = [0, *range(1, 12), *draw.choices(range(12), range(14, 2, -1), k=150), 1, 1, 0]
    exchange = Exchange(np.array(stream, np.int32), 4)
    best = log_likelihood(stream, exchange.classes)
    while exchange.sweep():
        assert best < (best := log_likelihood(stream, exchange.classes))
    classes = exchange.classes.tolist()
    assert classes[0] == 0 and 0 not in classes[1:]
    for word in range(1, 12):
        for other in range(1, 5):
            moved = [*classes[:word], other, *classes[word + 1 :]]
            assert log_likelihood(stream, moved) <= best + 1e-5


def test_words_that_keep_the_same_company_share_a_class():
    draw = random.Random(0)
    kinds = [1, 4], [2, 5, 7], [3, 6, 8]
    stream = [0] + [word for _ in range(100) for word in [*map(draw.choice, kinds), 0]]
    exchange = Exchange(np.array(stream, np.int32), 3)
    while exchange.sweep():
        pass
    assert sorted(sorted({*exchange.classes[kind]}) for kind in kinds) == [[1], [2], [3]]
