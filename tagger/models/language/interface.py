"""A language model: whatever gives the probability of each token and of each sentence's end.

That is all that `score`, `filter` and `mix` need. An HMM, a KenLM model and a mixture each have it.
"""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from corpora.batch import Batch
from corpora.wording import counted
from tagger.base.arrays import Array, FloatArray
from tagger.base.errors import ModelError
from tagger.base.threads import in_order
from tagger.base.tokens import pack
from tagger.models.blocks import Words, blocks, listed
from tagger.models.decoder import Narrow
from tagger.models.metadata import About

if TYPE_CHECKING:
    from tagger.models.model import Model


class Steps(NamedTuple):
    """What a model says of a text. A *step* is log P(a token or an end | all before it)."""

    spelt: FloatArray  # (tokens + sentences,) with spellings charged, if they were asked for
    unspelt: FloatArray  # with each unknown word as the whole unknown-word event
    unknown: Array  # (unknown tokens,) their numbers, in order
    approximated: int = 0  # sentences with so many paths that their scores are only lower bounds
    fault: Callable[[int], str] = lambda sentence: "a token or its end has no probability"


@dataclass(frozen=True, eq=False, repr=False)
class LanguageModel(ABC):
    """It never changes, so threads may share it.

    The methods that score take three keywords. Without `spelling`, every unknown word takes the
    whole unknown-word event. Without `start`, the words may begin anywhere in a sentence. Without
    `end`, the sentence need not end after them.
    """

    about: About

    # What a kind of model supplies.

    @abstractmethod
    def steps(self, text: Batch, spelling: bool, start: bool, narrow: Narrow = None) -> Steps:
        """Score each token and each end. `narrow` prunes the lattice, where there is one."""

    @property
    @abstractmethod
    def vocabulary_size(self) -> int | None:
        """How many words have a probability of their own, if that is known."""

    @property
    def tagger(self) -> "Model | None":
        """The HMM, if there is one, by whose corpus running text is divided into words."""
        return None

    @property
    def spells(self) -> bool:
        """Whether an unknown word is charged for its spelling."""
        return False

    @property
    def has_end(self) -> bool:
        """Whether the end of a sentence is an event that the model predicts."""
        return True

    @property
    def emits_characters(self) -> bool:
        """Whether every symbol is one character, as in DNA."""
        return False

    @property
    def learnt_markers(self) -> bool:
        """Whether `<s>` is a word to it, as to one that an older hmmtag trained on marked lines."""
        return False

    def require_probabilities(self) -> None:  # noqa: B027
        """Raise `ModelError` if the model's weights are not probabilities."""

    # What follows from that.

    @property
    def has_probabilities(self) -> bool:
        try:
            self.require_probabilities()
        except ModelError:
            return False
        return True

    def with_tokenization(self, tokenization: str | None) -> Self:
        """This model, but splitting running text as "prose", at "spaces" or into "chars"."""
        if tokenization in (None, self.about.tokenization):
            return self
        return replace(self, about=replace(self.about, tokenization=str(tokenization)))

    def log_prob(
        self, words: Words, spelling: bool = True, start: bool = True, end: bool = True
    ) -> float:
        """The natural log of a sentence's probability."""
        return self.log_probs([words], spelling=spelling, start=start, end=end)[0]

    def log_probs(
        self,
        sentences: Iterable[Words],
        jobs: int | None = None,
        spelling: bool = True,
        start: bool = True,
        end: bool = True,
    ) -> list[float]:
        """`log_prob` for many sentences, much faster than one by one."""

        def work(block: list[Words]) -> tuple[list[float], int]:
            text = pack(listed(block))
            steps, approximated = self._log_steps(text, spelling, start)
            if not end:
                steps[end_steps(text)] = 0.0
            return sentence_sums(steps, text).tolist(), approximated

        done: list[tuple[list[float], int]] = []
        in_order(work, done.append, blocks(sentences, jobs), jobs)
        warn_of_bounds(sum(approximated for _, approximated in done))
        return list(chain.from_iterable(log_probs for log_probs, _ in done))

    def surprisal(
        self, words: Words, spelling: bool = True, start: bool = True, end: bool = True
    ) -> list[float]:
        """In bits: each word's, given those before it, and then the end's if that is scored."""
        steps, approximated = self._log_steps(pack(listed([words])), spelling, start)
        warn_of_bounds(approximated)
        return (0.0 - steps[: None if end and self.has_end else -1] / math.log(2)).tolist()

    def _log_steps(self, text: Batch, spelling: bool, start: bool) -> tuple[FloatArray, int]:
        """The `spelt` and `approximated` of `steps`. A model may have a quicker way to them."""
        steps = self.steps(text, spelling, start)
        return steps.spelt, steps.approximated

    def __repr__(self) -> str:
        return f"<LanguageModel: {self.about.estimator}, order {self.about.order}>"


def token_steps(text: Batch, tokens: Array) -> Array:
    """Where some tokens' steps are among those of a text, which has one more for each sentence."""
    return tokens + text.bounds.searchsorted(tokens, "right") - 1


def end_steps(text: Batch) -> Array:
    """Where the step of each sentence's end is."""
    return text.bounds[1:] + np.arange(len(text.bounds) - 1)


def sentence_sums(steps: FloatArray, text: Batch) -> FloatArray:
    return np.add.reduceat(steps, text.bounds[:-1] + np.arange(len(text.bounds) - 1))


def approximation_note(sentences: int) -> str:
    return (
        f"{counted(sentences, 'sentence')} had too many paths to sum them all. The least likely "
        "were left out, so a sentence's probability may be too low, but never too high."
    )


def warn_of_bounds(approximated: int) -> None:
    if approximated:
        warnings.warn(approximation_note(approximated), RuntimeWarning, stacklevel=3)
