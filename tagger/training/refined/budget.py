"""The search for the least pruning that makes a model's file fit a size."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from corpora import DataError
from tagger.base.arrays import Array, FloatArray
from tagger.models.file import stored_size
from tagger.models.refined.model import RefinedModel

# Past a threshold of this times the count that own states need, raising that count costs less.
MOST_WORTH = 0.02
GROWTH = 2  # of the count that own states need, from one draft to the next
SLACK = 0.02  # a file this close under the budget is close enough
TRIES = 6  # and after this many, so is any that fits
LEAST_STEP = 0.25  # of the way between two tries, since the size may change all at one end


class Prunable(Protocol):
    def savings(self, thresholds: FloatArray) -> Array: ...
    def model(self, least_worth: float) -> RefinedModel: ...


class _Try(NamedTuple):
    place: int  # among the thresholds
    size: int


def fit(draft: Callable[[int], Prunable], own_count: int, max_bytes: int) -> RefinedModel:
    """`draft` gives the estimates in which a word has its own states if it is seen so often."""
    while True:
        model, size = _prune(draft(own_count), max_bytes, MOST_WORTH * own_count)
        if size <= max_bytes:
            return model
        if own_count > model.lexicon.counts.max():
            enough = size // 1000 + 2
            raise DataError(
                f"the model cannot fit in {max_bytes:,} bytes. Raise --max-size to {enough}kB."
            )
        own_count *= GROWTH if size < 2 * max_bytes else GROWTH**2


def _prune(draft: Prunable, max_bytes: int, most_worth: float) -> tuple[RefinedModel, int]:
    """The largest model found that fits, or else the smallest; and its size.

    The bytes of an entry are known only roughly, so each try measures the file. Until one fits,
    that corrects the estimate of how much has to go. Then the threshold lies between two tries.
    """
    model = draft.model(0.0)
    if (whole := stored_size(model)) <= max_bytes:
        return model, whole
    worths, saved = _savings(draft, most_worth)
    target = max_bytes * (1 - SLACK / 2)
    over, under = _Try(-1, whole), None  # the nearest on each side of the budget
    place = int(saved.searchsorted(whole - target))
    tries = 0
    while True:
        tries += 1
        place = min(max(place, over.place + 1), under.place - 1 if under else len(worths) - 1)
        tried = draft.model(float(worths[place]))
        if (size := stored_size(tried)) <= max_bytes:
            model, under = tried, _Try(place, size)
        else:
            over = _Try(place, size)
        if under is None:
            if place == len(worths) - 1:
                return tried, size
            shortfall = (whole - target) / max(whole - size, (whole - target) / 4)
            place = int(saved.searchsorted(saved[place] * shortfall))
            continue
        span = under.place - over.place
        if under.size >= max_bytes * (1 - SLACK) or tries >= TRIES or span == 1:
            return model, under.size
        share = (over.size - target) / (over.size - under.size)
        place = over.place + round(span * min(max(share, LEAST_STEP), 1 - LEAST_STEP))


def _savings(draft: Prunable, most_worth: float) -> tuple[FloatArray, FloatArray]:
    """Thresholds of worth, rising to `most_worth`, and the bytes that each should save."""
    worths = np.array([float(f"{one:.3g}") for one in np.geomspace(1e-4, 1, 1000) * most_worth])
    saved = draft.savings(worths)
    return worths, saved + np.arange(len(worths)) / len(worths)  # no two are equal
