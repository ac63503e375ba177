"""How a collection's scores are spread, with a few documents at each score, in bounded memory."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

BINS_PER_BIT = 100
MOST_BITS = 30  # either way; figures beyond it share a bin
SAMPLES = 3  # kept of each bin


class Sample(NamedTuple):
    bits: float  # the figure that `filter` goes by
    source: str
    text: str  # an excerpt
    bytes: int
    repeated_share: float


class Bin(NamedTuple):
    documents: int
    bytes: int
    samples: list[Sample]  # the lowest, so that the order of adding does not matter


@dataclass
class Survey:
    """Bin n holds the figures above (n - 1) / BINS_PER_BIT, up to n / BINS_PER_BIT.

    The documents that a filter kept, and those that it rejected, have bins of their own.
    """

    bins: dict[tuple[int, bool], Bin] = field(default_factory=dict)
    unscored: int = 0  # documents with no finite figure

    def add(self, sample: Sample, is_kept: bool) -> None:
        if math.isfinite(sample.bits):
            number = math.ceil(max(-MOST_BITS, min(sample.bits, MOST_BITS)) * BINS_PER_BIT)
            self._add((number, is_kept), Bin(1, sample.bytes, [sample]))
        else:
            self.unscored += 1

    def merge(self, other: "Survey") -> None:
        self.unscored += other.unscored
        for key, bin in other.bins.items():
            self._add(key, bin)

    def _add(self, key: tuple[int, bool], more: Bin) -> None:
        old = self.bins.get(key, Bin(0, 0, []))
        samples = sorted(old.samples + more.samples)[:SAMPLES]
        self.bins[key] = Bin(old.documents + more.documents, old.bytes + more.bytes, samples)

    def to_json(self) -> list[Any]:
        return [self.unscored, list(self.bins.items())]

    @classmethod
    def from_json(cls, saved: Iterable[Any]) -> "Survey":
        unscored, items = saved
        bins = {
            (number, is_kept): Bin(documents, size, [Sample(*one) for one in samples])
            for (number, is_kept), (documents, size, samples) in items
        }
        return cls(bins, unscored)
