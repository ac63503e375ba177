"""Textbook and hand-written models, against enumeration and against hmmlearn."""

import math
import random
import tracemalloc

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from pytest import approx

import tagger
from corpora.batch import Batch
from tests.reference import Textbook, Written, random_corpus, random_row, random_written, words_of


def check(model, plain, words):
    paths = plain.paths(words)
    if not paths:
        assert model.log_prob(words) == -math.inf
        assert not np.isnan(model.surprisal(words)).any()
        with pytest.warns(tagger.ImpossibleWarning):
            assert model.predict([words]) == [[None] * len(words)]
            assert model.k_best(words, 3) == []
        return
    total = sum(paths.values())
    assert model.log_prob(words) == approx(math.log(total))
    assert model.surprisal(words) == approx(plain.surprisals(words), abs=1e-9)
    assert paths[tuple(model.predict([words])[0])] == approx(max(paths.values()))

    ranked = model.k_best(words, len(paths) + 5)
    assert [math.exp(weight) for _, weight in ranked] == approx(
        list(paths.values()), abs=0, rel=1e-9
    )
    assert {tuple(tags): math.exp(weight) for tags, weight in ranked} == approx(
        paths, abs=0, rel=1e-9
    )

    def posterior(place, tag):
        return sum(weight for path, weight in paths.items() if path[place] == tag) / total

    for place, (tag, sure) in enumerate(model.confidence(words, decoder="posterior")):
        assert sure == approx(posterior(place, tag))
        assert sure == approx(max(posterior(place, other) for other in plain.states))


@pytest.mark.parametrize("min_count", [1, 3])
@pytest.mark.parametrize("k", [0, 0.3])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_textbook_model_agrees_with_enumeration(order, k, min_count):
    for seed in range(6):
        rng, corpus = random.Random(seed), random_corpus(seed)
        model = tagger.train(corpus, "textbook", order, add_k=k, min_count=min_count)
        plain = Textbook(corpus, order, k, min_count)
        assert model.vocabulary_size == len(plain.words)
        for words in words_of(corpus[:2]) + [rng.choices("abcdez", k=n) for n in range(1, 6)]:
            check(model, plain, words)


@pytest.mark.parametrize("seed", range(60))
def test_a_hand_written_model_agrees_with_enumeration(load_toml, seed):
    plain, rng = random_written(seed), random.Random(seed)
    model = load_toml(plain.toml())
    assert model.has_end == plain.ends
    for length in range(1, 6):
        check(model, plain, rng.choices("abc", k=length))


@pytest.mark.parametrize("states", [1, 2, 7, 20])
def test_viterbi_forward_and_posteriors_agree_with_hmmlearn(load_toml, states):
    rng, names, symbols = random.Random(states), [f"s{i}" for i in range(states)], list("abcde")
    transitions = {name: random_row(rng, names, sparse=False) for name in ["x", *names]}
    emissions = {name: random_row(rng, symbols, sparse=False) for name in names}
    model = load_toml(Written("x", transitions, emissions).toml())
    peer = CategoricalHMM(states, n_features=len(symbols))
    table = np.array([list(row.values()) for row in transitions.values()])
    peer.startprob_, peer.transmat_ = table[0], table[1:]
    peer.emissionprob_ = np.array([list(row.values()) for row in emissions.values()])

    words = rng.choices(symbols, k=2000)
    observed = np.array([[symbols.index(word)] for word in words])
    assert model.log_prob(words) == approx(peer.score(observed), rel=1e-10)
    log_best, _ = peer.decode(observed)
    assert model.k_best(words, 1)[0][1] == approx(log_best, rel=1e-10)
    path = [names.index(tag) for tag in model.predict([words])[0]]  # of those that tie, any
    steps = table[np.append(-1, path[:-1]) + 1, path] * peer.emissionprob_[path, observed[:, 0]]
    assert np.log(steps).sum() == approx(log_best, rel=1e-10)
    tags, confidence = zip(*model.confidence(words, decoder="posterior"), strict=True)
    posteriors = peer.predict_proba(observed)
    assert list(tags) == [names[state] for state in posteriors.argmax(axis=1)]
    assert confidence == approx(posteriors.max(axis=1))


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("the zebra", r"no state emits 'zebra' \(token 2\)"),
        ("dog", r"no transition from the start to N that emits 'dog' \(token 1\)"),
        ("the the dog", r"no transition from D to D that emits 'the' \(token 2\)"),
        ("the", "no transition from D to the end"),
    ],
)
def test_an_impossible_sentence_names_its_fault_and_spares_the_others(words, why):
    model = tagger.train([[("the", "D"), ("dog", "N")]], "textbook", add_k=0)
    with pytest.warns(tagger.ImpossibleWarning, match=f"sentence 2 is impossible: .*{why}"):
        tags = model.predict([["the", "dog"], words.split(), ["the", "dog"]])
    assert tags == [["D", "N"], [None] * len(words.split()), ["D", "N"]]


def test_a_million_symbols_neither_underflow_nor_drift(data):
    model = tagger.load(data / "examples" / "dna.toml")
    words = ["A"] * 1_000_000
    step = np.array([[0.5, 0.5], [0.4, 0.6]]) * [0.2, 0.3]
    rate = max(np.linalg.eigvals(step))
    scaled = np.linalg.matrix_power(step / rate, len(words))[0].sum()
    assert model.log_prob(words) == approx(len(words) * math.log(rate) + math.log(scaled), rel=1e-9)
    assert model.predict([words]) == [["L"] * len(words)]


