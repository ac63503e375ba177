"""Which documents `filter` keeps."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray
from tagger.pipeline.tally import Tally


class Best(NamedTuple):
    """How many documents to keep: a number of them, or a percentage of all."""

    amount: float
    is_percent: bool

    def count(self, documents: int) -> int:
        """A percentage is rounded up."""
        if not self.is_percent:
            return int(self.amount)
        return math.ceil(round(documents * self.amount / 100, 6))


class Keep(NamedTuple):
    """The limits that a document must meet, each inclusive."""

    max_bits: float = math.inf
    min_bits: float = -math.inf
    max_repeated: float = 1.0  # the share of its bytes
    best: Best | None = None  # of those within the limits; `settle` turns it into the next field
    ties: int | None = None  # how many of those at exactly `max_bits` are kept, if not all

    def admits(self, figures: Mapping[str, Array]) -> Array:
        """Whether each document is within the limits. One with no finite figure is not."""
        bits = judged_bits(figures)
        within = np.isfinite(bits) & (self.min_bits <= bits) & (bits <= self.max_bits)
        return within & (figures["repeated_share"] <= self.max_repeated)


def judged_bits(figures: Mapping[str, Array]) -> FloatArray:
    """The figure that `filter` goes by."""
    return figures.get("unrepeated_bits_difference", figures["unrepeated_bits_per_byte"])


def settle(keep: Keep, tallies: Sequence[Tally]) -> list[Keep]:
    """Limits for each input that together keep exactly the best, given a first pass over each.

    Of documents that tie, the first are kept. The tallies' figures are sorted where they lie.
    """
    assert keep.best is not None
    columns = [np.frombuffer(tally.bits) for tally in tallies]
    for column in columns:
        column.sort()
    wanted = keep.best.count(sum(tally.documents for tally in tallies))
    if not 0 < wanted < sum(map(len, columns)):
        return [keep._replace(best=None)] * len(tallies)
    cut = _nth_lowest(columns, wanted)
    left = wanted - sum(int(column.searchsorted(cut)) for column in columns)
    keeps = []
    for column in columns:
        ties = min(left, int(column.searchsorted(cut, "right") - column.searchsorted(cut)))
        keeps.append(keep._replace(best=None, max_bits=cut, ties=ties))
        left -= ties
    return keeps


def _nth_lowest(columns: Sequence[FloatArray], n: int) -> float:
    """The nth lowest of the values in some sorted arrays, by bisection, which copies none."""
    columns = [column for column in columns if len(column)]
    low, high = min(column[0] for column in columns), max(column[-1] for column in columns)
    while low < high:
        middle = min((low + high) / 2, np.nextafter(high, low))
        sides = [np.split(column, [column.searchsorted(middle, "right")]) for column in columns]
        if sum(len(below) for below, _ in sides) >= n:
            high = max(below[-1] for below, _ in sides if len(below))
        else:
            low = min(above[0] for _, above in sides if len(above))
    return float(low)
