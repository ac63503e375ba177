"""The spelling model inside a refined model. Its own sums are tested with its training."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import tagger
from corpora.batch import Batch
from tagger.models.inference import Options
from tagger.models.language.scoring import score

WORDS = ["the", "light", "saw", ".", "Ann", "zuzness", "Zuzson", "漢字", "<unk>", "", "x" * 3000]


def by_enumeration(model, words):
    """Sum every path of states, with each unknown word's spelling in its emission."""
    lexicon, columns = model.lexicon, []
    for word in words:
        ids = lexicon.vocabulary.find(text := Batch.of([[word]]))
        known = lexicon.is_scored(ids)[0]
        row = slice(*lexicon.starts[ids[0] if known else -2 :][:2])
        column = dict(
            zip(lexicon.states[row].tolist(), lexicon.log_emissions[row].tolist(), strict=True)
        )
        if not known:
            for state, log_prob in zip(
                model.spelling.states, model.spelling.log_probs(text)[0], strict=True
            ):
                column[state] += log_prob
        columns.append(column)
    paths = [
        sum(column[state] for column, state in zip(columns, path, strict=True))
        + sum(
            math.log(model.transitions.following((0, *path[:i]), np.int32([state]))[0])
            for i, state in enumerate((*path, 0))
        )
        for path in product(*columns)
    ]
    return np.logaddexp.reduce(paths)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_sentence_has_the_sum_of_its_paths_with_their_spellings(toy_model, order):
    model, draw = toy_model(order=order, min_count=2), random.Random(order)
    for _ in range(12):
        words = draw.choices(WORDS, k=draw.randint(1, 4))
        assert model.log_prob(words) == approx(by_enumeration(model, words))


@pytest.mark.parametrize("order", [2, 3])
def test_every_route_gives_the_same_steps(toy_model, order):
    model, draw = toy_model(order=order), random.Random(0)
    sentences = [draw.choices(WORDS, k=draw.randrange(12)) for _ in range(60)]
    for spelling in True, False:
        bits = [one for words in sentences for one in model.surprisal(words, spelling=spelling)]
        for narrow in None, Options(max_states=10**6).narrow:
            steps = score(model, Batch.of(sentences), narrow, spelling).log_steps
            assert steps == approx(np.multiply(bits, -math.log(2)))
        one_by_one = [model.log_prob(words, spelling=spelling) for words in sentences]
        assert model.log_probs(sentences, spelling=spelling) == approx(one_by_one)


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("narrow", [None, Options(max_states=10**6).narrow])
def test_what_unknown_words_cost_is_what_their_surprisals_say(toy_model, order, narrow):
    model, draw = toy_model(order=order), random.Random(1)
    sentences = [draw.choices(WORDS, k=draw.randrange(12)) for _ in range(200)]
    known = set(model.lexicon.vocabulary.words)
    bits = [
        one
        for words in sentences
        for word, one in zip(words, model.surprisal(words, spelling=False), strict=False)
        if word not in known
    ]
    spelt, unspelt = (sum(model.log_probs(sentences, spelling=on)) for on in (True, False))
    scored = score(model, Batch.of(sentences), narrow)
    assert len(scored.unknown) == len(bits) > 100
    assert scored.unknown_log_prob == approx(-math.log(2) * sum(bits))
    assert scored.spelling_log_prob == approx(spelt - unspelt)


def test_without_spelling_every_unknown_word_is_the_whole_event(toy_model):
    model = toy_model()
    whole = model.log_prob(["the", "<unk>", "."])
    assert model.log_prob(["the", "zuzness", "."], spelling=False) == approx(whole)
    assert replace(model, spelling=None).log_prob(["the", "zuzness", "."]) == approx(whole)
    assert model.log_prob(["the", "xqzvw", "."]) < model.log_prob(["the", "bolness", "."]) < whole


def test_a_saved_model_keeps_its_spellings(toy_model, tmp_path):
    toy_model().save(tmp_path / "toy.hmm")
    assert tagger.load(tmp_path / "toy.hmm").log_prob(WORDS) == toy_model().log_prob(WORDS)


def test_spellings_of_other_states_are_refused(toy_model):
    model = toy_model()
    with pytest.raises(tagger.ModelError, match="spellings"):
        replace(model, spelling=replace(model.spelling, states=model.spelling.states + 1))


@pytest.mark.parametrize("name", ["brown", "english"])
def test_the_bundled_models_prefer_text_to_junk_and_misspellings(name):
    model = tagger.load(name)
    for good, bad in [
        ("The children walked to school .", "Xqz vbnm plkj wrtq zzkp ."),
        ("She received the letter .", "She recieved the letter ."),
    ]:
        assert model.log_prob(good.split()) > model.log_prob(bad.split())
