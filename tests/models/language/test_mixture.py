import math
import pickle

import numpy as np
import pytest

import tagger
from tagger.models.language.mixture import Mixture, fit_weights


@pytest.fixture(scope="module")
def parts(data, toy_model):
    return {
        "refined": toy_model(),
        "textbook": toy_model("textbook"),
        "arpa": tagger.load(data / "models" / "words.arpa"),
    }


def mixed(parts, **weights):
    return Mixture.of(list(weights), [parts[name] for name in weights], list(weights.values()))


def probabilities(model, words, **options):
    return 2.0 ** -np.array(model.surprisal(words, **options))


@pytest.mark.parametrize("start", [True, False])
def test_each_token_gets_the_weighted_mean_of_the_parts_probabilities(parts, start):
    words, mixture = ["the", "dog", "saw"], mixed(parts, refined=3, arpa=1)
    one, other = (probabilities(parts[name], words, start=start) for name in ("refined", "arpa"))
    assert probabilities(mixture, words, start=start) == pytest.approx(0.75 * one + 0.25 * other)
    assert pickle.loads(pickle.dumps(mixture)).log_prob(words) == mixture.log_prob(words)


@pytest.mark.parametrize("word", ["cat", "xqzzy"])
def test_a_part_that_does_not_spell_gives_nothing_to_a_word_that_it_does_not_know(parts, word):
    found = probabilities(mixed(parts, refined=1, arpa=1), ["the", word])
    assert found[1] == pytest.approx(probabilities(parts["refined"], ["the", word])[1] / 2)


def test_with_no_spelling_the_words_the_unknown_event_and_the_end_sum_to_1(toy_model):
    other = tagger.train([[("the", "d"), ("river", "n")]], "textbook")
    mixture = Mixture.of("ab", [toy_model("textbook"), other], [1, 2])
    words = {*toy_model("textbook").vocabulary.words[: toy_model("textbook").vocabulary_size]}
    total = sum(probabilities(mixture, ["the", one])[1] for one in {*words, "river", "xqzzy"})
    assert total + probabilities(mixture, ["the"])[1] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(3))
def test_the_fitted_weights_are_the_best_on_a_grid(seed):
    steps = np.log(np.random.default_rng(seed).beta(0.5, [[2], [3]], (2, 300)))
    steps[0, :5] = -np.inf
    grid = np.linspace(0.001, 0.999, 999)
    likelihoods = np.log(np.outer(grid, np.exp(steps[0])) + np.outer(1 - grid, np.exp(steps[1])))
    best = grid[likelihoods.sum(axis=1).argmax()]
    assert fit_weights(steps) == pytest.approx([best, 1 - best], abs=0.005)


def test_models_of_other_events_are_not_mixed(parts, data):
    others = parts | {"dna": tagger.load(data / "examples" / "dna.toml")}
    others["chars"] = parts["refined"].with_tokenization("chars")
    with pytest.raises(tagger.ModelError, match="only one predicts a sentence's end"):
        mixed(others, refined=1, dna=1)
    with pytest.raises(tagger.ModelError, match="characters"):
        mixed(others, refined=1, chars=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("parts = []", "one or more"),
        ('[[parts]]\nfile = "a.hmm"', "part 1 needs a weight"),
        ('[[parts]]\nname = "brown"\nweight = -1', "above 0"),
        ('[[parts]]\nname = "brown"\nweight = nan', "above 0"),
        ('[[parts]]\nfile = "gone.hmm"\nweight = 1', "gone.hmm: cannot read"),
        ('[[parts]]\nfile = "written.toml"\nweight = 1', "a part of itself"),
    ],
)
def test_a_bad_file_is_refused(load_toml, text, message):
    with pytest.raises(tagger.ModelError, match=message):
        load_toml(text)


def test_a_mixture_may_be_a_part(parts, tmp_path, load_toml):
    parts["refined"].save(tmp_path / "a.hmm")
    (tmp_path / "inner.toml").write_text('[[parts]]\nfile = "a.hmm"\nweight = 2')
    outer = load_toml('[[parts]]\nfile = "inner.toml"\nweight = 1')
    assert math.isclose(outer.log_prob(["a", "xq"]), parts["refined"].log_prob(["a", "xq"]))
