"""A linear classifier over hashed features, which answers yes or no."""

from dataclasses import dataclass

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array
from tagger.base.hashing import KeyIndex, Keys
from tagger.models.validation import check

PRIOR = -2.0  # the log odds of yes when no feature is known


@dataclass(frozen=True, eq=False)
class Classifier:
    keys: Keys  # (features,)
    weights: Array  # (features,) float32

    def __post_init__(self) -> None:
        check("rules for words", self.keys, np.int64, None, 0)
        check("rules for words", self.weights, np.float32, len(self.keys), -1e6, 1e6)

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    @cached_property
    def _weights_then_zero(self) -> Array:
        """An unknown feature is found at -1, and so weighs nothing."""
        return np.append(self.weights, 0.0)

    def log_odds(self, features: Keys) -> Array:
        """(cases,), from features of the shape (templates, cases)."""
        return PRIOR + self._weights_then_zero[self.index.find(features)].sum(axis=0)
