"""The corrected model: its base's lattice, weighed again at the words that a user corrected."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import MAX_SIZE
from tagger.base.hashing import KeyIndex, Keys
from tagger.base.tokens import Tokens
from tagger.models.corrected import contexts
from tagger.models.corrected.reweighing import CorrectedDriver, Reweigher
from tagger.models.decoder import Decoder, Wrapper
from tagger.models.driver import Driver
from tagger.models.interface import Listed, Purpose
from tagger.models.model import Model
from tagger.models.user_lexicon import Masked
from tagger.models.validation import check, check_offsets, require
from tagger.models.vocabulary import Vocabulary
from tagger.trellis.lattice import Lattice


@dataclass(frozen=True, eq=False, repr=False)
class Corrections:
    """The user's sentences. A model keeps them, to learn later ones together with them."""

    vocabulary: Vocabulary
    word_ids: IntArray  # (tokens,)
    bounds: IntArray  # (sentences + 1,)
    tags: dict[str, IntArray]  # by tagset: (tokens,) a place in its names, or -1 if not checked

    def __post_init__(self) -> None:
        check("corrections", self.word_ids, np.int32, None, 0, len(self.vocabulary))
        check_offsets("corrections", self.bounds, len(self.bounds) - 1, len(self.word_ids), 1)
        for tags in self.tags.values():
            check("corrections", tags, np.int32, len(self.word_ids), -1)


@dataclass(frozen=True, eq=False, repr=False)
class LabelWeights:
    """A sparse row of weights for each key of a context.

    A state's *label* is what it prints in the tagsets that were corrected, taken together.
    """

    state_labels: IntArray  # (states,) 0 for the boundary
    contexts: list[str]  # as in `contexts.py`
    keys: Keys  # (rows,)
    starts: IntArray  # (rows + 1,) where each row's entries begin
    labels: IntArray  # (entries,)
    values: Array  # (entries,) float32
    twins: IntArray  # (entries,) a state with that label, which the token is offered; or 0
    margin: float  # how far a twin starts behind the best path

    def __post_init__(self) -> None:
        entries, states = len(self.labels), len(self.state_labels)
        check("corrections", self.state_labels, np.int32, None, 0, states)
        check("corrections", self.keys, np.int64, None, 0)
        check_offsets("corrections", self.starts, len(self.keys), entries)
        check("corrections", self.labels, np.int32, entries, 0, self.label_count)
        check("corrections", self.values, np.float32, entries, -1e6, 1e6)
        check("corrections", self.twins, np.int32, entries, 0, states)
        require(isinstance(self.margin, float) and 0 <= self.margin < 1e6, "corrections")
        require(len(self.compiled) == len(self.contexts), "contexts")

    @cached_property
    def label_count(self) -> int:
        return int(self.state_labels.max()) + 1

    @cached_property
    def offering(self) -> int:
        """How many contexts it takes, from the first, to find all of a token's twins."""
        return self.contexts.index("word") + 1 if "word" in self.contexts else len(self.contexts)

    @cached_property
    def compiled(self) -> Array:
        return contexts.compiled(self.contexts)

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)


@dataclass(frozen=True, eq=False, repr=False)
class Reach:
    """Which tokens the weights apply to. In a sentence unlike the corrections, fewer do.

    An array by word has a first place for any other word, and then one for each of `words`.
    """

    words: Keys
    # log P(word | text like the corrections) − log P(word | text like the base's corpus)
    affinities: Array  # float32
    least_affinity: float  # that a sentence's words add up to, if it is like the corrections
    uses_if_like: IntArray  # the sorts of context, as bits
    uses_if_unlike: IntArray

    def __post_init__(self) -> None:
        check("corrections", self.words, np.int64, None, 0)
        check("corrections", self.affinities, np.float32, len(self.words) + 1, -1e6, 1e6)
        check("corrections", self.uses_if_like, np.int32, len(self.affinities))
        check("corrections", self.uses_if_unlike, np.int32, len(self.affinities))
        require(isinstance(self.least_affinity, float), "corrections")

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.words)


@dataclass(frozen=True, eq=False, repr=False)
class CorrectedModel(Model):
    """The corrections change the tags. The base alone scores and samples, and has the states."""

    base: Model
    corrections: Corrections
    weights: LabelWeights
    reach: Reach

    def __post_init__(self) -> None:
        super().__post_init__()
        require(isinstance(self.base, Model) and isinstance(self.corrections, Corrections), "parts")
        require(isinstance(self.weights, LabelWeights) and isinstance(self.reach, Reach), "parts")
        require(
            self.state_count == self.base.state_count == len(self.weights.state_labels), "parts"
        )
        for name, tags in self.corrections.tags.items():
            require(tags.max(initial=-1) < len(self.tagsets[name].names), "corrections")

    @property
    def has_driver(self) -> bool:
        return self.base.has_driver

    def driver(self, purpose: Purpose) -> Driver:
        driver = self.base.driver(purpose)
        return driver if purpose == "scoring" else CorrectedDriver(self, driver)

    def prepare(self, text: Batch, purpose: Purpose) -> Decoder:
        if purpose == "scoring":
            return self.base.prepare(text, purpose)
        if self.has_driver:
            return super().prepare(text, purpose)
        return Corrected(self.base.prepare(text, purpose), self)

    def prepare_listed(self, text: Batch, purpose: Purpose, listed: Listed) -> Decoder:
        # A twin may have a tag that the user's lexicon rules out.
        return Masked(Corrected(self.base.prepare_listed(text, purpose, listed), self), listed)

    def prepare_phrases(self, text: Batch) -> Decoder:
        return self.base.prepare_phrases(text)

    def is_known(self, ids: IntArray) -> Array:
        return self.base.is_known(ids)

    def is_scored(self, ids: IntArray) -> Array:
        return self.base.is_scored(ids)

    @property
    def vocabulary_size(self) -> int:
        return self.base.vocabulary_size

    @property
    def spells(self) -> bool:
        return self.base.spells

    @property
    def has_end(self) -> bool:
        return self.base.has_end

    @property
    def emits_characters(self) -> bool:
        return self.base.emits_characters

    @property
    def learnt_markers(self) -> bool:
        return self.base.learnt_markers

    def require_probabilities(self) -> None:
        self.base.require_probabilities()

    def state_name(self, state: int) -> str:
        return self.base.state_name(state)

    def continuations(self, text: Batch) -> tuple[list[str], FloatArray]:
        return self.base.continuations(text)

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        return self.base.walker(uniform)


class Corrected(Wrapper):
    """A base model's lattices, with the corrections' weights and twins, where no driver serves."""

    def __init__(self, inner: Decoder, model: CorrectedModel) -> None:
        super().__init__(inner)
        self.model = model

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        tokens = Tokens()
        tokens.look_at(self.text, self.ids)
        base = self.inner.lattice(bounds, limit)
        return Reweigher(self.model).reweighed(base, tokens, bounds, limit)


def uncorrected(model: Model) -> Model:
    """The model without its corrections, if it has any."""
    return model.base if isinstance(model, CorrectedModel) else model
