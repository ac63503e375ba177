"""The scorer keeps unknown words out of its lattice, and must agree with one that holds them."""

import random
import string
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tagger
from tagger.base.tokens import pack
from tagger.models.inference import Options
from tagger.models.language.scoring import score
from tagger.models.refined import driver

KNOWN = ["the", "light", "saw", "that", "to", "."]


def text(count, new_words=50):
    """Sentences in which unknown words come alone, in runs, first and last."""
    draw = random.Random(0)
    letters = string.ascii_lowercase * 3 + "AB1é"
    new = ["".join(draw.choices(letters, k=draw.randint(1, 12))) for _ in range(new_words)]
    kinds = KNOWN, KNOWN, new, ["<unk>"]
    return [
        [draw.choice(draw.choice(kinds)) for _ in range(draw.randrange(14))] for _ in range(count)
    ]


def check_against_the_whole_lattice(model, sentences):
    whole = score(model, pack(sentences), Options(max_states=10**6).narrow)
    found = score(model, pack(sentences))
    assert np.isfinite(whole.log_steps).all()
    np.testing.assert_allclose(found.log_steps, whole.log_steps, atol=1e-9)
    unspelt = (
        score(model, pack(sentences), narrow, spelling=False).log_steps
        for narrow in (None, Options(max_states=10**6).narrow)
    )
    np.testing.assert_allclose(*unspelt, atol=1e-9)
    assert found.unknown.tolist() == whole.unknown.tolist()
    assert found.unknown_log_prob == approx(whole.unknown_log_prob, rel=1e-11)
    assert found.spelling_log_prob == approx(whole.spelling_log_prob, rel=1e-11)
    assert model.log_probs(sentences) == approx(whole.log_probs)


def test_the_bundled_model():
    check_against_the_whole_lattice(tagger.load("brown"), text(100))


def test_a_model_with_no_spellings(toy_model):
    check_against_the_whole_lattice(replace(toy_model(), spelling=None), text(100))


def test_more_new_words_than_are_spelt_at_a_time(toy_model):
    check_against_the_whole_lattice(toy_model(), text(400, new_words=1000))


@pytest.mark.parametrize("room", [1, 100])
def test_rows_that_evict_each_other(toy_model, monkeypatch, room):
    monkeypatch.setattr(driver, "MOST_KEPT", room)
    check_against_the_whole_lattice(replace(toy_model()), text(100))


def test_probabilities_too_small_to_scale(toy_model):
    lexicon = toy_model().lexicon
    log_emissions, word = lexicon.log_emissions.copy(), lexicon.vocabulary.words.index("saw")
    log_emissions[lexicon.starts[word] : lexicon.starts[word + 1]] -= 900
    model = replace(toy_model(), lexicon=replace(lexicon, log_emissions=log_emissions))
    assert model.log_prob(["saw"]) < -900
    check_against_the_whole_lattice(model, text(100))
