"""The default model: an HMM whose states are (tag, word) for a common word, else (tag, case)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.driver import Driver
from tagger.models.interface import UNKNOWN, Purpose
from tagger.models.model import Model
from tagger.models.refined.driver import RefinedDriver
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.validation import check, require

if TYPE_CHECKING:
    from tagger.models.refined.backoff import BackoffTransitions

SMALL, CAPITAL = -1, -2  # the owners of open states


@dataclass(frozen=True, eq=False, repr=False)
class RefinedModel(Model):
    lexicon: Lexicon
    transitions: "BigramTransitions | BackoffTransitions"
    owners: IntArray  # (states,) the word whose own state each is, or SMALL or CAPITAL
    real_states: int  # those after these are copies of them, which print other tags

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.transitions)
        check("states", self.owners, np.int32, count, CAPITAL, len(self.lexicon.counts))
        check("states", self.tagsets["native"].tags, np.int32, count)
        check("states", np.array([self.real_states]), np.int64, 1, 2, count + 1)
        check("emissions", self.lexicon.states, np.int32, None, 1, count)
        check("guesser's states", self.lexicon.guesser.states, np.int32, None, 1, count)

    def driver(self, purpose: Purpose) -> Driver:
        return RefinedDriver(self.lexicon, self.transitions.linker(purpose), purpose)

    @property
    def has_driver(self) -> bool:
        return True

    def is_known(self, ids: IntArray) -> Array:
        return self.lexicon.is_known(ids)

    def is_scored(self, ids: IntArray) -> Array:
        return self.lexicon.is_scored(ids)

    @property
    def vocabulary_size(self) -> int:
        return int((self.lexicon.counts >= self.about.min_count).sum())

    def state_name(self, state: int) -> str:
        owner = int(self.owners[state])
        kind = {SMALL: "…", CAPITAL: "A…"}.get(owner) or self.lexicon.vocabulary.words[owner]
        return f"{super().state_name(state)}[{kind}]"

    def next_states(self, history: tuple[int, ...]) -> FloatArray:
        """P(state | the states so far): (real states,). State 0 is the end."""
        return self.transitions.following(history, np.arange(self.real_states, dtype=np.int32))

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        from tagger.models.sampling import pick

        lexicon = self.lexicon
        words = [*lexicon.vocabulary.words, UNKNOWN]
        rows = np.repeat(np.arange(len(words)), np.diff(lexicon.starts))
        drawn = np.append(lexicon.counts >= self.about.min_count, True)[rows]

        @lru_cache(512)
        def after(history: tuple[int, ...]) -> FloatArray:
            return self.next_states(history).cumsum()

        @cache
        def emitted(state: int) -> tuple[Array, FloatArray]:
            places = np.flatnonzero(drawn & (lexicon.states == state))
            require(len(places), "emissions")
            return rows[places], np.exp(lexicon.log_emissions[places], dtype=float).cumsum()

        def walk() -> Iterator[tuple[str, int]]:
            history: tuple[int, ...] = ()
            while state := pick(after(history), uniform()):
                if (word := self.owners[state]) < 0:
                    choices, cumulative = emitted(state)
                    word = choices[pick(cumulative, uniform())]
                yield words[word], state
                history = (*history, state)[1 - self.about.order :]

        return walk