@pytest.mark.parametrize("seed", range(6))
def test_a_sentence_gets_the_same_answers_whatever_its_neighbours(seed):
    corpus = random_corpus(seed)
    model = tagger.train(corpus, "textbook", 2 + seed % 3, add_k=seed % 2)
    sentences = [*words_of(corpus), ["new"], [], *(words[::-1] for words in words_of(corpus))]
    sentences.append(sentences[0] * 5000)
    assert model.log_probs(sentences) == [model.log_prob(words) for words in sentences]


def test_a_long_run_of_unknown_words_at_order_3_needs_little_memory():
    tags = [f"T{i}" for i in range(45)]
    model = tagger.train(random_corpus(0, 1000, tags=tags, longest=9), "textbook", 3)
    words = ["new"] * 2000  # whose lattice would have 3 million nodes
    model.predict([["a"]]), model.log_prob(["a"])
    tracemalloc.start()
    try:
        assert None not in model.predict([words])[0] and model.log_prob(words) > -math.inf
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_a_state_that_falls_far_behind_can_still_win(load_toml):
    emissions = {"P": {"a": 0.9, "b": 0.1}, "Q": {"a": 0.1, "b": 0.9}}
    transitions = {"x": {"P": 0.5, "Q": 0.5}, "P": {"P": 1}, "Q": {"Q": 1}}
    model = load_toml(Written("x", transitions, emissions).toml())
    words = ["a"] * 500 + ["b"] * 501  # P leads by 1e477, and ends 1 to 9 behind
    log_prob = 500 * math.log(0.09) + math.log(0.5)
    assert model.log_probs([["a"], words]) == approx([math.log(0.5), log_prob])
    assert [sure for _, sure in model.confidence(words)] == approx([0.9] * 1001)
    learnt = tagger.reestimate(model, [words], 1).arrays()
    assert learnt.start == approx([0.1, 0.9])
    assert learnt.emissions[:, 0] == approx([500 / 1001] * 2)
    assert model.log_prob([*words, "c", "a"]) == -math.inf


@pytest.mark.parametrize("k", [0, 0.1])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_model_of_many_states_gets_the_answers_of_its_lattice(order, k):
    corpus = random_corpus(order, 150, "abcdefgh", [f"T{i}" for i in range(80 // order)], 9)
    model, sentences = tagger.train(corpus, "textbook", order, add_k=k), words_of(corpus[:8])
    lattice = {"max_states": 10**6}  # pruning needs a lattice, and this prunes nothing
    assert model.predict(sentences) == model.predict(sentences, **lattice)
    for decoder in "viterbi", "posterior":
        _, found = zip(*model.confidence(sentences[0], decoder=decoder), strict=True)
        _, slow = zip(*model.confidence(sentences[0], decoder=decoder, **lattice), strict=True)
        assert found == approx(slow)


@pytest.mark.parametrize("seed", range(20))
def test_what_comes_next_agrees_with_enumeration(load_toml, seed):
    plain = random_written(seed) if seed % 4 else Textbook(random_corpus(seed), 3, 0.3)
    model = (
        load_toml(plain.toml())
        if seed % 4
        else tagger.train(random_corpus(seed), "textbook", 3, add_k=0.3)
    )
    for length in range(4):
        prefix = random.Random(seed).choices("abc", k=length)
        (*symbols, _), found = model.continuations(Batch.of([prefix]))
        joint = [sum(plain.paths([*prefix, symbol], False).values()) for symbol in symbols]
        joint.append(sum(plain.paths(prefix).values()) * plain.ends)
        assert found == approx(np.divide(joint, sum(plain.paths(prefix, False).values()) or 1))


@pytest.mark.parametrize("decoder", ["viterbi", "posterior"])
def test_the_confidence_of_a_tag_sums_the_states_that_print_as_it(decoder):
    corpus = random_corpus(1, 40, tags=["NN", "VB", "NNS", "DT", "VBD"])
    model, words = tagger.train(corpus, "textbook", add_k=0.3, tagset="native"), list("abcd")
    paths, coarse = Textbook(corpus, 2, 0.3).paths(words), {"N": "NOUN", "V": "VERB", "D": "DET"}
    found = model.confidence(words, tagset="universal", decoder=decoder)
    for place, (tag, sure) in enumerate(found):
        masses = dict.fromkeys(coarse.values(), 0)
        for path, weight in paths.items():
            masses[coarse[path[place][0]]] += weight / sum(paths.values())
        assert sure == approx(masses[tag])
        assert decoder == "viterbi" or tag == max(masses, key=masses.get)


def test_the_arrays_are_the_tables_as_written(data):
    found = tagger.load(data / "examples" / "ice-cream.toml").arrays()
    assert found.states == found.histories == found.emitters == ["COLD", "HOT"]
    assert found.symbols == ["1", "2", "3"]
    assert (found.start.tolist(), found.end.tolist()) == ([0.5, 0.5], [0.1, 0.1])
    assert found.transitions.tolist() == [[0.8, 0.1], [0.1, 0.8]]
    assert found.emissions.tolist() == [[0.7, 0.2, 0.1], [0.1, 0.2, 0.7]]


@pytest.mark.parametrize("seed", range(30))
def test_each_number_of_the_arrays_is_under_its_names(load_toml, seed):
    plain = random_written(seed)
    found = load_toml(plain.toml()).arrays()
    assert found.start == approx([plain.transition(plain.start, state) for state in found.states])
    assert (found.end is not None) == plain.ends
    for history, row in zip(found.histories, found.transitions, strict=True):
        written = plain.transitions.get(history, {})
        assert row == approx([written.get(state, 0) for state in found.states])
    for emitter, row in zip(found.emitters, found.emissions, strict=True):
        assert row == approx([plain.emissions[emitter].get(one, 0) for one in found.symbols])
