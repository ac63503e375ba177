"""The refined model's emissions: counts, a share from the guesser, and the unknown-word event."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, offsets
from tagger.base.hashing import combine, intern
from tagger.models.refined.guesser import Guesser
from tagger.models.refined.lexicon import Lexicon
from tagger.training.counts import Counts
from tagger.training.refined.guesser import train_guesser

GUESSED_COUNT = 99  # a word seen at most this often may take tags that it was not seen with
DISCOUNT = 0.5  # taken from each count of a word in an open state
GUESS_ONCE, GUESS_MORE = 0.125, 0.3  # the count that the guesser shares out, by the word's own
GUESS_RATIO = 50.0  # among the tags within this factor of its best
UNKNOWN_COUNT = 1.1  # of the unknown-word event, for each word that a state emitted once
UNKNOWN_COVERAGE = 0.96  # of those words; the other states never emit it, to keep scoring fast
FEWEST_UNKNOWN = 24  # states
# Tagging leaves out a state that has less of a word than this share of its best state's: the first
# if it would print another tag, the second if the same. That halves the edges of a lattice.
SHORTLIST = 0.003, 0.02


class Cells(NamedTuple):
    """How often each state is taken to have emitted each word. The unknown word comes last."""

    words: Array
    states: Array
    weights: Array

    @classmethod
    def joined(cls, *parts: "Cells") -> "Cells":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def train_lexicon(counts: Counts, min_count: int, clitics: list[str], printed: Array) -> Lexicon:
    """`printed` is each state's tag in each tagset that matters: (tagsets, states)."""
    is_open = counts.state_owners[counts.pair_states] < 0
    seen = Cells(counts.pair_words, counts.pair_states, counts.pair_counts - DISCOUNT * is_open)
    guesser, guessed = _guessed(counts)
    unknown = _unknown(counts)
    cells = Cells.joined(seen, guessed, unknown)
    totals = np.bincount(cells.states, cells.weights)
    scored = counts.word_counts >= min_count
    words, states, weights = Cells.joined(cells, _inherited(cells, scored, unknown.states))

    # One cell for each word and state, by word and heaviest first. What it inherits is not its own.
    ids, firsts = intern(combine(words.astype(np.int64) << 32, states))
    own = np.bincount(ids[: len(cells.weights)], cells.weights, len(firsts))
    order = np.argsort(words[firsts] + 1 / (2 + own), kind="stable")
    own, weights = own[order], np.bincount(ids, weights)[order]
    words, states = words[firsts[order]], states[firsts[order]]
    starts = offsets(np.bincount(words))

    bests = starts[words]
    alike = (printed[:, states] == printed[:, states[bests]]).all(axis=0)
    shortlisted = own >= np.where(alike, SHORTLIST[1], SHORTLIST[0]) * own[bests]
    order = np.argsort(2 * words + ~shortlisted, kind="stable")
    return Lexicon(
        guesser=guesser,
        counts=counts.word_counts,
        scored=scored,
        starts=starts,
        short_ends=starts[:-1] + np.bincount(words, shortlisted).astype(np.int32),
        states=states[order].astype(np.int32),
        log_emissions=np.log(weights / totals[states])[order].astype(np.float32),
        clitics=clitics,
    )


def _guessed(counts: Counts) -> tuple[Guesser, Cells]:
    first = int(counts.rare(GUESSED_COUNT).argmax())
    guesser, features = train_guesser(counts, first)
    guesses = guesser.probabilities(features, counts.capitals[first:], GUESS_RATIO)
    words = np.repeat(np.arange(first, len(counts.word_counts)), guesses.ends - guesses.starts)
    shares = np.where(counts.word_counts[words] == 1, GUESS_ONCE, GUESS_MORE)
    return guesser, Cells(
        words, guesser.states[guesses.states], shares * np.exp(guesses.log_weights)
    )


def _unknown(counts: Counts) -> Cells:
    novelty = np.bincount(counts.pair_states[counts.rare(1)[counts.pair_words]])
    order = np.argsort(-novelty, kind="stable")[: np.count_nonzero(novelty)]
    needed = np.searchsorted(novelty[order].cumsum(), UNKNOWN_COVERAGE * novelty.sum()) + 1
    states = order[: max(needed, FEWEST_UNKNOWN)]
    return Cells(
        np.full(len(states), len(counts.word_counts)), states, UNKNOWN_COUNT * novelty[states]
    )


def _inherited(cells: Cells, scored: Array, unknown_states: Array) -> Cells:
    """Where the mass of the words under `min_count` goes in perplexity: to the unknown word.

    A state that never emits the unknown word must still sum to 1, so it gives its small share to
    one of the rarest words left.
    """
    hidden = np.bincount(cells.states, cells.weights * ~np.append(scored, True)[cells.words])
    givers = np.flatnonzero(hidden)
    heirs = (scored.sum() - 1 - np.arange(len(givers))) % max(scored.sum(), 1)
    heirs[np.isin(givers, unknown_states) | ~scored.any()] = len(scored)
    return Cells(heirs, givers, hidden[givers])
