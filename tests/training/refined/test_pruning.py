import math

import numpy as np
import pytest
from pytest import approx

from corpora import Corpus
from tagger.models.refined.backoff import BackoffTransitions
from tagger.training.counts import count, ngrams
from tagger.training.refined.kneser_ney import smooth
from tagger.training.refined.pack_bigram import flatten
from tagger.training.refined.pruning import Events, word_worths
from tagger.training.refined.train import views_of
from tests.reference import toy_corpus
from tests.training.refined.test_kneser_ney import bigram_matrix

COUNTS = count(Corpus.of(toy_corpus(0, 300)), own_count=2)
GRAMS, SEEN = ngrams(COUNTS.token_states, COUNTS.bounds, 2)
VIEWS = views_of(COUNTS)
EVENTS = Events(smooth(VIEWS, GRAMS, SEEN), GRAMS, SEEN)


def matrix(packed):
    """P(s′ | s) for every pair of states: (s, s′)."""
    return np.array([packed.following((state,), VIEWS.states) for state in VIEWS.states.tolist()])


def pruned(least_worth):
    return BackoffTransitions(VIEWS, *EVENTS.pruned(least_worth))


@pytest.mark.parametrize("least_worth", [0, 0.01, 0.1, 1, 1e9])
def test_pruned_transitions_sum_to_one_and_pack_to_the_same(least_worth):
    levels = pruned(least_worth)
    assert bigram_matrix(levels).sum(axis=1) == approx(1, abs=1e-6)
    assert matrix(flatten(levels, *GRAMS)) == approx(bigram_matrix(levels), rel=1e-5)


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
