"""The emissions of the refined model: which states each word may be in, and with what weight."""

from dataclasses import dataclass, field

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray
from tagger.base.tokens import split
from tagger.models.interface import Purpose
from tagger.models.refined.guesser import Guesser
from tagger.models.validation import check, check_names, check_offsets, require
from tagger.models.vocabulary import Vocabulary


@dataclass(frozen=True, eq=False)
class Lexicon:
    """A row of candidates for each word, and a last one for the unknown-word event.

    The words of the training data come first, then borrowed words: tokens that it never wrote.
    """

    guesser: Guesser
    counts: IntArray  # (words,) in the training data; 0 for a borrowed word
    scored: Array  # (words,) bool: whether perplexity knows the word
    starts: IntArray  # (words + 2,) where each row begins; likeliest state first
    short_ends: IntArray  # (words + 1,) where its shortlist ends
    states: IntArray  # (candidates,)
    log_emissions: Array  # (candidates,) float32
    clitics: list[str]  # endings that the corpus writes as words of their own
    # (2 · n,) pairs of a word and the borrowed word whose row tags it; perplexity keeps to its own
    detours: IntArray = field(default_factory=lambda: np.zeros(0, np.int32))

    def __post_init__(self) -> None:
        words = len(self.vocabulary)
        check("word counts", self.counts, np.int32, words, 0)
        check("words", self.scored, np.bool_, words)
        check("emissions", self.states, np.int32, None, 0)
        check("emissions", self.log_emissions, np.float32, len(self.states), -1e30, 1e30)
        check_offsets("emissions", self.starts, words + 1, len(self.states))
        check("emissions", self.short_ends, np.int32, words + 1)
        require((self.starts[:-1] < self.short_ends).all(), "emissions")
        require((self.short_ends <= self.starts[1:]).all(), "emissions")
        check_names("clitics", self.clitics)
        check("borrowed words", self.detours, np.int32, len(self.detours) // 2 * 2, 0, words)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.guesser.relatives.vocabulary

    def rows(self, purpose: Purpose) -> IntArray:
        """Where each word's row starts and ends, the unknown word's first: (2 · (1 + words),)."""
        if purpose == "scoring":  # a true distribution: a word of the vocabulary, or the one event
            words = np.where(self.scored, np.arange(len(self.scored)), len(self.scored))
        else:
            words = np.arange(len(self.scored))
            words[self.detours[::2]] = self.detours[1::2]
        words = np.append(len(self.scored), words)
        ends = self.short_ends if purpose == "shortlist" else self.starts[1:]
        return np.stack([self.starts[words], ends[words]], axis=1).ravel()

    @cached_property
    def quotes(self) -> IntArray:
        """The straight, opening and closing quote, if the corpus wrote only the last two.

        Where a sentence has an even number of straight quotes, they then open and close in turn.
        """
        ids = self.vocabulary.find(split('"\0“\0”\0'))
        return ids if ids.min() >= 0 and not self.counts[ids[0]] else ids[:0]

    def is_known(self, ids: IntArray) -> Array:
        """Whether training saw each word, as it is or in another spelling."""
        return (ids >= 0) & (self.scored[ids] | (self.counts[ids] > 0))

    def is_scored(self, ids: IntArray) -> Array:
        return self._scored_by_id.take(ids)

    @cached_property
    def _scored_by_id(self) -> Array:
        return np.append(self.scored, False)  # the last is for -1
