"""Telling text like the corrections from other text, by naive Bayes over its words.

    P(word | like) = (1 − share) · its frequency in the corrections + share · that in the base

A narrow domain's conventions for common words would do harm elsewhere.
"""

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.hashing import KeyIndex, Keys, intern
from tagger.base.tokens import keys_of
from tagger.models.corrected.contexts import BITS, BY_KIND, BY_WORD
from tagger.models.corrected.model import Reach
from tagger.models.model import Model
from tagger.models.perceptron.model import PerceptronModel
from tagger.models.refined.model import RefinedModel

COMMON = 2e-4  # the frequency in the base's corpus from which a word keeps its tags in unlike text
RUNS = 5  # of sentences, each held out in turn
SHARES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95)  # that are tried
MISSED = 1  # percent of the held-out tokens whose sentences may count as unlike
FEWEST_TOKENS = 1000  # with fewer, all text counts as like the corrections
NEVER = -1e30


def base_frequencies(base: Model, words: Keys) -> FloatArray | None:
    """Of each word in any case, plus one occurrence. None if the base keeps no counts."""
    hmm = base.hmm if isinstance(base, PerceptronModel) else base
    if not isinstance(hmm, RefinedModel):
        return None
    counts, index = hmm.lexicon.counts, KeyIndex(words)
    places = index.find(keys_of(hmm.lexicon.vocabulary.caseless) & BITS)
    totals = np.bincount(places + 1, counts, len(words) + 1)[1:]
    return (totals[index.find(words)] + 1) / (counts.sum() + 1)


def learn_reach(
    words: Keys, uses: Array, frequencies: FloatArray | None, sentences: Array
) -> Reach:
    """From each token's word, sorts of context, frequency in the base and sentence's number."""
    ids, firsts = intern(words)
    like = np.append(BY_KIND, uses[firsts]).astype(np.int32)
    if frequencies is None or len(words) < FEWEST_TOKENS:
        return Reach(words[firsts], np.zeros(len(like), np.float32), NEVER, like, like)

    held_out = _held_out_frequencies(ids, sentences) / frequencies
    share = max(SHARES, key=lambda share: _affinities(held_out, share).sum())
    sums = np.bincount(sentences, _affinities(held_out, share))[sentences]
    ratios = np.append(0, np.bincount(ids) / len(ids) / frequencies[firsts])
    return Reach(
        words[firsts],
        _affinities(ratios, share).astype(np.float32),
        min(float(np.percentile(sums, MISSED)), 0.0),
        like,
        like & BY_WORD * np.append(False, frequencies[firsts] < COMMON).astype(np.int32),
    )


def _affinities(ratios: FloatArray, share: float) -> FloatArray:
    """From each word's frequency in the corrections over its frequency in the base."""
    return np.log((1 - share) * ratios + share)


def _held_out_frequencies(ids: IntArray, sentences: Array) -> FloatArray:
    """The frequency of each token's word in the other runs of sentences."""
    runs = RUNS * sentences.searchsorted(sentences) // len(ids)
    pairs = intern(ids * np.int64(RUNS) + runs)[0]
    others = np.maximum(len(ids) - np.bincount(runs)[runs], 1)
    return (np.bincount(ids)[ids] - np.bincount(pairs)[pairs]) / others
