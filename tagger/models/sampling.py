"""Choosing among the words that may come next: the likeliest, or a sentence of them at random."""

import sys
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from tagger.base.arrays import Array, FloatArray
from tagger.models.interface import LatticeModel

ENDLESS_LENGTH = 20  # how much to draw from a model that has no end state
LONGEST = 1_000_000  # where to give up on one that never reaches its own


def likeliest(words: list[str], probabilities: FloatArray, k: int) -> list[tuple[str, float]]:
    """Up to k that are possible. A known word that is written as one of the events joins it."""
    probabilities = probabilities.copy()
    for event in -2, -1:
        first = words.index(words[event])
        if first < len(words) + event:
            probabilities[first], probabilities[event] = probabilities[[first, event]].sum(), 0.0
    best = np.argsort(-probabilities, kind="stable")[: min(k, np.count_nonzero(probabilities))]
    return [(words[word], probabilities[word].item()) for word in best.tolist()]


def pick(cumulative: Sequence[float] | Array, uniform: float) -> int:
    """The outcome that a number in [0, 1) falls on, given running totals of their weights."""
    return bisect_right(cumulative, uniform * cumulative[-1], hi=len(cumulative) - 1)


def draw(
    model: LatticeModel, n: int, seed: int | None, length: int | None, tagset: str | None
) -> Iterator[list[tuple[str, str]]]:
    import random  # here, to spare start-up

    if n < 0 or (seed or 0) < 0 or (length is not None and length < 1):
        raise ValueError("n and the seed must be at least 0, and the length at least 1")
    model.require_probabilities()
    printed = model.tagset(tagset)
    tags = [printed.names[tag] for tag in printed.tags.tolist()]
    walk = model.walker(random.Random(seed).random)
    length = length or (LONGEST if model.has_end else ENDLESS_LENGTH)
    length = min(length, sys.maxsize)
    return ([(word, tags[state]) for word, state in islice(walk(), length)] for _ in range(n))
