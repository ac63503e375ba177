"""Logistic regression over candidates, by stochastic gradient ascent with Adagrad's steps."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.morphology.linear import UNIT, Choices, Items
from tagger.models.morphology.model import SPARE

Lesson = TypeVar("Lesson")

EPOCHS = 6
# The sum of squares that a weight starts with, so that small gradients move it little.
DAMPING = 0.3
MARGIN = 1.0  # by which a right candidate is handicapped, in natural logarithms


class Learner:
    def __init__(self, slots: int, step: float) -> None:
        self.weights = np.zeros(slots + SPARE, np.int8)
        # For each slot: its weight before rounding, and the sum of the squares of its gradients.
        self.state = np.tile(np.array([0, DAMPING], np.float32), len(self.weights))
        self._first_step = self.step = step / UNIT

    def train(
        self,
        lessons: Sequence[Lesson],
        learn: Callable[[Lesson], None],
        random: np.random.RandomState,
    ) -> Array:
        """Go through the lessons in random order, with steps that shrink to nothing."""
        course = [n for _ in range(EPOCHS) for n in random.permutation(len(lessons)).tolist()]
        for done, number in enumerate(course):
            self.step = self._first_step * (1 - done / len(course))
            learn(lessons[number])
        return self.weights

    def update(self, gradients: Array, choices: Choices | Items) -> None:
        """Take a step along the gradient of each candidate's score."""
        if isinstance(choices, Items):
            starts = np.arange(len(gradients) + 1, dtype=np.int32)
            choices = Choices(choices, starts, 0 * starts[1:], np.ones((1, 1), np.int16))
        choices.items.hasher().update(choices, gradients, self)


def shares(scores: FloatArray, starts: IntArray) -> FloatArray:
    """The softmax over each item's candidates."""
    sizes = np.diff(starts)
    starts, sizes = starts[:-1][sizes > 0], sizes[sizes > 0]
    odds = np.exp(scores - np.maximum.reduceat(scores, starts).repeat(sizes))
    return odds / np.add.reduceat(odds, starts).repeat(sizes)


def gradients(scores: FloatArray, starts: IntArray, is_right: Array) -> FloatArray:
    """Of the log probability of each item's right candidates; 0 for an item that has none."""
    right = shares(np.where(is_right, scores, scores - 1000), starts)
    return right - shares(scores - MARGIN * is_right, starts)
