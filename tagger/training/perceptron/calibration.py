"""The scale of a perceptron's weights at which its confidence matches its accuracy.

Scaling every weight by one number changes no best path. Read as P(path) ∝ exp(weight), a larger
scale makes the model surer of it.
"""

from dataclasses import replace

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.training.perceptron.learner import Lesson
from tagger.training.perceptron.lessons import best_nodes
from tagger.trellis.backward import expect
from tagger.trellis.lattice import Lattice
from tagger.trellis.posterior import confidence

SCALES = 2.0 ** (np.arange(-40, 1) / 8)  # that are tried
USUAL_SCALE = 0.25  # for a corpus too small to measure one on
FEWEST_ERRORS = 20  # that a measurement needs
BINS = 10


def best_scale(lessons: list[Lesson], weighed: list[Lattice], labels_by_tag: IntArray) -> float:
    """The one with the least calibration error on some lessons that were held out of training."""
    labels = [labels_by_tag[lesson.described.tags] for lesson in lessons]
    chosen = [
        offered[best_nodes(lattice)[lattice.token_columns]]
        for offered, lattice in zip(labels, weighed, strict=True)
    ]
    right = [found == lesson.labels for found, lesson in zip(chosen, lessons, strict=True)]
    if sum(np.count_nonzero(~some) for some in right) < FEWEST_ERRORS:
        return USUAL_SCALE

    def error(scale: float) -> float:
        parts = zip(weighed, labels, chosen, strict=True)
        sureness = [_confidence(*part, scale) for part in parts]
        return _calibration_error(np.concatenate(sureness), np.concatenate(right))

    return float(min(SCALES, key=error))


def _confidence(lattice: Lattice, labels: IntArray, chosen: IntArray, scale: float) -> FloatArray:
    scaled = replace(
        lattice,
        log_emissions=scale * lattice.log_emissions,
        log_transitions=scale * lattice.log_transitions,
    )
    return confidence(scaled, expect(scaled).posteriors, labels, chosen)


def _calibration_error(sureness: FloatArray, right: Array) -> float:
    """The mean gap between confidence and accuracy, over bins of confidence."""
    bins = np.minimum(BINS * sureness, BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, sureness - right)).sum() / len(right))
