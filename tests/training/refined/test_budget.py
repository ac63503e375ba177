import math
import re

import pytest
from pytest import approx

import corpora
import tagger
from tagger.models.file import dumps
from tagger.training.refined.train import train_refined
from tests.reference import toy_corpus

CORPUS = corpora.Corpus.of(toy_corpus(0, 1500))


@pytest.fixture(scope="module")
def whole(treebank_splits):
    return tagger.train(treebank_splits["train"])


@pytest.mark.parametrize("share", [0.85, 0.55])
def test_a_budget_is_met_closely_and_costs_little(treebank_splits, whole, share):
    size = int(share * len(dumps(whole)))
    model = tagger.train(treebank_splits["train"], max_size=size)
    assert 0.9 * size < len(dumps(model)) <= size
    before, after = (tagger.evaluate(one, treebank_splits["dev"]) for one in (whole, model))
    assert after.accuracy > before.accuracy - 0.005


def test_a_budget_that_is_not_needed_changes_nothing():
    whole = dumps(tagger.train(CORPUS))
    assert dumps(tagger.train(CORPUS, max_size=len(whole))) == whole


@pytest.mark.parametrize("min_count", [1, 2])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_pruned_model_is_still_a_distribution(order, min_count):
    whole = tagger.train(CORPUS, order=order, min_count=min_count)
    size = len(dumps(whole)) - 25_000
    model = tagger.train(CORPUS, order=order, min_count=min_count, max_size=size)
    assert len(dumps(model)) <= size
    known = zip(model.lexicon.vocabulary.words, model.lexicon.counts, strict=True)
    words = [word for word, seen in known if seen >= min_count]
    assert len(words) == model.vocabulary_size <= whole.vocabulary_size
    for history in [], ["the"], ["Ann", "saw"]:
        bits = [model.surprisal([*history, word])[-2] for word in (*words, "<unk>")]
        bits.append(model.surprisal(history)[-1])
        assert math.fsum(2**-one for one in bits) == approx(1, abs=1e-5)


def test_the_recorded_pruning_makes_the_same_model_again():
    model = tagger.train(CORPUS, max_size=len(dumps(tagger.train(CORPUS))) - 25_000)
    assert model.about.settings["least_worth"] > 0
    assert dumps(train_refined(CORPUS, model.about)) == dumps(model)


def test_a_budget_too_small_is_refused_with_one_that_will_do():
    with pytest.raises(corpora.DataError, match="cannot fit in 1,000 bytes") as caught:
        tagger.train(CORPUS, max_size=1000)
    least = 1000 * int(re.search(r"to (\d+)kB", str(caught.value))[1])
    assert len(dumps(tagger.train(CORPUS, max_size=least))) <= least
