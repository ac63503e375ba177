"""The plain bigram HMM is held to enumeration, and is the oracle of the textbook estimator."""

import math
import random
import runpy

import pytest

import tagger
from examples import bigram_hmm
from tests.reference import Textbook, random_corpus, toy_corpus, words_of


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_listing_every_path(seed):
    corpus, k = random_corpus(seed), [0.1, 1][seed % 2]
    words = random.Random(seed).choices("abcdez", k=1 + seed % 5)
    hmm, paths = bigram_hmm.train(corpus, k), Textbook(corpus, 2, k).paths(words)
    assert paths[tuple(bigram_hmm.viterbi(hmm, words))] == pytest.approx(max(paths.values()))
    assert bigram_hmm.forward(hmm, words) == pytest.approx(math.log(sum(paths.values())))


@pytest.mark.parametrize("k", [0.01, 0.1, 1])
def test_the_textbook_estimator_gives_its_tags_and_probabilities(k):
    corpus, held_out = toy_corpus(0, 100), words_of(toy_corpus(1, 40))
    hmm, model = bigram_hmm.train(corpus, k), tagger.train(corpus, "textbook", add_k=k)
    assert model.predict(held_out) == [bigram_hmm.viterbi(hmm, words) for words in held_out]
    expected = [bigram_hmm.forward(hmm, words) for words in held_out]
    assert model.log_probs(held_out) == pytest.approx(expected)


def test_on_brown_it_prints_the_figures_of_an_independent_implementation(nltk_data, capsys):
    runpy.run_path(bigram_hmm.__file__, run_name="__main__")
    assert capsys.readouterr().out.splitlines()[1:] == [
        f"accuracy   {108_387 / 115_803:.2%}",
        "perplexity 863.09",
    ]
