"""The perceptron: a refined HMM's lattice, reweighed by features of the whole sentence."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.errors import ModelError
from tagger.models.interface import Narrow, Prepared, Purpose
from tagger.models.model import Model
from tagger.models.perceptron.features import Classes, Describer
from tagger.models.refined.model import RefinedModel
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.validation import check, require
from tagger.trellis.lattice import Lattice

UNIT = 1 / 32  # a weight is a signed byte, in these units


@dataclass(frozen=True, eq=False)
class Weights:
    """A table whose size is a power of two, stored without its zeros."""

    present: Array  # (slots / 8,) uint8, a bit a slot
    values: Array  # (bits that are set,) int8

    def __post_init__(self) -> None:
        check("weights", self.present, np.uint8)
        require(len(self.present).bit_count() == 1, "weights")
        check("weights", self.values, np.int8, int(np.count_nonzero(np.unpackbits(self.present))))

    @classmethod
    def of(cls, table: Array) -> "Weights":
        rounded = np.rint(table / UNIT).clip(-127, 127).astype(np.int8)
        return cls(np.packbits(rounded != 0), rounded[rounded != 0])

    @cached_property
    def table(self) -> Array:
        """(slots,) float32."""
        table = np.zeros(8 * len(self.present), np.float32)
        table[np.flatnonzero(np.unpackbits(self.present).view(bool))] = self.values * UNIT
        return table


@dataclass(frozen=True, eq=False, repr=False)
class PerceptronModel(Model):
    """A path weighs its log probability under the HMM, plus w · φ. The states are the HMM's."""

    hmm: RefinedModel
    classes: Classes
    weights: Weights

    def __post_init__(self) -> None:
        super().__post_init__()
        require(isinstance(self.hmm, RefinedModel), "parts")
        require(isinstance(self.hmm.transitions, BigramTransitions), "transitions")
        require(isinstance(self.classes, Classes) and isinstance(self.weights, Weights), "parts")
        require(self.state_count == self.hmm.state_count == len(self.classes.labels), "classes")

    def prepare(self, text: Batch, purpose: Purpose) -> Prepared:
        describer = Describer(self.hmm, self.classes, text)

        def build(bounds: IntArray, limit: int, narrow: Narrow) -> Lattice:
            return describer.features(bounds, limit, purpose == "exact").weigh(self.weights.table)

        return Prepared(describer.prepared.ids, build)

    def is_known(self, ids: IntArray) -> Array:
        return self.hmm.is_known(ids)

    @property
    def vocabulary_size(self) -> int:
        return self.hmm.vocabulary_size

    def require_probabilities(self) -> NoReturn:
        raise ModelError(
            "a perceptron model has no probabilities. "
            "One trained with --estimator refined or --estimator textbook has."
        )

    def walker(self, uniform: Callable[[], float]) -> NoReturn:
        self.require_probabilities()
