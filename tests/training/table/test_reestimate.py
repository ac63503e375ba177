"""Random starts on words, whose models must cope with new text."""

import math
from itertools import pairwise

import pytest
from pytest import approx

import tagger
from corpora import DataError
from tests.reference import toy_corpus, words_of


@pytest.mark.parametrize("min_count", [1, 2, 5])
def test_no_new_sentence_is_impossible(min_count):
    sentences, found = words_of(toy_corpus(1, 60)), []
    settings = {"states": 8, "min_count": min_count, "tolerance": 0}
    model = tagger.reestimate(None, sentences, 150, report=lambda _, x: found.append(x), **settings)
    assert all(after >= before - 1e-9 for before, after in pairwise(found))
    new = [*words_of(toy_corpus(2, 30)), [".", ".", "the"], ["zebra"]]
    assert all(map(math.isfinite, model.log_probs(new)))
    arrays = model.arrays()
    assert [*arrays.emissions.sum(1), *arrays.transitions.sum(1) + arrays.end] == approx([1] * 16)


@pytest.mark.parametrize(
    ("min_count", "expected"),
    [
        (1, {"the": 3 / 9, "dog": 1 / 9, "cat": 1 / 9, "ran": 1 / 9, "<unk>": 3 / 9}),
        (2, {"the": 3 / 6, "<unk>": 3 / 6}),
    ],
)
def test_one_state_learns_the_counts_and_the_unknown_word(min_count, expected):
    """With no unknown word in the data, one is imagined for each word that is seen once."""
    words = ["the", "dog", "the", "cat", "the", "ran"]
    found = tagger.reestimate(None, [words], 3, states=1, min_count=min_count).arrays()
    assert dict(zip(found.symbols, found.emissions[0], strict=True)) == approx(expected)


def test_a_small_alphabet_is_complete():
    model = tagger.reestimate(None, [list("ACCGTGCA")], 3, states=2)
    assert model.arrays().symbols == list("ACGT")


def test_the_unknown_word_outlives_a_file_and_data_that_lacks_it(tmp_path):
    model = tagger.reestimate(None, words_of(toy_corpus(1, 30)), 5, states=2, min_count=2)
    model.save(tmp_path / "learnt.toml")
    again = tagger.reestimate(tagger.load(tmp_path / "learnt.toml"), [["the", "dog", "."]], 1)
    assert again.arrays().emissions[:, -1] == approx(model.arrays().emissions[:, -1])


def test_a_min_count_that_cannot_apply_is_refused(toy_model):
    with pytest.raises(DataError, match="no word is seen 2 times"):
        tagger.reestimate(None, [["a", "b"]], states=2, min_count=2)
    with pytest.raises(ValueError, match="for a random start"):
        tagger.reestimate(toy_model("textbook"), [["a"]], min_count=2)
