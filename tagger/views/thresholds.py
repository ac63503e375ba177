"""The page that helps to choose a threshold for `filter`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from corpora.wording import counted
from tagger.evaluation.survey import BINS_PER_BIT, MOST_BITS, SAMPLES, Bin, Sample, Survey
from tagger.views.pages import render

STEPS = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500)  # between thresholds, in bins
MOST_ROWS = 30
TAIL = 0.01  # the share of documents at each end that does not stretch the scale

Bins = list[tuple[int, Bin]]  # with their numbers, in order


class Row(NamedTuple):
    """A threshold, and the bar of the documents between it and the one before."""

    threshold: str  # empty for the last bar, if some documents lie above every threshold
    documents: int  # in the bar
    kept_share: float  # of all documents, at this threshold
    kept_bytes_share: float
    below: list[Sample]
    above: list[Sample]


def thresholds_page(survey: Survey, models: Sequence[str], is_filtered: bool) -> str:
    """`models` names the model, and any that it was compared with."""
    items = sorted(survey.bins.items())
    bins = [(number, bin) for (number, _), bin in items]
    kept = [(number, bin) for (number, is_kept), bin in items if is_kept]
    last_kept = kept[-1][0] if kept else -math.inf
    beyond = [
        (number, bin) for (number, is_kept), bin in items if not is_kept and number >= last_kept
    ]
    total = _documents(bins) + survey.unscored
    rows = _rows(bins, total)
    return render(
        "thresholds.html",
        models=models,
        total=total,
        unscored=survey.unscored,
        quantiles=[_quantile(bins, share) / BINS_PER_BIT for share in (0.05, 0.5, 0.95) if bins],
        rows=rows,
        tallest=max((row.documents for row in rows), default=0),
        run=is_filtered and (_documents(kept), _highest(kept), _lowest(beyond)),
        counted=counted,
    )


def _rows(bins: Bins, total: int) -> list[Row]:
    if not bins:
        return []
    low, high = _quantile(bins, TAIL), _quantile(bins, 1 - TAIL)
    step = next(step for step in STEPS if (high - low) / step < MOST_ROWS)
    edges: list[float] = [step * at for at in range(-(-low // step), -(-high // step) + 1)]
    edges = [edge for edge in edges if edge < MOST_BITS * BINS_PER_BIT]  # that bin has all beyond
    edges += [math.inf] * (not edges or bins[-1][0] > edges[-1])
    places = 1 if step % 10 == 0 else 2
    all_bytes = sum(bin.bytes for _, bin in bins)
    rows, before = [], 0
    for edge in edges:
        below = [pair for pair in bins if pair[0] <= edge]
        kept, kept_bytes = _documents(below), sum(bin.bytes for _, bin in below)
        label = f"{edge / BINS_PER_BIT:.{places}f}" if edge < math.inf else ""
        sides = _highest(below), _lowest(bins[len(below) :])
        rows.append(Row(label, kept - before, kept / total, kept_bytes / all_bytes, *sides))
        before = kept
    return rows


def _documents(bins: Bins) -> int:
    return sum(bin.documents for _, bin in bins)


def _quantile(bins: Bins, share: float) -> int:
    """The number of the bin by which this share of the documents has been reached."""
    left = share * _documents(bins)
    return next(number for number, bin in bins if (left := left - bin.documents) <= 0)


def _highest(bins: Bins) -> list[Sample]:
    return sorted(sample for _, bin in bins[-SAMPLES:] for sample in bin.samples)[::-1][:SAMPLES]


def _lowest(bins: Bins) -> list[Sample]:
    return sorted(sample for _, bin in bins[:SAMPLES] for sample in bin.samples)[:SAMPLES]
