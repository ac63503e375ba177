"""The emissions of the refined model: which states each word may be in, and with what weight."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import fingerprints, intern
from tagger.base.tokens import join, keys_of, split, tidy
from tagger.models.refined.candidates import Reading, Rows, headlines
from tagger.models.refined.guesser import CASINGS, Guesser
from tagger.models.refined.token_kinds import pair_quotes, stand_ins
from tagger.models.validation import check, check_names, check_offsets, require
from tagger.models.vocabulary import Vocabulary

# An unknown word keeps the tags within this factor of its likeliest: on the shortlist, and in full.
GUESS_RATIOS = {False: 40.0, True: 1000.0}
# A new casing of a known word behaves as that word does, as if seen doing so this often.
CASING_COUNT = 1.0

_NO_ROWS = Rows(*[np.zeros(0, np.int32)] * 3, np.zeros(0, np.float32))  # type: ignore[call-arg]


@dataclass(frozen=True, eq=False)
class Lexicon:
    """A row of candidates for each word, and a last one for the unknown-word event.

    The words of the training data come first, then stand-ins for tokens that it never wrote.
    """

    guesser: Guesser
    counts: IntArray  # (words,) in the training data; 0 for a stand-in
    scored: Array  # (words,) bool: whether perplexity knows the word
    starts: IntArray  # (words + 2,) where each row begins; likeliest state first
    short_ends: IntArray  # (words + 1,) where its shortlist ends
    states: IntArray  # (candidates,)
    log_emissions: Array  # (candidates,) float32
    clitics: list[str]  # endings that the corpus writes as words of their own
    # (2 · n,) pairs of a word and the stand-in whose row tags it; perplexity keeps to its own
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
        check("stand-ins", self.detours, np.int32, len(self.detours) // 2 * 2, 0, words)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.guesser.relatives.vocabulary

    def rows(self, exact: bool) -> Rows:
        """The rows for tagging."""
        starts, short_ends, ends = self._detoured
        return Rows(starts, ends if exact else short_ends, self.states, self.log_emissions)

    @cached_property
    def _detoured(self) -> IntArray:
        edges = np.stack([self.starts[:-1], self.short_ends, self.starts[1:]])
        edges[:, self.detours[::2]] = edges[:, self.detours[1::2]]
        return edges

    @cached_property
    def _quotes(self) -> IntArray | None:
        """The straight, opening and closing quote, if the corpus wrote only the last two."""
        ids = self.vocabulary.find(split('"\0“\0”\0'))
        return ids if ids.min() >= 0 and not self.counts[ids[0]] else None

    def is_known(self, ids: IntArray) -> Array:
        """Whether training saw each word, as it is or in another spelling."""
        return (ids >= 0) & (self.scored[ids] | (self.counts[ids] > 0))

    def is_scored(self, ids: IntArray) -> Array:
        return (ids >= 0) & self.scored[ids]

    def read_for_scoring(self, ids: IntArray) -> Reading:
        """A true distribution: a token is a word of the vocabulary or the one unknown event."""
        rows = np.where(self.is_scored(ids), ids, np.int32(len(self.scored)))
        known = Rows(self.starts[:-1], self.starts[1:], self.states, self.log_emissions)
        return _unmixed(rows, known)

    def read_for_tagging(self, text: Batch, ids: IntArray, exact: bool) -> Reading:
        """Known words as they are; the rest as mixtures of their other casings and of guesses.

        In a headline a capital says nothing, so there a word is the sum of all its casings.
        """
        if self._quotes is not None:
            ids = pair_quotes(ids, text.bounds, self._quotes)
        in_headline = headlines(text)
        odd = np.flatnonzero((ids < 0) | in_headline)
        if not len(odd):
            return _unmixed(ids, self.rows(exact))
        keys = fingerprints(text.text, text.starts[odd], text.ends[odd]) ^ in_headline[odd]
        types, firsts = intern(keys)
        tokens = odd[firsts]
        headline = in_headline[tokens]
        words = tidy(join(text, tokens))

        # The parts of a mixture: the casings, a guess as written, and a guess in lower case.
        casings = self.guesser.relatives.casings(keys_of(split(words.lower())))
        parts = np.full((len(tokens), CASINGS + 2), -1, np.int32)
        parts[:, :CASINGS] = casings
        log_shares = np.zeros(parts.shape)
        casing_shares = np.log(CASING_COUNT / np.maximum(self.counts[casings], 1))
        log_shares[:, :CASINGS] = np.where(headline[:, None], 0.0, casing_shares)
        new = casings[:, 0] < 0
        substitutes = stand_ins(words, self.vocabulary, self.clitics)
        replaced = new & (substitutes >= 0)
        parts[replaced, 0] = substitutes[replaced]

        written = np.flatnonzero((new | ~headline) & ~replaced)
        lowered = np.flatnonzero(headline & new)
        guesses = len(self.short_ends) + np.arange(len(written) + len(lowered))
        parts[written, CASINGS], parts[lowered, CASINGS + 1] = np.split(guesses, [len(written)])
        words = tidy(join(text, tokens[written])) + tidy(join(text, tokens[lowered])).lower()
        rows = ids.copy()
        rows[odd] = ~types
        guessed = self.guesser.guess(words, GUESS_RATIOS[exact]) if words else _NO_ROWS
        return Reading(rows, parts, log_shares, self.rows(exact), guessed)


def _unmixed(rows: IntArray, known: Rows) -> Reading:
    return Reading(rows, np.zeros((0, 0), np.int32), np.zeros((0, 0)), known, _NO_ROWS)
