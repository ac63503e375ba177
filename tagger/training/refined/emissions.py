"""The refined model's emissions: P(word | state) = the word's weight in the state / all its weight.

A weight is a discounted count, the expected count of an unseen pair, or that of the unknown word.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import combine, intern
from tagger.training.counts import Counts
from tagger.training.refined.unseen_tags import SUGGESTED, Pairs

DISCOUNT = 0.5  # taken from each count of a word in an open state
UNKNOWN_COUNT = 1.1  # of the unknown-word event, for each word that a state emitted once
UNKNOWN_COVERAGE = 0.96  # of those words; the other states never emit it, to keep scoring fast
FEWEST_UNKNOWN = 24  # states
# The shortlist keeps a state that has this share of the weight of its word's best state, or the
# second share if both print the same tags. That halves the edges of a lattice.
SHORTLIST_SHARE, SHORTLIST_SHARE_ALIKE = 0.005, 0.05


class Cells(NamedTuple):
    """Cells of the table of weights. Its last row, after the words, is the unknown word."""

    words: Array
    states: Array
    weights: Array

    @classmethod
    def joined(cls, *parts: "Cells") -> "Cells":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, places: Array) -> "Cells":
        return Cells(*(column[places] for column in self))


class Rows(NamedTuple):
    """Words' rows of the lexicon, end to end. Each begins with its shortlist, likeliest first."""

    sizes: IntArray  # (words,)
    short_sizes: IntArray  # (words,)
    states: IntArray
    emissions: Array


def estimate_emissions(
    counts: Counts, unseen: Pairs, kept: Array, scored: Array, printed: Array
) -> tuple[Rows, Rows]:
    """The rows of the `kept` words, and the row of the unknown word.

    `kept` and `scored`, the words that perplexity knows, are masks over the corpus's words.
    `printed` is each state's tag in each tagset that matters: (tagsets, states).
    """
    unknown = _unknown(counts)
    cells = Cells.joined(_seen(counts), _in_open_states(counts, unseen), unknown)
    totals = np.bincount(cells.states, cells.weights)
    inherited = _inherited(cells, scored, unknown.states)
    cells, own_weights = _merged(cells, inherited)

    shortlisted = _shortlisted(counts, cells._replace(weights=own_weights), printed)
    order = np.lexsort((~shortlisted, cells.words))
    cells, shortlisted = cells.take(order), shortlisted[order]

    def rows(wanted: Array) -> Rows:
        _, states, weights = cells.take(wanted[cells.words])
        sizes = (np.bincount(cells.words, some)[wanted] for some in (None, shortlisted))
        whole, short = (one.astype(np.int32) for one in sizes)
        return Rows(whole, short, states.astype(np.int32), weights / totals[states])

    return rows(np.append(kept, False)), rows(np.append(np.zeros_like(kept), True))


def _seen(counts: Counts) -> Cells:
    is_open = counts.state_owners[counts.pair_states] < 0
    return Cells(counts.pair_words, counts.pair_states, counts.pair_weights - DISCOUNT * is_open)


def _in_open_states(counts: Counts, pairs: Pairs) -> Cells:
    """The cells of the pairs whose tags have an open state."""
    states = counts.open_states[counts.capitals[pairs.words].astype(int), pairs.tags]
    return Cells(pairs.words, states, pairs.weights).take(states > 0)


def _unknown(counts: Counts) -> Cells:
    """The unknown word, in the states that emitted the most words just once."""
    once = counts.rare(1)[counts.pair_words]
    novelty = np.bincount(
        counts.pair_states[once], (counts.pair_weights / counts.pair_counts)[once]
    )
    order = np.argsort(-novelty, kind="stable")[: np.count_nonzero(novelty)]
    needed = np.searchsorted(novelty[order].cumsum(), UNKNOWN_COVERAGE * novelty.sum()) + 1
    states = order[: max(needed, FEWEST_UNKNOWN)]
    words = np.full(len(states), len(counts.word_counts))
    return Cells(words, states, UNKNOWN_COUNT * novelty[states])


def _inherited(cells: Cells, scored: Array, unknown_states: Array) -> Cells:
    """Where the weight of the words that perplexity does not know goes: to the unknown word.

    A state that never emits the unknown word must still sum to 1, so it gives its small share to
    one of the rarest words left.
    """
    unscored = ~np.append(scored, True)[cells.words]
    weights = np.bincount(cells.states, cells.weights * unscored)
    givers = np.flatnonzero(weights)
    heirs = np.full(len(givers), len(scored))
    if scored.any():
        rarest_first = np.resize(np.flatnonzero(scored)[::-1], len(givers))
        heirs = np.where(np.isin(givers, unknown_states), heirs, rarest_first)
    return Cells(heirs, givers, weights[givers])


def _merged(own: Cells, inherited: Cells) -> tuple[Cells, Array]:
    """One cell for each word and state, and how much of its weight is not inherited.

    They are sorted by word, and then by that weight, heaviest first.
    """
    words, states, weights = Cells.joined(own, inherited)
    ids, firsts = intern(combine(words.astype(np.int64) << 32, states))
    cells = Cells(words[firsts], states[firsts], np.bincount(ids, weights))
    own_weights = np.bincount(ids[: len(own.weights)], own.weights, len(firsts))
    order = np.lexsort((-own_weights, cells.words))
    return cells.take(order), own_weights[order]


def _shortlisted(counts: Counts, cells: Cells, printed: Array) -> Array:
    """Whether tagging considers each of these cells, which are sorted as by `_merged`."""
    words, states, weights = cells
    bests = offsets(np.bincount(words))[words]  # the first cell of each cell's word
    alike = (printed[:, states] == printed[:, states[bests]]).all(axis=0)
    heavy = weights >= np.where(alike, SHORTLIST_SHARE_ALIKE, SHORTLIST_SHARE) * weights[bests]

    # However common an open-class word is, it keeps a state for each open class that it may be in.
    coarsest = min(printed, key=lambda tags: tags.max())
    open_class = counts.open_class[counts.state_tags[states]]
    suggested = np.flatnonzero(open_class & open_class[bests] & (weights >= SUGGESTED))
    keys = combine(words[suggested].astype(np.int64) << 32, coarsest[states[suggested]])
    heavy[suggested[intern(keys)[1]]] = True
    return heavy
