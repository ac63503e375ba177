import math
from collections import Counter
from itertools import product

import pytest

from tests.reference import random_written, words_of

DRAWS = 4000


def assert_likely(count, probability):
    """Within five standard deviations, and a little more for a rare event."""
    expected = DRAWS * probability
    assert abs(count - expected) <= 5 * math.sqrt(expected) + 2 * (probability > 0)


@pytest.mark.parametrize("seed", range(12))
def test_words_and_states_are_drawn_as_often_as_the_tables_say(load_toml, seed):
    plain = random_written(seed)
    drawn = Counter(map(tuple, load_toml(plain.toml()).sample(DRAWS, seed=seed, length=3)))
    for words, path in product(product("abc", repeat=3), product(plain.states, repeat=3)):
        sentence = tuple(zip(words, path, strict=True))
        assert_likely(drawn[sentence], plain.joint(words, path, finished=False))


@pytest.mark.parametrize(
    "settings",
    [
        {"order": 2},
        {"order": 2, "min_count": 2},
        {"order": 3},
        {"order": 4},
        {"estimator": "textbook"},
    ],
    ids=str,
)
def test_a_trained_model_draws_sentences_as_often_as_it_scores_them(toy_model, settings):
    model = toy_model(**settings)
    sentences = words_of(model.sample(DRAWS, seed=0, length=4))
    openings = Counter(tuple(one[:n]) for one in sentences for n in (1, 2, 3) if n <= len(one))
    for opening, count in openings.most_common(40):
        assert_likely(count, 2 ** -sum(model.surprisal(opening)[:-1]))
    for words, count in Counter(tuple(one) for one in sentences if len(one) == 3).most_common(4):
        assert_likely(count, math.exp(model.log_prob(words)))


@pytest.mark.parametrize("estimator", ["refined", "textbook"])
def test_a_seed_repeats_a_draw(toy_model, estimator):
    model = toy_model(estimator=estimator)
    assert model.sample(20, seed=1) == model.sample(30, seed=1)[:20]
    assert model.sample(20, seed=1) != model.sample(20, seed=2)
    assert model.sample(20) != model.sample(20)


@pytest.mark.parametrize("arguments", [{"n": -1}, {"length": 0}, {"length": -1}, {"seed": -1}])
def test_a_negative_amount_is_refused(toy_model, arguments):
    with pytest.raises(ValueError, match="at least"):
        toy_model().sample(**arguments)
