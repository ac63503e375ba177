"""A corpus in folds, each to be read with the entries of the others.

The weights then learn from words that are as often new, and from candidates that are as often
wrong, as they will be in new text.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.words import Tagged

FOLDS = 10
# The weights are updated after each passage. Longer ones have less overhead, so a large corpus is
# cut into about so many, within these limits on their tokens.
PASSAGES, SHORTEST, LONGEST = 400, 500, 3000


class Passage(NamedTuple):
    text: Tagged
    entries: IntArray  # (tokens,) the entry of each token


class Fold(NamedTuple):
    counts: Array  # of each entry, in the other folds
    passages: list[Passage]


def folds(entries: Entries, ids: IntArray, bounds: IntArray) -> Iterator[Fold]:
    """`ids` has the entry of each token of the corpus, and `bounds` its sentences."""

    def passage(bounds: IntArray) -> Passage:
        own = ids[bounds[0] : bounds[-1]]
        spans, words = entries.spans, entries.word_ids[own]
        batch = Batch(spans.text, spans.starts[words], spans.ends[words], bounds - bounds[0])
        text = Tagged.of(batch, entries.labels[own], entries.tags[own])
        return Passage(text, own)

    size = np.clip(len(ids) // PASSAGES, SHORTEST, LONGEST)
    cuts = np.unique(np.linspace(0, len(bounds) - 1, FOLDS + 1).astype(int))
    for first, last in pairwise(cuts.tolist()):
        held_out = np.bincount(ids[bounds[first] : bounds[last]], minlength=len(entries.counts))
        starts = first + np.flatnonzero(np.diff(bounds[first:last] // size, prepend=-1))
        spans = pairwise([*starts.tolist(), last])
        yield Fold(entries.counts - held_out, [passage(bounds[a : b + 1]) for a, b in spans])
