import random
from collections import Counter
from itertools import pairwise

import numpy as np

from corpora import Corpus
from tagger.training.counts import ngrams, tally
from tests.counting import count
from tests.reference import toy_corpus


def test_weights_count_as_repeats_except_in_deciding_what_is_rare():
    sentences = toy_corpus(0, 60)
    weights = np.int32(random.Random(0).choices([1, 2, 5], k=len(sentences)))
    repeated = [one for one, weight in zip(sentences, weights, strict=True) for _ in range(weight)]
    counts = count(Corpus.of(sentences), weights=weights)
    words = counts.vocabulary.words
    pairs = [
        (words[w], counts.tags[t]) for w, t in zip(counts.pair_words, counts.pair_tags, strict=True)
    ]
    for found, some in (counts.pair_counts, sentences), (counts.pair_weights, repeated):
        assert dict(zip(pairs, found, strict=True)) == Counter(x for one in some for x in one)

    states = dict(zip(pairs, counts.pair_states, strict=True))
    paths = [[0, *map(states.get, one), 0] for one in repeated]
    corpus = Corpus.of(sentences)
    grams, seen = ngrams(counts.tally_states[tally(corpus)[1]], corpus.bounds, 2, weights)
    found = dict(zip(zip(*grams, strict=True), seen, strict=True))
    assert found == Counter(gram for path in paths for gram in pairwise(path))
