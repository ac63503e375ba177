import itertools
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

import tagger
from tagger.base.errors import MAX_SIZE
from tagger.base.tokens import pack
from tagger.models.perceptron.features import ATTRIBUTES, MOST_CLASSES, Classes, Describer
from tagger.models.perceptron.model import UNIT, Weights

WORDS = ["can", "Can", "fish", "the", "old", "3.5", "rüft", "猫"]


def some_words(rng, most):
    return rng.choices([*WORDS, "unseen", "NEW-1"], k=rng.randint(1, most))


@pytest.fixture(scope="module")
def model():
    """Trained on noise, so that every word is ambiguous and many weights move."""
    rng = random.Random(0)
    tags = ["NN", "NNS", "VB", "DT"]
    sentences = [
        [(rng.choice(WORDS), rng.choice(tags)) for _ in range(rng.randint(1, 6))] for _ in range(30)
    ]
    return tagger.train(sentences, "perceptron", tagset="universal")


def features_of(model, words):
    text = pack([words])
    return Describer(model.hmm, model.classes, text).features(text.bounds, MAX_SIZE, exact=True)


def paths(lattice):
    return itertools.product(*itertools.starmap(range, itertools.pairwise(lattice.columns)))


def weight(lattice, path):
    total = 0.0
    for column, (source, node) in enumerate(itertools.pairwise(path)):
        edges = range(lattice.first_edges[node], lattice.last_edges[node])
        (edge,) = [e for e in edges if lattice.columns[column] + lattice.sources[e] == source]
        total += lattice.log_transitions[edge] + lattice.log_emissions[node]
    return total


@pytest.mark.parametrize("seed", range(5))
def test_k_best_lists_the_heaviest_paths_that_print_differently(model, seed):
    words = some_words(random.Random(seed), 3)
    lattice, tagset = features_of(model, words).weigh(model.weights.table), model.tagset()
    heaviest = {}
    for path in paths(lattice):
        tags = tuple(tagset.names[tagset.tags[lattice.states[node]]] for node in path[1:-1])
        heaviest[tags] = max(heaviest.get(tags, -np.inf), weight(lattice, path))
    found = model.k_best(words, 100, exact=True)
    assert {tuple(tags): score for tags, score in found} == pytest.approx(heaviest)
    assert [score for _, score in found] == pytest.approx(sorted(heaviest.values())[::-1])
    assert model.predict([words], exact=True) == [found[0][0]]


@pytest.mark.parametrize("seed", range(5))
def test_an_update_moves_the_weights_that_a_path_is_weighed_by(model, seed):
    rng = random.Random(seed)
    features = features_of(model, some_words(rng, 4))
    one, other = rng.sample(list(paths(features.lattice)), 2)
    table = np.random.default_rng(seed).normal(size=1024).astype(np.float32)
    difference = np.zeros_like(table)
    features.reward(np.array(one, np.int32), np.array(other, np.int32), difference, 1.0)
    weighed = features.weigh(table)
    gain = [weight(weighed, path) - weight(features.lattice, path) for path in (one, other)]
    assert gain[0] - gain[1] == pytest.approx(table.astype(float) @ difference)


def test_with_no_weights_a_path_weighs_its_log_probability_under_the_hmm(model):
    plain = replace(model, weights=Weights.of(np.zeros(8)))
    rng = random.Random(1)
    for words in (some_words(rng, 5) for _ in range(10)):
        ours, theirs = plain.k_best(words, 5, exact=True), model.hmm.k_best(words, 5)
        assert [score for _, score in ours] == pytest.approx([score for _, score in theirs])


def test_a_sentence_is_tagged_alike_whatever_stands_beside_it(model, monkeypatch):
    rng = random.Random(2)
    sentences = [[], *(some_words(rng, 7) for _ in range(30)), [], ["", "\0"]]
    alone = [model.predict([words])[0] for words in sentences]
    assert list(map(len, alone)) == list(map(len, sentences))
    assert model.predict(sentences) == alone
    monkeypatch.setattr("tagger.models.model.BLOCK_SENTENCES", 7)
    monkeypatch.setattr("tagger.models.inference.SLICE_NODES", 40)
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


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.log_prob(WORDS),
        lambda model: model.surprisal(WORDS),
        lambda model: model.confidence(WORDS),
        lambda model: model.sample(),
        lambda model: model.tag(WORDS, decoder="posterior"),
    ],
)
def test_asked_for_a_probability_it_names_the_estimators_that_have_one(model, ask):
    with pytest.raises(tagger.ModelError, match=r"no probabilities.*refined.*textbook"):
        ask(model)


def test_weights_are_rounded_and_stored_without_zeros():
    weights = Weights.of(UNIT * np.array([0, 0.4, 0.6, -3, 0, 1000, -1000, 0]))
    assert weights.values.tolist() == [1, -3, 127, -127]
    assert (weights.table / UNIT).tolist() == [0, 0, 1, -3, 0, 127, -127, 0]


def ints(*values):
    return np.array(values, np.int32)


@pytest.mark.parametrize(
    "make",
    [
        lambda model: Weights(np.zeros(0, np.uint8), np.zeros(0, np.int8)),
        lambda model: Weights(np.zeros(3, np.uint8), np.zeros(0, np.int8)),
        lambda model: Weights(np.ones(2, np.uint8), np.ones(1, np.int8)),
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


@pytest.mark.parametrize(
    ("attribute", "word", "alike", "unlike"),
    [
        ("word", "Über", "über", "uber"),
        ("written", "é", "e\u0301", "É"),
        ("initial", "Ёж", "Ox", "ёж"),
        ("shape", "Ab-12", "Wxyz-3", "Ab12"),
        ("suffix1", "abé", "xyé", "abe"),
        ("suffix3", "walking", "Sing", "sang"),
        ("prefix2", "undo", "Until", "upon"),
    ],
)
def test_an_attribute_tells_apart_what_its_name_says(model, attribute, word, alike, unlike):
    describer = Describer(model.hmm, model.classes, pack([[word, alike, unlike]]))
    first, second, third = describer.table[describer.types + 1, ATTRIBUTES.index(attribute)]
    assert first == second != third
