"""Logistic regression over candidates, by stochastic gradient ascent with Adagrad's steps."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.morphology.linear import UNIT, Choices
from tagger.models.morphology.loops import Scorer
from tagger.models.morphology.model import SPARE

Lesson = TypeVar("Lesson")

DAMPING = (
    0.3  # the sum of squares that a weight starts with, so that a small gradient is a small step
)


class Learner:
    def __init__(self, slots: int, step: float) -> None:
        self.weights = np.zeros(slots + SPARE, np.int8)
        self._state = np.tile(np.array([0, DAMPING], np.float32), len(self.weights))
        self._first_step = self._step = step

    def train(
        self,
        lessons: Sequence[Lesson],
        learn: Callable[[Lesson], None],
        epochs: int,
        random: np.random.RandomState,
    ) -> Array:
        """Go through the lessons in random order, with steps that shrink to nothing."""
        course = [n for _ in range(epochs) for n in random.permutation(len(lessons)).tolist()]
        for done, number in enumerate(course):
            self._step = self._first_step * (1 - done / len(course))
            learn(lessons[number])
        return self.weights

    def update(self, gradients: FloatArray, *choices: Choices) -> None:
        for some in choices:
            Scorer(self.weights, some).update(gradients, self._state, self._step / UNIT)


def shares(scores: FloatArray, starts: IntArray) -> FloatArray:
    """The softmax over each item's candidates."""
    sizes = np.diff(starts)
    odds = np.exp(scores - np.maximum.reduceat(scores, starts[:-1]).repeat(sizes))
    return odds / np.add.reduceat(odds, starts[:-1]).repeat(sizes)


def gradients(scores: FloatArray, starts: IntArray, is_right: Array) -> FloatArray:
    """Of the log probability of each item's right candidates; 0 for an item that has none."""
    return shares(np.where(is_right, scores, scores - 1000), starts) - shares(scores, starts)
