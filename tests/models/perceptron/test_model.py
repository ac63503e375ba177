import math
import pickle
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import tagger
from tagger.base.tokens import pack
from tagger.models.perceptron.model import MOST_CLASSES, Classes

WORDS = ["can", "Can", "fish", "the", "unseen", "3.5", "rüft", "猫"]


@pytest.fixture
def model(noisy_model):
    return noisy_model


def printed_paths(model, words, purpose, all_paths):
    """The tags and the weight of every path."""
    text, tagset = pack([words]), model.tagset()
    lattice = model.prepare(text, purpose).lattice(text.bounds)
    return [
        (tuple(tagset.names[tagset.tags[lattice.states[node]]] for node in path[1:-1]), weight)
        for path, weight in all_paths(lattice).items()
    ]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_k_best_lists_the_heaviest_paths_that_print_differently(
    model, seed, exact, some_words, all_paths
):
    words = some_words(random.Random(seed), 3)
    paths = printed_paths(model, words, "exact" if exact else "shortlist", all_paths)
    heaviest = dict(sorted(paths, key=lambda path: path[1]))
    found = model.k_best(words, 100, exact=exact)
    assert {tuple(tags): score for tags, score in found} == pytest.approx(heaviest)
    assert [score for _, score in found] == pytest.approx(sorted(heaviest.values())[::-1])
    assert model.predict([words], exact=exact) == [found[0][0]]


@pytest.mark.parametrize("seed", range(5))
def test_confidence_is_the_share_of_the_paths_with_that_tag(model, seed, some_words, all_paths):
    words = some_words(random.Random(seed), 4)
    paths = printed_paths(model, words, "shortlist", all_paths)
    total = sum(math.exp(weight) for _, weight in paths)
    by_posterior = model.predict([words], decoder="posterior")[0]
    for place, (tag, confidence) in enumerate(model.confidence(words)):
        shares = Counter()
        for tags, weight in paths:
            shares[tags[place]] += math.exp(weight) / total
        assert confidence == pytest.approx(shares[tag])
        assert shares[by_posterior[place]] == pytest.approx(max(shares.values()))


def test_with_no_weights_a_path_weighs_its_log_probability_under_the_hmm(model, some_words):
    zeros = replace(model.weights, table=np.zeros(8, np.int8), hmm_weight=1.0)
    plain, rng = replace(model, weights=zeros), random.Random(1)
    for words in (some_words(rng, 5) for _ in range(10)):
        ours, theirs = plain.k_best(words, 5, exact=True), model.hmm.k_best(words, 5)
        assert [score for _, score in ours] == pytest.approx([score for _, score in theirs])


def test_it_scores_samples_and_continues_as_its_hmm_does(model):
    assert model.has_probabilities
    assert model.log_prob(WORDS) == model.hmm.log_prob(WORDS) > -math.inf
    assert model.log_probs([WORDS, ["fish"]]) == model.hmm.log_probs([WORDS, ["fish"]])
    assert model.surprisal(WORDS) == model.hmm.surprisal(WORDS)
    assert model.sample(5, seed=1) == model.hmm.sample(5, seed=1)
    assert model.next_words(["unseen"], 3) == model.hmm.next_words(["unseen"], 3)


def test_a_sentence_is_tagged_alike_whatever_stands_beside_it(model, monkeypatch, some_words):
    rng = random.Random(2)
    sentences = [
        [],
        *(some_words(rng, 7) for _ in range(30)),
        [],
        ["", "\0"],
        ["fish"] * 300,
        ["a"],
    ]
    alone = [replace(model).predict([words])[0] for words in sentences]
    assert list(map(len, alone)) == list(map(len, sentences))
    assert model.predict(sentences) == alone
    assert [[tag for _, tag in model.tag(words)] for words in sentences] == alone
    assert model.predict(sentences, max_states=1000) == alone  # by way of a joined lattice
    monkeypatch.setattr("tagger.models.blocks.BLOCK_SENTENCES", 7)
    assert model.predict(sentences, jobs=3) == alone


def test_pruning_to_one_state_leaves_one_path(model):
    assert len(model.k_best(WORDS, 5)) == 5
    assert len(model.k_best(WORDS, 5, max_states=1)) == 1


def test_every_tagset_of_the_hmm_is_printed_from_the_same_path(model):
    assert set(model.tagsets) == {"native", "universal", "upos", "penn"}
    universal = {"NN": "NOUN", "NNS": "NOUN", "VB": "VERB", "DT": "DET"}
    (native,) = model.predict([WORDS], tagset="native")
    assert model.predict([WORDS]) == [[universal[tag] for tag in native]]


def test_a_saved_or_pickled_model_gives_the_same_weights(model, tmp_path):
    model.save(tmp_path / "model.hmm")
    for copy in tagger.load(tmp_path / "model.hmm"), pickle.loads(pickle.dumps(model)):
        assert copy.k_best(WORDS, 5) == model.k_best(WORDS, 5)


def ints(*values):
    return np.array(values, np.int32)


@pytest.mark.parametrize(
    "make",
    [
        lambda model: replace(model.weights, table=np.zeros(0, np.int8)),
        lambda model: replace(model.weights, table=np.zeros(3, np.int8)),
        lambda model: replace(model.weights, table=np.zeros(4, np.float32)),
        lambda model: replace(model.weights, unit=math.nan),
        lambda model: replace(model.weights, unit="1"),
        lambda model: replace(model.weights, hmm_weight=0.0),
        lambda model: replace(model.weights, contexts=[]),
        lambda model: replace(model.weights, contexts=[1]),
        lambda model: replace(model.weights, contexts=["colour"]),
        lambda model: replace(model.weights, contexts=["word+4"]),
        lambda model: replace(model.weights, contexts=["word+x"]),
        lambda model: replace(model.weights, contexts=["kin_left-1"]),
        lambda model: replace(model.weights, contexts=["word,word,word,word"]),
        lambda model: Classes(ints(0, -1), ints(0, 1)),
        lambda model: Classes(ints(0, 1), ints(0, MOST_CLASSES)),
        lambda model: Classes(ints(0, 1), ints(0)),
        lambda model: replace(model, classes=Classes(ints(0, 1), ints(0, 1))),
        lambda model: replace(model, weights={"table": []}),
        lambda model: replace(model, hmm=model),
    ],
)
def test_parts_that_a_kernel_could_not_index_are_refused(model, make):
    with pytest.raises(tagger.ModelError, match="not valid"):
        make(model)
