import math
import random
from itertools import islice, pairwise

import numpy as np
import pytest
from pytest import approx

import tagger
from tagger.base.tokens import pack
from tagger.dp.hypergraph import Hypergraph
from tagger.dp.kbest import derivations
from tagger.dp.semiring import BEST, LOG_SUM
from tagger.models.language.scoring import score
from tagger.trellis.forward import forward
from tests.reference import toy_corpus, words_of

ORDERS = [2, 3, 4]
HELD_OUT = words_of(toy_corpus(1, 30))


def next_word_total(model, vocabulary, history):
    """Over the vocabulary, one word that is outside it, and the end of the sentence."""
    text = pack([[*history, word] for word in [*vocabulary, "zzyzx"]] + [history])
    log_steps = score(model, text, spelling=False).log_steps
    return np.exp(log_steps[len(history) :: len(history) + 2]).sum()


def vocabulary_of(sentences, min_count):
    words, counts = np.unique([w for one in words_of(sentences) for w in one], return_counts=True)
    return words[counts >= min_count].tolist()


@pytest.mark.parametrize("min_count", [1, 2, 15, 10_000])
@pytest.mark.parametrize("order", ORDERS)
def test_next_word_probabilities_sum_to_one(toy_model, order, min_count):
    model, rng = toy_model(order=order, min_count=min_count), random.Random(0)
    vocabulary = vocabulary_of(toy_corpus(0, 200), min_count)
    assert model.vocabulary_size == len(vocabulary)
    histories = [words[:length] for length, words in enumerate(HELD_OUT[:6])]
    histories += [rng.choices([*vocabulary, "New", "new"], k=length) for length in range(1, 6)]
    for history in [*histories, ["new"] * 4, [".", ".", "."]]:
        assert next_word_total(model, vocabulary, history) == approx(1, abs=1e-5)


@pytest.mark.parametrize("min_count", [1, 2])
@pytest.mark.parametrize("order", ORDERS)
def test_next_word_probabilities_sum_to_one_on_the_treebank(treebank_splits, order, min_count):
    model = tagger.train(treebank_splits["train"], order=order, min_count=min_count)
    vocabulary = vocabulary_of(treebank_splits["train"], min_count)
    for history in [], ["one", "of", "the"], ["Blorf", "said"]:
        assert next_word_total(model, vocabulary, history) == approx(1, abs=1e-5)


def hypergraph(model, words, purpose):
    """A sentence's lattice, for the general engine. An edge's label is the tag that it enters."""
    text = pack([words])
    lattice = model.prepare(text, purpose).lattice(text.bounds)
    tagset, columns = model.tagset(), lattice.node_columns

    def incoming(node):
        if node == 0:
            yield 0.0, (), None
            return
        state = lattice.states[node]
        for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
            source = int(lattice.columns[columns[node] - 1] + lattice.sources[edge])
            weight = float(lattice.log_transitions[edge] + lattice.log_emissions[node])
            yield weight, (source,), tagset.names[tagset.tags[state]] if state else None

    return Hypergraph(len(lattice.states) - 1, incoming)


def check_against_the_general_engine(model, words):
    total = hypergraph(model, words, "scoring").total(LOG_SUM)
    assert model.log_prob(words, spelling=False) == approx(total)
    graph = hypergraph(model, words, "exact")
    best = {}  # by printed sequence
    for found in islice(derivations(graph), 60):
        best.setdefault(tuple(found.labels), found.score)
    assert best[tuple(model.predict([words], exact=True)[0])] == approx(graph.total(BEST))
    expected = list(best.values())[:5]
    ranked = model.k_best(words, len(expected), exact=True)
    assert [weight for _, weight in ranked] == approx(expected)
    assert len({tuple(tags) for tags, _ in ranked}) == len(ranked)


@pytest.mark.parametrize("order", ORDERS)
def test_the_kernels_agree_with_the_general_engine(toy_model, order):
    for words in HELD_OUT[:12]:
        check_against_the_general_engine(toy_model(order=order), words)


