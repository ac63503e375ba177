import random

import numpy as np
import pytest

import tagger
from tagger.base.tokens import pack


@pytest.fixture(scope="module")
def model():
    """Each word all but decides the next tag, so that some candidates fall far behind."""
    rng = random.Random(0)
    tags = ["NN", "NNS", "VB", "DT"]
    sentences = []
    for _ in range(300):
        words = rng.choices(range(4), k=4)
        before = [rng.randrange(4), *words]
        sentences.append(
            [
                ("abcd"[word], tags[last] if rng.random() < 0.97 else rng.choice(tags))
                for word, last in zip(words, before, strict=False)
            ]
        )
    return tagger.train(sentences, "perceptron", tagset="universal")


def test_finalists_are_the_tags_whose_best_path_is_close_to_the_best_of_all(model, all_paths):
    rng, driver, classes = random.Random(1), model.driver("shortlist"), model.classes
    label_gap, tag_gap = model.weights.label_gap, model.weights.tag_gap
    dropped = rivals = 0
    for _ in range(25):
        text = pack([rng.choices(["a", "b", "c", "d", "A", "new"], k=rng.randint(1, 4))])
        whole = model.hmm.prepare(text, "shortlist").lattice(text.bounds)
        weights = all_paths(whole)
        best = max(weights, key=weights.get)
        described = driver.describe(text, driver.find(text), text.bounds)
        columns = described.lattice.columns
        for column, best_node in enumerate(best):
            expected = set()
            for path, weight in weights.items():
                state, best_state = whole.states[[path[column], best_node]]
                alike = classes.labels[state] == classes.labels[best_state]
                if weights[best] - weight <= (tag_gap if alike else label_gap):
                    expected.add(classes.tags[state])
            assert sorted(described.tags[columns[column] : columns[column + 1]]) == sorted(expected)
            rivals += len(expected) - 1
        dropped += whole.nodes - described.lattice.nodes

        # What is kept weighs what it did in the HMM.
        kept = all_paths(described.lattice)
        assert max(kept.values()) == pytest.approx(weights[best])
        theirs = np.array(list(weights.values()))
        assert all(np.isclose(theirs, weight).any() for weight in kept.values())
    assert dropped > 10
    assert rivals > 10
