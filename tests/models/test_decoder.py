"""Every fast path gives what the default gives, which runs over the lattice."""

import functools
import random

import numpy as np
import pytest

import tagger
from tagger.base.tokens import pack
from tagger.models.decoder import Decoder, Wrapper
from tests.reference import random_written, toy_corpus, words_of

KINDS = ["refined 2", "refined 3", "refined 4", "perceptron 2", "textbook 2", "textbook 3"]
WRITTEN = [f"written {seed}" for seed in range(6)]  # sparse, so many sentences are impossible
ODD = ["blorf", "Zuzson", "www.a.com", "<unk>", "THE", '"', "naïve"]


def close(ours, default):
    np.testing.assert_allclose(ours, default, rtol=1e-9, atol=1e-9)


@pytest.fixture(params=KINDS + WRITTEN)
def case(request, toy_model, load_toml):
    """A model, and some sentences for it."""
    kind, number = request.param.split()
    chance = random.Random(0)
    if kind == "written":
        model = load_toml(random_written(int(number)).toml())
        words = [*model.symbol_names[:-1] * 20, "blorf"]
    else:
        model = toy_model(kind, int(number))
        words = [word for words in words_of(toy_corpus(1, 5)) for word in words] + ODD
    return model, [chance.choices(words, k=length) for length in [*range(8), 0, 3, 170, 2]]


def path_weight(decoder, states):
    """Of the best path with these states in each sentence. Paths may tie."""

    class Forced(Wrapper):
        def lattice(self, bounds, limit=None):
            lattice = self.inner.lattice(bounds)
            wanted = np.insert(states[bounds[0] : bounds[-1]], lattice.bounds, 0)
            lattice.log_emissions[lattice.states != wanted[lattice.node_columns]] = -np.inf
            return lattice

    return Forced(decoder).k_best(np.zeros(1 << 16, np.int32), 1)[1].log_probs


@pytest.mark.parametrize("purpose", ["shortlist", "exact"])
def test_each_way_to_tag_gives_what_its_default_does(case, purpose):
    model, sentences = case
    fast, tags = model.prepare(pack(sentences), purpose), model.tagset().tags
    default, weight = Wrapper(fast), functools.partial(path_weight, fast)
    best = default.best_states()
    close(weight(fast.best_states()), weight(best))
    close(weight(default.k_best(tags, 2)[0]), weight(best))
    for by_posterior in False, True:
        states, confidence = fast.confident_states(tags, by_posterior)
        expected, expected_confidence = default.confident_states(tags, by_posterior)
        if by_posterior:
            assert np.array_equal(states == 0, expected == 0)
            close(confidence, expected_confidence)
        else:
            close(weight(states), weight(best))
            close(confidence[states == expected], expected_confidence[states == expected])
    for sentence, words in enumerate(sentences):
        if words and best[fast.text.bounds[sentence]] == 0:
            ours, theirs = fast.dead_end(sentence), default.dead_end(sentence)
            assert ours.place == theirs.place
            assert set(ours.reached) == set(theirs.reached) - {0}
            assert set(ours.emitters) == set(theirs.emitters) - {0}


def test_each_way_to_score_gives_what_its_default_does(case):
    model, sentences = case
    fast = model.prepare(pack(sentences), "scoring")
    spelt, unspelt = Wrapper(fast).log_steps(True), Wrapper(fast).log_steps(False)
    assert np.array_equal(spelt, unspelt) != model.spells
    close(fast.log_steps(True), spelt)
    close(fast.log_steps(False), unspelt)
    close(fast.both_log_steps(), (spelt, unspelt))
    close(Wrapper(fast).both_log_steps(), (spelt, unspelt))


@pytest.mark.parametrize("case", KINDS[:4], indirect=True)
def test_a_lone_sentence_gets_what_the_defaults_give(case):
    model, sentences = case
    tagset = model.tagset()
    for words in sentences:
        decoder = Wrapper(model.prepare(pack([words]), "shortlist"))
        states, confidence = decoder.confident_states(tagset.tags, False)
        names = [tagset.names[tag] for tag in tagset.tags[states]]
        assert model.predict([words]) == [names]
        assert model.tag(words) == list(zip(words, names, strict=True))
        close([posterior for _, posterior in model.confidence(words)], confidence)
        for spelling in True, False:
            steps = Wrapper(model.prepare(pack([words]), "scoring")).log_steps(spelling)
            close(model.log_prob(words, spelling), steps.sum())


def test_the_tests_above_call_every_method_that_a_decoder_may_override():
    hooks = {"lattice", "lattices", "with_spellings", "approximated"}
    tested = {"best_states", "confident_states", "k_best", "dead_end"}
    tested |= {"log_steps", "both_log_steps"}
    assert {name for name in vars(Decoder) if name[0] != "_"} == hooks | tested


@pytest.mark.parametrize("call", ["predict", "tag_sents", "log_probs"])
def test_minus_one_job_is_every_core_and_other_negatives_are_refused(toy_model, call):
    method, sentences = getattr(toy_model(), call), words_of(toy_corpus(1, 600))
    assert method(sentences, jobs=-1) == method(iter(sentences), jobs=-1) == method(sentences)
    with pytest.raises(ValueError, match="-1 for every core, not -2"):
        method(sentences, jobs=-2)


def test_a_lone_sentence_with_an_odd_word_is_explained_or_mended():
    model = tagger.load()
    for call in model.tag, model.confidence, model.log_prob:
        with pytest.raises(TypeError, match="a word must be a string, not 7"):
            call(["a", 7])
    assert model.predict([["a", "\ud800"]]) == model.predict([["a", "\ufffd"]])
