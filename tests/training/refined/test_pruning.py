import math

import numpy as np
import pytest
from pytest import approx

from corpora import Corpus
from tagger.models.refined.higher.compressed import CompressedTransitions
from tagger.models.refined.higher.trie import codes_of
from tagger.training.refined.pruning import word_worths
from tests.counting import count
from tests.reference import toy_corpus
from tests.training.refined.test_kneser_ney import (
    events_of,
    laid_out,
    plain_grams,
    probabilities,
    random_states,
)

COUNTS = count(Corpus.of(toy_corpus(0, 300)), own_count=2)
VIEWS, SENTENCES = random_states(0, 40, 400)
each_order = pytest.mark.parametrize("order", [2, 3, 4])


def size(tables):
    """How many events can still be dropped."""
    tables = tables.by_pattern
    tags = sum(np.count_nonzero(one.tag_ratios) for name, one in tables.items() if name != "t")
    return tags + sum(len(one.states) for one in tables.values())


@each_order
@pytest.mark.parametrize("least_worth", [0, 0.01, 0.1, 1, 1e9])
def test_pruned_transitions_sum_to_one(order, least_worth):
    events = events_of(VIEWS, SENTENCES, order)
    forms = [laid_out(VIEWS, order, events.tables(least_worth))]
    if order > 2:
        coarse = events.tables(least_worth, lambda ratios: codes_of(ratios, 4))
        forms.append(CompressedTransitions.of(VIEWS, order, coarse))
    histories = [gram[1:] for gram in plain_grams(SENTENCES[:40], order)]
    for transitions in forms:
        sums = [transitions.following(history, VIEWS.states).sum() for history in histories]
        assert sums == approx([1] * len(sums), abs=2e-6)


@each_order
def test_more_pruning_leaves_fewer_events_and_a_lower_likelihood(order):
    events, grams = events_of(VIEWS, SENTENCES, order), plain_grams(SENTENCES, order)
    thresholds = np.array([0.01, 0.05, 0.3, 1e9])
    sizes = [size(events.tables(one)) for one in (0, *thresholds)]
    assert sizes == sorted(set(sizes), reverse=True) and sizes[-1] == 0
    assert events.count_below(thresholds).tolist() == [sizes[0] - one for one in sizes[1:]]
    likelihoods = [
        np.log(probabilities(laid_out(VIEWS, order, events.tables(one)), grams)) @ [*grams.values()]
        for one in thresholds
    ]
    assert likelihoods == sorted(set(likelihoods), reverse=True)


def test_a_word_is_worth_more_if_its_tag_is_a_surprise_and_must_stay_if_it_has_states():
    q = np.full(len(COUNTS.pair_words), 0.99)
    q[-1] = 0.01
    worths = word_worths(COUNTS, q)
    assert worths[-1] > 5 * worths[-2] > 0
    assert (worths[COUNTS.word_counts >= 2] == math.inf).all()
