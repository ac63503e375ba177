"""What such a file must print is tested in tests/models/test_released.py."""

from pathlib import Path

import numpy as np
import pytest

import tagger
from tagger.models.legacy.perceptron import Weights

WORDS = ["The", "cook", "stirs", "the", "wug", "."]


@pytest.fixture(scope="module")
def model():
    return tagger.load(Path(__file__).parents[2] / "data/models/v1/perceptron.hmm")


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.log_prob(WORDS),
        lambda model: model.surprisal(WORDS),
        lambda model: model.confidence(WORDS),
        lambda model: model.sample(),
        lambda model: model.tag(WORDS, decoder="posterior"),
    ],
)
def test_asked_for_a_probability_it_says_to_train_again(model, ask):
    with pytest.raises(tagger.ModelError, match=r"no probabilities.*[Tt]rain it again"):
        ask(model)


def test_a_sentence_is_tagged_alike_whatever_stands_beside_it(model):
    sentences = [[], WORDS, WORDS[::-1], ["", "\0"], WORDS[1:]]
    assert model.predict(sentences) == [model.predict([words])[0] for words in sentences]


def test_a_listed_word_takes_the_users_tag(model):
    (plain,) = model.predict([WORDS])
    (listed,) = model.predict([WORDS], lexicon={"cook": [plain[0]]})
    assert plain[1] != listed[1] == plain[0]


def test_it_can_be_saved_again(model, tmp_path):
    model.save(tmp_path / "again.hmm")
    again = tagger.load(tmp_path / "again.hmm")
    assert again.k_best(WORDS, 3, exact=True) == model.k_best(WORDS, 3, exact=True)


@pytest.mark.parametrize(("present", "values"), [([], 0), ([0, 0, 0], 0), ([1, 1], 1)])
def test_weights_that_a_kernel_could_not_index_are_refused(present, values):
    with pytest.raises(tagger.ModelError, match="not valid"):
        Weights(np.array(present, np.uint8), np.ones(values, np.int8))
