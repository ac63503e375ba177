import numpy as np
import pytest

from tagger.models.perceptron.features import Described
from tagger.training.perceptron.calibration import USUAL_SCALE, best_scale
from tagger.training.perceptron.learner import Lesson
from tagger.trellis.lattice import Lattice


def scale_for(count, true_scale):
    """Of one sentence whose tokens each have label 1 with log odds of `true_scale` times a lead."""
    rng = np.random.default_rng(0)
    leads = rng.uniform(0, 8, count)
    labels = np.where(rng.random(count) < 1 / (1 + np.exp(-true_scale * leads)), 1, 2)
    tags = np.int32([0, *[1, 2] * count, 0])
    last_edges = np.int32([0, 1, 1, *[2] * (2 * count - 1)])
    lattice = Lattice(
        bounds=np.int32([0, count]),
        columns=np.int32([0, *range(1, 2 * count + 2, 2), 2 * count + 2]),
        states=tags,
        log_emissions=np.array([0, *np.stack([leads, 0 * leads], axis=1).ravel(), 0]),
        first_edges=0 * last_edges,
        last_edges=last_edges,
        sources=np.int32([0, 1]),
        log_transitions=np.zeros(2),
    )
    lesson = Lesson(Described(lattice, tags, None, None, None), None, None, labels)
    return best_scale([lesson], [lattice], np.int32([0, 1, 2]))


@pytest.mark.parametrize("true_scale", [0.25, 1.0])
def test_it_finds_the_scale_that_the_labels_were_drawn_with(true_scale):
    assert scale_for(4000, true_scale) == pytest.approx(true_scale, rel=0.15)


def test_too_few_errors_to_measure_give_the_usual_scale():
    assert scale_for(30, 1.0) == USUAL_SCALE
