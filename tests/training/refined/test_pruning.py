import math

import numpy as np
import pytest
from pytest import approx

from corpora import Corpus
from tagger.base.arrays import offsets
from tagger.base.errors import MAX_SIZE
from tagger.models.refined.backoff import BackoffTransitions
from tagger.models.refined.candidates import Candidates
from tagger.training.counts import count, ngrams
from tagger.training.refined.kneser_ney import smooth
from tagger.training.refined.pack_bigram import flatten
from tagger.training.refined.pruning import Events, word_worths
from tagger.training.refined.train import views_of
from tests.reference import toy_corpus

COUNTS = count(Corpus.of(toy_corpus(0, 300)), own_count=2)
GRAMS, SEEN = ngrams(COUNTS.token_states, COUNTS.bounds, 2)
VIEWS = views_of(COUNTS)
EVENTS = Events(smooth(VIEWS, GRAMS, SEEN), GRAMS, SEEN)


def matrix(transitions):
    """P(s′ | s) for every pair of states, read off a lattice: (s, s′)."""
    size = len(transitions)
    states = np.concatenate([[0], np.arange(size), np.arange(size), [0]], dtype=np.int32)
    columns, rows = offsets([1, size, size, 1]), np.arange(4, dtype=np.int32)
    candidates = Candidates(np.int32([0, 2]), columns, states, np.zeros(len(states)), rows)
    lattice = transitions.link(candidates, MAX_SIZE)
    edges = lattice.first_edges[1 + size : -1] + np.arange(size)[:, None]
    return np.exp(lattice.log_transitions[edges])


def pruned(least_worth):
    return BackoffTransitions(VIEWS, *EVENTS.pruned(least_worth))


@pytest.mark.parametrize("least_worth", [0, 0.01, 0.1, 1, 1e9])
def test_pruned_transitions_sum_to_one_and_pack_to_the_same(least_worth):
    levels = pruned(least_worth)
    assert matrix(levels).sum(axis=1) == approx(1, abs=1e-6)
    assert matrix(flatten(levels, *GRAMS)) == approx(matrix(levels), rel=1e-5)


def test_more_pruning_leaves_fewer_entries_and_a_lower_likelihood():
    packed = [flatten(pruned(worth), *GRAMS) for worth in (0, 0.05, 0.3, 1e9)]
    entries = [np.count_nonzero(one.slots != -1) for one in packed]
    likelihoods = [SEEN @ np.log(matrix(one)[tuple(GRAMS)]) for one in packed]
    assert entries == sorted(set(entries), reverse=True)
    assert entries[-1] == 0
    assert likelihoods == sorted(set(likelihoods), reverse=True)


def test_a_word_is_worth_more_if_its_tag_is_a_surprise_and_must_stay_if_it_has_states():
    q = np.full(len(COUNTS.pair_words), 0.99)
    q[-1] = 0.01
    worths = word_worths(COUNTS, q)
    assert worths[-1] > 5 * worths[-2] > 0
    assert (worths[COUNTS.word_counts >= 2] == math.inf).all()
