"""A corpus's counts in one call, for tests of the steps that start from them."""

from tagger.training.counts import OWN_COUNT, counts_of, tally


def count(corpus, own_count=OWN_COUNT, weights=None):
    return counts_of(tally(corpus, weights)[0], own_count)
