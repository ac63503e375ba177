"""Scores with no start of a sentence, or no end."""

import math
from collections import Counter

import numpy as np
import pytest

import tagger
from tests.reference import END, Textbook, random_corpus, toy_corpus, words_of

KINDS = [("refined", 2), ("refined", 3), ("refined", 4), ("perceptron", 2), ("textbook", 3)]


@pytest.mark.parametrize("seed", range(4))
def test_a_table_models_phrase_starts_from_its_stationary_distribution(seed):
    corpus, words = random_corpus(seed), ["b", "z", "a"]
    plain = Textbook(corpus, 2, 0.1)
    moves = np.array([[plain.transition((s,), t) for t in plain.states] for s in plain.states])
    first = np.array([plain.transition(plain.start, state) for state in plain.states])
    alpha = np.linalg.solve(np.eye(len(first)) - moves.T, first)  # visits in a sentence
    alpha /= alpha.sum()
    for place, word in enumerate(words):
        alpha = alpha @ moves if place else alpha
        alpha = alpha * [plain.emission(None, state, word) for state in plain.states]
    model = tagger.train(corpus, "textbook")
    assert model.log_prob(words, start=False, end=False) == pytest.approx(math.log(alpha.sum()))
    ending = alpha @ [plain.transition((state,), END) for state in plain.states]
    assert model.log_prob(words, start=False) == pytest.approx(math.log(ending))


@pytest.mark.parametrize(("estimator", "order"), KINDS)
@pytest.mark.parametrize("before", ["", "dog", "saw the", "light saw the"])
def test_whatever_may_come_next_in_a_phrase_sums_to_1(toy_model, estimator, order, before):
    model, begun = toy_model(estimator, order), before.split()
    words = {"xqzzy", *(word for sentence in words_of(toy_corpus(0, 200)) for word in sentence)}
    options = {"spelling": False, "start": False}
    longer = model.log_probs([[*begun, word] for word in words], end=False, **options)
    ended = math.exp(model.log_prob(begun, **options)) if begun else 0
    so_far = math.exp(model.log_prob(begun, end=False, **options))
    assert np.exp(longer).sum() + ended == pytest.approx(so_far, rel=1e-4)


def test_a_phrases_first_word_has_about_its_share_of_the_training_text(toy_model):
    counts = Counter(word for sentence in words_of(toy_corpus(0, 200)) for word in sentence)
    for word in "the", "saw", ".":
        found = math.exp(toy_model().log_prob([word], start=False, end=False))
        assert found == pytest.approx(counts[word] / counts.total(), rel=0.2)


def test_without_the_end_a_score_lacks_just_that_step(toy_model):
    words = ["the", "blorf", "saw"]
    bits = toy_model().surprisal(words)
    assert toy_model().surprisal(words, end=False) == bits[:-1]
    assert toy_model().log_prob(words, end=False) == pytest.approx(-sum(bits[:-1]) * math.log(2))
