import math
import random
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from pytest import approx

import tagger
from corpora import DataError
from tagger.models.file import dumps
from tagger.training.table import baum_welch
from tests.reference import END, Written, random_row, random_written, toy_corpus, words_of


def likelihoods(model, sentences, iterations, **options):
    found = []
    result = tagger.reestimate(
        model, sentences, iterations, report=lambda _, value: found.append(value), **options
    )
    return result, found


@pytest.mark.parametrize("states", [1, 2, 5])
def test_each_step_agrees_with_hmmlearn(load_toml, tmp_path, states):
    rng, names, symbols = random.Random(states), [f"s{i}" for i in range(states)], list("abcd")
    transitions = {name: random_row(rng, names, sparse=False) for name in ["x", *names]}
    emissions = {name: random_row(rng, symbols, sparse=False) for name in names}
    model = load_toml(Written("x", transitions, emissions).toml())
    peer = CategoricalHMM(states, n_features=len(symbols), n_iter=1, init_params="")
    table = np.array([list(row.values()) for row in transitions.values()])
    peer.startprob_, peer.transmat_ = table[0], table[1:]
    peer.emissionprob_ = np.array([list(row.values()) for row in emissions.values()])

    sentences = [rng.choices(symbols, [1, 2, 3, 4], k=rng.randint(1, 60)) for _ in range(20)]
    observed = [[symbols.index(word)] for words in sentences for word in words]
    lengths = list(map(len, sentences))
    for _ in range(5):
        model, (_, after) = likelihoods(model, sentences, 1)
        peer.fit(observed, lengths)
        assert after == approx(peer.score(observed, lengths), rel=1e-10)
        learnt = Written.read(model, tmp_path)
        assert [learnt.transition(("x",), name) for name in names] == approx(peer.startprob_)
        for i, name in enumerate(names):
            assert [learnt.transition((name,), to) for to in names] == approx(peer.transmat_[i])
            assert [learnt.emission("", name, w) for w in symbols] == approx(peer.emissionprob_[i])


@pytest.mark.parametrize("seed", range(30))
def test_a_step_gives_the_expected_counts_over_all_paths(load_toml, tmp_path, seed):
    plain = random_written(seed)
    model = load_toml(plain.toml())
    sentences = [words for words in words_of(model.sample(40, seed, 4)) if plain.paths(words)]
    transitions, emissions = defaultdict(Counter), defaultdict(Counter)
    for words in sentences:
        paths = plain.paths(words)
        for path, weight in paths.items():
            share, history = weight / sum(paths.values()), plain.start
            for word, state in zip(words, path, strict=True):
                transitions[plain.row_name(history)][state] += share
                emissions[plain.emitter(history[-1], state)][word] += share
                history += (state,)
            if plain.ends:
                transitions[plain.row_name(history)][END] += share
    if not sentences:
        with pytest.raises(DataError, match="no sentences"):
            tagger.reestimate(model, sentences, 1)
        return
    learnt = Written.read(tagger.reestimate(model, sentences, 1), tmp_path)
    for section, counts in ("transitions", transitions), ("emissions", emissions):
        for name, old in getattr(plain, section).items():
            new = {key: count / counts[name].total() for key, count in counts[name].items()}
            assert getattr(learnt, section)[name] == approx(new or old)


@pytest.mark.parametrize(("order", "k"), [(2, 0.1), (3, 0.1), (4, 0.1), (2, 0), (4, 0), (0, 0)])
def test_the_likelihood_never_falls(toy_model, order, k):
    start = toy_model("textbook", order, add_k=k) if order else None
    sentences = words_of(toy_corpus(1 if k else 0, 60))
    model, found = likelihoods(start, sentences, 12, states=None if order else 4, tolerance=0)
    assert all(after >= before - 1e-9 for before, after in pairwise(found))
    assert found[0] < found[-1] == approx(sum(map(model.log_prob, sentences)))


def test_a_smoothed_model_can_still_tag_new_text(toy_model):
    model = tagger.reestimate(toy_model("textbook"), [["the", "dog", "likes", "."]], 200)
    for words in words_of(toy_corpus(2, 20)):
        assert model.log_prob(words) > -math.inf


def test_it_stops_on_convergence_and_leaves_the_start_alone(toy_model):
    start, sentences = toy_model("textbook"), words_of(toy_corpus(1, 30))
    before = dumps(start)
    _, found = likelihoods(start, sentences, 1000, tolerance=1e-3)
    *gains, last = np.diff(found) / sum(map(len, sentences))
    assert min(gains) >= 1e-3 > last
    assert dumps(start) == before


def test_the_result_depends_on_the_seed_and_not_on_the_threads(monkeypatch):
    monkeypatch.setattr(baum_welch, "BLOCK_TOKENS", 50)
    sentences = words_of(toy_corpus(1, 100))
    one, many, other = (
        tagger.reestimate(None, sentences, 3, states=3, seed=seed, jobs=jobs)
        for seed, jobs in [(0, 1), (0, 5), (1, 1)]
    )
    assert dumps(one) == dumps(many)
    assert one.log_prob(sentences[0]) != other.log_prob(sentences[0])


def test_impossible_and_empty_sentences_are_left_out(data):
    model = tagger.load(data / "examples" / "dna.toml")
    with pytest.warns(tagger.ImpossibleWarning, match="no state emits 'N'"):
        learnt = tagger.reestimate(model, [list("ACGT"), [], list("AN")], 2)
    assert dumps(learnt) == dumps(tagger.reestimate(model, [list("ACGT")], 2))
    with pytest.raises(DataError, match="each is impossible"):
        tagger.reestimate(model, [list("AN")])


@pytest.mark.parametrize("sentences", [[["a"]], [["<unk>"]], [["<unk>", "a"]], [["", "\0", "’"]]])
def test_a_random_start_learns_from_next_to_nothing(sentences):
    model = tagger.reestimate(None, sentences, 5, states=3)
    assert -math.inf < model.log_prob(sentences[0]) <= 1e-12


def test_sentences_may_be_generators():
    model = tagger.reestimate(None, (iter("ab") for _ in range(3)), 2, states=2)
    assert dumps(model) == dumps(tagger.reestimate(None, [["a", "b"]] * 3, 2, states=2))


@pytest.mark.parametrize("estimator", ["refined", "perceptron"])
def test_another_kind_of_model_is_told_which_to_use(toy_model, estimator):
    with pytest.raises(tagger.ModelError, match="--estimator textbook"):
        tagger.reestimate(toy_model(estimator), [["a"]])


@pytest.mark.parametrize("seed", range(10))
def test_a_random_start_finds_a_model_as_good_as_the_true_one(data, seed):
    true = tagger.load(data / "examples" / "state-output.toml")
    sentences = words_of(true.sample(100, seed=2))
    _, found = likelihoods(None, sentences, 100, states=4, seed=seed)
    assert found[-1] >= sum(map(true.log_prob, sentences))
