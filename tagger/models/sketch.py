"""A sample of fingerprints of the training sentences, to tell when they are evaluated on."""

import numpy as np

from tagger.models.checks import Array
from tagger.models.hashing import Keys, combine
from tagger.trellis.lattice import IntArray

SIZE = 8192  # the smallest fingerprints are kept, so any text can be sampled the same way


def _fingerprints(keys: Keys, bounds: IntArray) -> Array:
    pairs = combine(keys, np.roll(keys, 1) >> 1)
    pairs[bounds[:-1]] = keys[bounds[:-1]]
    return np.add.reduceat(pairs, bounds[:-1]).astype(np.uint32)


def sketch(keys: Keys, bounds: IntArray) -> Array:
    """From the keys of the tokens of non-empty sentences."""
    prints = np.sort(_fingerprints(keys, bounds))
    return prints[np.append(True, prints[1:] != prints[:-1])][:SIZE]


def overlap(trained: Array, keys: Keys, bounds: IntArray) -> float:
    """About what share of these tokens is in sentences that the model was trained on."""
    prints = _fingerprints(keys, bounds)
    sampled = prints <= trained[-1] if len(trained) == SIZE else np.ones(len(prints), bool)
    lengths = np.diff(bounds)[sampled]
    return float(lengths[np.isin(prints[sampled], trained)].sum() / max(lengths.sum(), 1))
