"""The default model: an HMM whose states are (tag, word) for a common word, else (tag, case)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.models.decoder import Decoder
from tagger.models.driver import Driver
from tagger.models.driver_decoder import DriverDecoder
from tagger.models.interface import Listed, ListedRows, Purpose
from tagger.models.model import Model
from tagger.models.refined.driver import BigramScorer, RefinedDriver
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.listed import listed_rows
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.refined.spelling_model import SpellingModel
from tagger.models.validation import check, require
from tagger.trellis.lattice import Lattice

if TYPE_CHECKING:
    from tagger.models.refined.higher.trie import HigherOrder
    from tagger.models.refined.prediction import Predictor

SMALL, CAPITAL = -1, -2  # the owners of open states


@dataclass(frozen=True, eq=False, repr=False)
class RefinedModel(Model):
    lexicon: Lexicon
    transitions: "BigramTransitions | HigherOrder"
    owners: IntArray  # (states,) the word whose own state each is, or SMALL or CAPITAL
    real_states: int  # those after these are copies of them, which print other tags
    spelling: SpellingModel | None = None  # a file of format 1 has none

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.transitions)
        check("states", self.owners, np.int32, count, CAPITAL, len(self.lexicon.counts))
        check("states", self.tagsets["native"].tags, np.int32, count)
        check("states", np.array([self.real_states]), np.int64, 1, 2, count + 1)
        check("emissions", self.lexicon.states, np.int32, None, 1, count)
        check("guesser's states", self.lexicon.guesser.states, np.int32, None, 1, count)
        if self.spelling is not None:
            unknown_states = np.sort(self.lexicon.states[self.lexicon.starts[-2] :])
            require(np.array_equal(self.spelling.states, unknown_states), "spellings")

    def driver(self, purpose: Purpose) -> Driver:
        if purpose == "scoring" and isinstance(self.transitions, BigramTransitions):
            return BigramScorer(self)
        spelling = self.spelling if purpose == "scoring" else None
        return RefinedDriver(self.lexicon, self.transitions.linker(purpose), purpose, spelling)

    @property
    def has_driver(self) -> bool:
        return True

    def prepare(self, text: Batch, purpose: Purpose) -> Decoder:
        return RefinedDecoder(self, text, purpose)

    def prepare_listed(self, text: Batch, purpose: Purpose, listed: Listed) -> Decoder:
        return RefinedDecoder(self, text, purpose, self.listed_rows(listed))

    def prepare_phrases(self, text: Batch) -> Decoder:
        from tagger.models.refined.phrases import PhraseDecoder

        shares, following = self._predictor.shares, self.transitions.following
        return PhraseDecoder(self.prepare(text, "scoring"), shares, following, self.about.order)

    def listed_rows(self, listed: Listed) -> ListedRows:
        return listed_rows(self, self.lexicon, self.owners, listed)

    def is_known(self, ids: IntArray) -> Array:
        return self.lexicon.is_known(ids)

    def is_scored(self, ids: IntArray) -> Array:
        return self.lexicon.is_scored(ids)

    @property
    def spells(self) -> bool:
        return self.spelling is not None

    @property
    def vocabulary_size(self) -> int:
        return int((self.lexicon.counts >= self.about.min_count).sum())

    def state_name(self, state: int) -> str:
        owner = int(self.owners[state])
        kind = {SMALL: "…", CAPITAL: "A…"}.get(owner) or self.lexicon.vocabulary.words[owner]
        return f"{super().state_name(state)}[{kind}]"

    def continuations(self, text: Batch) -> tuple[list[str], FloatArray]:
        decoder = self.prepare(text, "scoring")
        lattice = decoder.with_spellings(decoder.lattice(text.bounds), 0)
        return self._predictor.words, self._predictor.after(lattice)

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        return self._predictor.walker(uniform)

    @cached_property
    def _predictor(self) -> "Predictor":
        from tagger.models.refined.prediction import Predictor

        following, about = self.transitions.following, self.about
        return Predictor(self.lexicon, following, self.real_states, about.order, about.min_count)


class RefinedDecoder(DriverDecoder):
    def __init__(
        self, model: RefinedModel, text: Batch, purpose: Purpose, listed: ListedRows | None = None
    ) -> None:
        super().__init__(text, model.drivers[purpose], listed)
        self.model = model

    def with_spellings(self, lattice: Lattice, start: int) -> Lattice:
        if (spelling := self.model.spelling) is None:
            return lattice
        unknown = np.flatnonzero(~self.model.is_scored(self.ids[start : start + lattice.tokens]))
        spans = self.text.starts[start + unknown], self.text.ends[start + unknown]
        log_probs = spelling.log_probs(Batch(self.text.text, *spans, offsets([len(unknown)])))
        columns = lattice.token_columns[unknown]
        widths = np.diff(lattice.columns)[columns]
        nodes = ranges(lattice.columns[columns], widths)
        places = spelling.states.searchsorted(lattice.states[nodes])
        log_emissions = lattice.log_emissions.copy()
        log_emissions[nodes] += log_probs[np.arange(len(unknown)).repeat(widths), places]
        return replace(lattice, log_emissions=log_emissions)