def test_the_kernels_agree_with_the_general_engine_on_the_bundled_model():
    model = tagger.load()
    for text in "Time flies like an arrow .", "That blorf can do n't", "OLD MAN THE BOATS":
        check_against_the_general_engine(model, text.split())


@pytest.mark.parametrize("order", ORDERS)
def test_a_sentence_is_unaffected_by_its_neighbours(toy_model, order):
    model, sentences = toy_model(order=order), [[], *HELD_OUT, [], ["Zed"], []]
    assert model.predict(sentences) == [model.predict([words])[0] for words in sentences]
    assert score(model, pack(sentences)).log_probs == approx(list(map(model.log_prob, sentences)))


@pytest.mark.parametrize("order", ORDERS)
def test_surprisals_add_up_and_look_only_backwards(toy_model, order):
    model = toy_model(order=order)
    for words in HELD_OUT:
        bits = model.surprisal(words)
        assert len(bits) == len(words) + 1
        assert sum(bits) == approx(-model.log_prob(words) / math.log(2))
        assert model.surprisal(words[:2])[:2] == approx(bits[:2])


def test_unknown_words_score_alike_without_spelling_but_tagging_uses_it(toy_model):
    model, sentences = toy_model(), [["the", word, "light", "."] for word in ("zoish", "zoness")]
    first, second = model.log_probs(sentences, spelling=False)
    assert first == second > max(model.log_probs(sentences))
    assert [tags[1] for tags in model.predict(sentences)] == ["adj", "noun"]


@pytest.mark.parametrize("pruning", [{"beam": 1}, {"keep_mass": 1e-9}, {"max_states": 1}])
@pytest.mark.parametrize("order", ORDERS)
def test_the_harshest_pruning_only_loses_mass(toy_model, order, pruning):
    model, corpus = toy_model(order=order), toy_corpus(1, 30)
    pruned, whole = (tagger.evaluate(model, corpus, True, **some) for some in (pruning, {}))
    assert pruned.impossible_sentences == 0
    assert -math.inf < pruned.log_prob < whole.log_prob
    assert (pruned.pruned, whole.pruned) == (True, False)


@pytest.mark.parametrize("order", ORDERS)
def test_a_sentence_of_100_000_tokens_is_the_sum_of_its_repeats(toy_model, order):
    model, unit = toy_model(order=order), ["the", "dog", "likes", "Zedson", "."]
    three, four = model.log_prob(unit * 3), model.log_prob(unit * 4)
    assert model.log_prob(unit * 20_000) == approx(three + 19_997 * (four - three), rel=1e-6)
    assert model.predict([unit * 20_000]) == [["det", "noun", "verb", "name", "stop"] * 20_000]


def test_a_score_does_not_depend_on_what_was_scored_before():
    """The text has more edges than the scorer's cache holds, so it is both reused and refilled."""
    model, rng = tagger.load("brown"), random.Random(0)
    words = [*model.lexicon.vocabulary.words[:3000], *["zqx"] * 300]
    sentences = [rng.choices(words, k=20) for _ in range(4000)]
    log_probs = model.log_probs(sentences, jobs=1, spelling=False)
    for words, found in zip(sentences[::400], log_probs[::400], strict=True):
        text = pack([words])
        lattice = model.prepare(text, "scoring").lattice(text.bounds)
        columns = pairwise(np.split(lattice.states, lattice.columns[1:-1]))
        direct = [
            np.transpose([model.transitions.following((state,), after) for state in before]).ravel()
            for before, after in columns
        ]
        assert np.exp(lattice.log_transitions) == approx(np.concatenate(direct), rel=1e-12)
        assert found == approx(forward(lattice).log_probs[0], rel=1e-12)


def test_half_of_a_surrogate_pair_is_an_unknown_character_and_no_question_mark():
    model = tagger.load("brown")
    found = model.log_prob(["Why", "\udce9"])
    assert found == model.log_prob(["Why", "\ufffd"]) < model.log_prob(["Why", "?"])
