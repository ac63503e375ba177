"""The perceptron: a refined HMM's lattice, weighed again by features of the whole sentence."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import ModelError
from tagger.models.decoder import Decoder
from tagger.models.driver import Driver
from tagger.models.driver_decoder import DriverDecoder
from tagger.models.interface import Listed, Purpose
from tagger.models.legacy.perceptron import Format1Decoder, Weights
from tagger.models.model import Model
from tagger.models.perceptron.contexts import factors_of, places_of
from tagger.models.perceptron.driver import PerceptronDriver
from tagger.models.perceptron.features import Weighing
from tagger.models.refined.model import RefinedModel
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.validation import check, require

MOST_CLASSES = 1 << 14


@dataclass(frozen=True, eq=False, repr=False)
class Classes:
    """The two classes that each state of an HMM shares weights with. The boundary's are 0."""

    labels: IntArray  # (states,) a number for what it prints by default
    tags: IntArray  # (states,) a number for that and its native tag

    def __post_init__(self) -> None:
        check("classes", self.labels, np.int32, None, 0, MOST_CLASSES)
        check("classes", self.tags, np.int32, len(self.labels), 0, MOST_CLASSES)
        require(len(self.labels), "classes")

    @cached_property
    def by_tag(self) -> IntArray:
        """The label of each tag."""
        labels = np.zeros(self.tags.max() + 1, np.int32)
        labels[self.tags] = self.labels
        return labels


@dataclass(frozen=True, eq=False, repr=False)
class Perceptron:
    """What training learnt. A path weighs  hmm_weight · log P(words, path) + unit · (table · φ).

    Both factors are scaled so that the weights, read as log odds, give a calibrated confidence.
    """

    contexts: list[str]  # as in `contexts.py`
    table: Array  # (a power of two,) int8; `features.py` says where a feature's weight is
    unit: float
    hmm_weight: float
    # The widest gap of a finalist: if its label is not the best path's, and if it is.
    label_gap: float
    tag_gap: float

    def __post_init__(self) -> None:
        check("weights", self.table, np.int8)
        require(len(self.table).bit_count() == 1, "weights")
        for number in self.unit, self.hmm_weight, self.label_gap, self.tag_gap:
            require(isinstance(number, float) and 0 < number < 1000, "weights")
        require(self.hashing, "contexts")

    @cached_property
    def hashing(self) -> tuple[IntArray, Array]:
        return places_of(self.contexts), factors_of(self.contexts)

    def weighing(self, labels_by_tag: IntArray) -> Weighing:
        return Weighing(self.table, self.unit, self.hmm_weight, labels_by_tag, len(self.contexts))


@dataclass(frozen=True, eq=False, repr=False)
class PerceptronModel(Model):
    """The perceptron tags, and the HMM scores and samples. The states are the HMM's."""

    hmm: RefinedModel
    classes: Classes
    weights: Perceptron | Weights

    def __post_init__(self) -> None:
        super().__post_init__()
        require(isinstance(self.hmm, RefinedModel), "parts")
        require(isinstance(self.hmm.transitions, BigramTransitions), "transitions")
        require(isinstance(self.classes, Classes), "parts")
        require(isinstance(self.weights, Perceptron | Weights), "parts")
        require(self.state_count == self.hmm.state_count == len(self.classes.labels), "classes")

    @property
    def has_driver(self) -> bool:
        return isinstance(self.weights, Perceptron)

    def driver(self, purpose: Purpose) -> Driver:
        if purpose == "scoring":
            return self.hmm.driver(purpose)
        return PerceptronDriver(self, self.hmm.driver("shortlist"), purpose == "exact")

    def prepare(self, text: Batch, purpose: Purpose) -> Decoder:
        if purpose == "scoring":
            return self.hmm.prepare(text, purpose)
        if self.has_driver:
            return super().prepare(text, purpose)
        return self._format1(self.hmm.prepare(text, "shortlist"), purpose)

    def prepare_listed(self, text: Batch, purpose: Purpose, listed: Listed) -> Decoder:
        if self.has_driver:
            return DriverDecoder(text, self.drivers[purpose], self.hmm.listed_rows(listed))
        return self._format1(self.hmm.prepare_listed(text, "shortlist", listed), purpose)

    def prepare_phrases(self, text: Batch) -> Decoder:
        return self.hmm.prepare_phrases(text)

    def _format1(self, by_hmm: Decoder, purpose: Purpose) -> Decoder:
        assert isinstance(self.weights, Weights)
        classes = self.classes.labels, self.classes.tags
        return Format1Decoder(by_hmm, self.hmm.lexicon, *classes, self.weights, purpose == "exact")

    @cached_property
    def word_tables(self) -> tuple[IntArray, IntArray]:
        """For each known word, its commonest other casing or -1, and its usual tag."""
        lexicon = self.hmm.lexicon
        usual_tags = self.classes.tags.take(lexicon.states.take(lexicon.starts[:-2]))
        return _other_casings(lexicon.guesser.relatives.next_casings), usual_tags

    def require_probabilities(self) -> None:
        if isinstance(self.weights, Weights):
            raise ModelError(
                "a perceptron model from an older hmmtag has no probabilities. Train it again."
            )

    def is_known(self, ids: IntArray) -> Array:
        return self.hmm.is_known(ids)

    def is_scored(self, ids: IntArray) -> Array:
        return self.hmm.is_scored(ids)

    @property
    def vocabulary_size(self) -> int:
        return self.hmm.vocabulary_size

    @property
    def spells(self) -> bool:
        return self.hmm.spells

    def continuations(self, text: Batch) -> tuple[list[str], FloatArray]:
        return self.hmm.continuations(text)

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        return self.hmm.walker(uniform)


def _other_casings(next_casings: IntArray) -> IntArray:
    """For each known word, the commonest other that differs from it only in case, or -1."""
    (linked,) = np.nonzero(next_casings >= 0)
    heads = np.arange(len(next_casings), dtype=np.int32)
    heads[next_casings[linked]] = linked
    heads = heads[heads[heads]]  # a word has few casings, and these steps reach the fourth
    return np.where(heads == np.arange(len(heads)), next_casings, heads)
