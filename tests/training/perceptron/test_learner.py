import itertools
import random

import numpy as np
import pytest

import corpora
import tagger
from tagger.models.perceptron.contexts import CONTEXTS
from tagger.models.perceptron.features import Weighing
from tagger.training.perceptron.learner import Learner, weighed
from tagger.training.perceptron.lessons import Numbering, best_nodes, lessons

SLOTS, UNIT = 1 << 20, 1 / 32


@pytest.fixture(scope="module")
def course():
    """The labels of the tags, and a lesson for each of some sentences of noise."""
    rng = random.Random(0)
    sentences = [
        [(rng.choice("abcd"), rng.choice(["NN", "NNS", "VB"])) for _ in range(3)] for _ in range(24)
    ]
    model = tagger.train(sentences[:16], "perceptron", tagset="universal")
    numbering = Numbering(corpora.Corpus.of(sentences[:16]), model.about)
    numbering.of_states(model.hmm)  # which may have tags that the corpus lacks
    single = (corpora.Corpus.of([sentence]) for sentence in sentences[16:])
    found = [lesson for corpus in single for lesson in lessons(model, corpus, numbering)]
    return numbering.labels_by_tag(), found


def weighing(table, labels):
    return Weighing(table, UNIT, 1.0, labels, len(CONTEXTS))


def new_learner(labels):
    return Learner(weighing(np.zeros(SLOTS, np.int8), labels))


def weight(lattice, path):
    places = enumerate(itertools.pairwise(path))
    edges = [
        lattice.first_edges[node] + source - lattice.columns[at] for at, (source, node) in places
    ]
    return lattice.log_transitions[edges].sum() + lattice.log_emissions[list(path[1:])].sum()


def test_an_update_moves_the_weights_that_the_gold_path_and_its_rival_are_weighed_by(course):
    labels, found = course
    table = np.random.default_rng(0).integers(-127, 128, SLOTS, np.int8)
    updates = 0
    for lesson in found:
        plain, learner = lesson.described.lattice, new_learner(labels)
        paths = itertools.product(*itertools.starmap(range, itertools.pairwise(plain.columns)))
        rival = max(paths, key=lambda path: weight(plain, path) + lesson.bonuses[list(path)].sum())
        learner.learn(lesson, 1.0, 1.0)
        difference = np.rint(learner.weights())  # a few updates barely shrink a step
        updates += difference.any()
        after = weighed(lesson.described, weighing(table, labels))
        gains = [weight(after, path) - weight(plain, path) for path in (lesson.gold, rival)]
        assert gains[0] - gains[1] == pytest.approx(UNIT * table.astype(float) @ difference)
    assert updates > 4


def test_the_mean_is_that_of_the_weights_after_each_lesson_so_far(course):
    labels, found = course
    learner, history = new_learner(labels), []
    for place, lesson in enumerate(found):
        learner.learn(lesson, 0.1, 1 - place / len(found))
        history.append(learner.weights().copy())
        mean = learner.mean(remaining=1 - (place + 1) / len(found))
        assert np.abs(mean - np.mean(history, axis=0)).max() < 1e-5
    assert mean.any()


def test_a_lesson_that_is_repeated_is_learnt(course):
    labels, found = course
    for lesson in found:
        learner = new_learner(labels)
        for _ in range(10):
            learner.learn(lesson, 0.1, 1.0)
        table = np.rint(learner.weights() / UNIT).astype(np.int8)
        after = weighed(lesson.described, weighing(table, labels))
        assert best_nodes(after).tolist() == lesson.gold.tolist()
