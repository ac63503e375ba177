"""A common word's stray tags, which training counts as its usual one.

A word seen thousands of times has a few tokens with odd tags: mistakes, or fine distinctions such
as Brown's tag for "the" in a headline. Tagging would never choose them, but each would be a state
that scoring has to sum over. Without them a lattice of Brown has under half the edges.
"""

from dataclasses import replace

import numpy as np

from corpora import Corpus
from tagger.base.arrays import Array
from tagger.base.hashing import combine, intern
from tagger.models.metadata import About
from tagger.training.counts import number_pairs
from tagger.training.output_tags import printed, tags_that_matter
from tagger.training.refined.emissions import SHORTLIST_SHARE_ALIKE

STRAY_SHARE = 0.0005  # of the count of the word's commonest tag


def without_strays(corpus: Corpus, about: About) -> Corpus:
    """A tag goes if it is that rare, or too rare for the shortlist beside one that prints alike."""
    token_pairs, firsts = number_pairs(corpus)
    counts = np.bincount(token_pairs)
    words, tags = corpus.word_ids[firsts], corpus.tag_ids[firsts]
    common = np.bincount(words, counts)[words] * SHORTLIST_SHARE_ALIKE > 1
    pairs = np.flatnonzero(common & (np.bincount(words)[words] > 1))
    if not len(pairs):
        return corpus
    pairs = pairs[np.argsort(-counts[pairs], kind="stable")]

    def commonest(keys: Array) -> Array:
        """For each of the pairs, the first with the same key."""
        ids, places = intern(keys)
        return pairs[places[ids]]

    tagsets = printed(
        about.scheme,
        [corpus.fine_tags[tag] for tag in tags[pairs].tolist()],
        [corpus.words[word] for word in words[pairs].tolist()],
    )
    by_word = by_printing = combine(words[pairs].astype(np.int64), np.zeros(len(pairs), np.int32))
    for shown in tags_that_matter(tagsets, about):
        by_printing = combine(by_printing, shown[1:])
    alike, usual = commonest(by_printing), commonest(by_word)
    kept = np.where(counts[pairs] < SHORTLIST_SHARE_ALIKE * counts[alike], alike, pairs)
    tags[pairs] = tags[np.where(counts[kept] < STRAY_SHARE * counts[usual], usual, kept)]
    return replace(corpus, tag_ids=tags[token_pairs])
