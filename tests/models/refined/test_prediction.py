import random

import pytest
from pytest import approx

import tagger
from tagger.models.refined import prediction
from tests.models.test_sampling import DRAWS, assert_likely
from tests.reference import toy_corpus, words_of

SETTINGS = [{"order": 2}, {"order": 2, "min_count": 2}, {"order": 3}, {"order": 4, "min_count": 3}]


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_each_next_word_has_the_probability_that_scoring_gives_it(toy_model, settings):
    model, draw = toy_model(**settings), random.Random(0)
    words = ["the", "light", "saw", "fish", ".", "Ann", "zuzness", "Zuzson", "zuzed", "<unk>"]
    for length in 0, 1, 2, 3, 4, 5, 7, 9:
        start = draw.choices(words, k=length)
        found = dict(model.next_words(start, 10**6))
        assert len(found) == model.vocabulary_size + 2
        assert sum(found.values()) == approx(1, abs=1e-5)
        assert found.pop("</s>") == approx(2 ** -model.surprisal(start)[-1])
        for word in "<unk>", *draw.choices(sorted(found), k=25):
            assert found[word] == approx(2 ** -model.surprisal([*start, word])[-2])


def test_a_known_word_written_as_an_event_is_listed_once():
    model = tagger.train([[("a", "X"), ("<unk>", "Y"), ("</s>", "Y")]] * 3)
    found = model.next_words(["a"], 100)
    assert sorted(word for word, _ in found) == ["</s>", "<unk>", "a"]
    assert sum(probability for _, probability in found) == approx(1, abs=1e-5)


def test_the_blocks_of_states_do_not_change_a_draw(monkeypatch):
    whole = tagger.train(toy_corpus(0, 200), order=3).sample(50, seed=0)
    monkeypatch.setattr(prediction, "BLOCK", 3)
    assert tagger.train(toy_corpus(0, 200), order=3).sample(50, seed=0) == whole


def test_first_words_are_drawn_as_often_as_they_are_predicted(toy_model):
    model = toy_model()
    drawn = [(words or ["</s>"])[0] for words in words_of(model.sample(DRAWS, seed=0, length=1))]
    for word, probability in model.next_words([], 20):
        assert_likely(drawn.count(word), probability)
