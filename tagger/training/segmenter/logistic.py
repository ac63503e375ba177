"""Fit a classifier by logistic regression."""

import numpy as np

from tagger.base.arrays import Array
from tagger.base.hashing import Keys, intern
from tagger.models.segmenter.classifier import PRIOR, Classifier

STEPS = 60
STEP_SIZE = 0.5
MOMENTUM = 0.8
HIDDEN = 0  # in place of a feature that a case is to do without
LEAST_WEIGHT = 0.02  # smaller ones are dropped, to keep the file small


def fit(
    features: Keys, answers: Array, penalty: float, stress: int = 1, prior: Array | float = PRIOR
) -> Classifier:
    """Minimise the log loss plus `penalty` · |weights|² / 2, by AdaGrad with momentum.

    `features` is (templates, cases) and `answers` is (cases,). Every feature of the first template
    is kept, however small its weight. It has the value `stress`, where the others have 1, so that
    it takes more of the weight when few cases cannot tell the features apart.
    `prior` is the log odds with no weights, for all cases or for each.
    """
    ids, firsts = intern(features.ravel())
    places = ids.astype(np.intp).reshape(features.shape)
    places = np.vstack([places[:1]] * (stress - 1) + [places])
    weights, velocity, squares = np.zeros((3, len(firsts)))
    shown = features.ravel()[firsts] != HIDDEN
    for _ in range(STEPS if len(firsts) else 0):
        log_odds = prior + weights[places].sum(axis=0)
        errors = (1 + np.tanh(log_odds / 2)) / 2 - answers  # the sigmoid, which cannot overflow
        gradient = penalty * weights + np.bincount(places.ravel(), np.tile(errors, len(places)))
        squares += gradient**2
        velocity = MOMENTUM * velocity + (1 - MOMENTUM) * gradient / np.sqrt(1 + squares)
        weights -= STEP_SIZE * velocity * shown
    in_first = firsts < len(answers)
    weights[in_first] *= stress
    kept = (np.abs(weights) >= LEAST_WEIGHT) | in_first
    return Classifier(features.ravel()[firsts[kept]], weights[kept].round(3).astype(np.float32))
