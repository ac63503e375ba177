from dataclasses import replace

import numpy as np
import pytest

from tagger import ModelError
from tagger.models.legacy.ngrams import NGramTransitions
from tagger.models.refined.smoothing import Recipe
from tagger.training.refined.kneser_ney import recipes_for
from tests.training.refined.test_kneser_ney import counted, random_states

VIEWS, CORPUS = random_states(0, 14, 60)


def stored(order):
    grams, counts = counted(CORPUS, order)
    every = recipes_for(order).items()
    recipes = ({level.pattern: one for level, one in every if level.of_states == i} for i in (0, 1))
    return NGramTransitions(VIEWS, grams, counts.astype(np.int32), *recipes)


WHOLE = stored(3)


@pytest.mark.parametrize(
    "change",
    [
        {"grams": WHOLE.grams[1:]},
        {"grams": [*WHOLE.grams[:2], WHOLE.grams[2] + 1]},
        {"grams": [*WHOLE.grams[:2], WHOLE.grams[2] // 2]},  # some states are never predicted
        {"counts": WHOLE.counts - 1},
        {"tag_recipes": WHOLE.tag_recipes | {"ss": Recipe({"tt": 1})}},
        {"state_recipes": {}},
    ],
)
def test_damaged_transitions_are_refused(change):
    with pytest.raises(ModelError):
        replace(WHOLE, **change)


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("seed", range(10))
def test_ngrams_that_no_text_could_give_are_refused_or_still_sum_to_one(order, seed):
    rng = np.random.default_rng(seed)
    whole = stored(order)
    grams = [column.copy() for column in whole.grams]
    grams[rng.integers(order - 1)][rng.integers(len(whole.counts))] = rng.integers(14)
    changed, states = replace(whole, grams=grams), np.arange(14, dtype=np.int32)
    try:
        sums = [changed.following(one, states).sum() for one in zip(*grams[:-1], strict=True)]
    except ModelError as error:
        assert "levels are not valid" in str(error)
    else:
        assert sums == pytest.approx([1] * len(sums), abs=1e-6)
