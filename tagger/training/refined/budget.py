"""The search for the least pruning that makes a model's file fit a size."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from corpora import DataError
from tagger.base.arrays import Array, FloatArray
from tagger.models.file import stored_size
from tagger.models.refined.model import RefinedModel

# Past a threshold of this times the count that own states need, raising that count costs less.
MOST_WORTH = 0.02
GROWTH = 2  # of the count that own states need, from one draft to the next
SLACK = 0.02  # a file this close under the budget is close enough
TRIES = 4  # and after this many, so is any that fits


class Prunable(Protocol):
    def savings(self, thresholds: FloatArray) -> Array: ...
    def model(self, least_worth: float) -> RefinedModel: ...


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

    The bytes of an entry are known only roughly. So each try measures the file, and corrects the
    estimate of how much has to go.
    """
    model = draft.model(0.0)
    if (whole := stored_size(model)) <= max_bytes:
        return model, whole
    worths, saved = _savings(draft, most_worth)
    needed = whole - max_bytes * (1 - SLACK / 2)
    estimate, sizes, best = needed, {}, (model, whole)
    while (place := min(int(saved.searchsorted(estimate)), len(saved) - 1)) not in sizes:
        model = draft.model(float(worths[place]))
        sizes[place] = size = stored_size(model)
        if best[1] < size <= max_bytes or max(size, max_bytes) < best[1]:
            best = model, size
        if best[1] <= max_bytes and (best[1] >= max_bytes * (1 - SLACK) or len(sizes) >= TRIES):
            break
        estimate = saved[place] * needed / max(whole - size, needed / 4)
        if size > max_bytes:
            estimate = max(estimate, saved[place] + 1)
    return best


def _savings(draft: Prunable, most_worth: float) -> tuple[FloatArray, FloatArray]:
    """Thresholds of worth, rising to `most_worth`, and the bytes that each should save."""
    worths = np.array([float(f"{one:.3g}") for one in np.geomspace(1e-4, 1, 1000) * most_worth])
    saved = draft.savings(worths)
    return worths, saved + np.arange(len(worths)) / len(worths)  # no two are equal
