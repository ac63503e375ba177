"""Candidates for the words of a user's lexicon, even for tags that training never gave them."""

import numpy as np

from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.tokens import pack
from tagger.models.interface import LatticeModel, Listed, ListedRows
from tagger.models.refined.lexicon import Lexicon

SPARE_STATES = 3  # that a word is given for a tag that it has no candidate for


def listed_rows(
    hmm: LatticeModel, lexicon: Lexicon, owners: IntArray, listed: Listed
) -> ListedRows:
    """A word keeps the candidates that have its tags, and borrows states for any other tag."""
    places, words, allowed, tagset = listed
    alone = pack([[word] for word in words])
    lattice = hmm.prepare(alone, "exact").lattice(alone.bounds)
    sizes = _state_sizes(lexicon, owners)
    by_use = np.lexsort((-sizes, owners >= 0))  # open states first, and of those the commonest
    tags_by_use = tagset.tags[by_use]
    states, log_weights = [], []
    for column, tags in zip(lattice.token_columns.tolist(), allowed, strict=True):
        nodes = np.arange(*lattice.columns[column : column + 2])
        nodes = nodes[tags[tagset.tags[lattice.states[nodes]]]]
        lacking = set(np.flatnonzero(tags).tolist()) - set(
            tagset.tags[lattice.states[nodes]].tolist()
        )
        spare = [
            one for tag in sorted(lacking) for one in by_use[tags_by_use == tag][:SPARE_STATES]
        ]
        states.append(np.append(lattice.states[nodes], spare))
        # A borrowed state counts as having emitted the word once.
        log_weights.append(np.append(lattice.log_emissions[nodes], -np.log(sizes[spare])))
    return ListedRows(
        places,
        offsets(list(map(len, states))),
        np.concatenate(states).astype(np.int32),
        np.concatenate(log_weights),
    )


def _state_sizes(lexicon: Lexicon, owners: IntArray) -> Array:
    """About how many tokens each state had in training: its word's count, for a word's own."""
    sizes = np.where(owners >= 0, np.maximum(lexicon.counts[np.maximum(owners, 0)], 1), 1.0)
    sizes[lexicon.guesser.states] = np.exp(lexicon.guesser.log_sizes)
    return sizes
