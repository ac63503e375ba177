"""A class for each token: induced on a sample, and then drawn for any other text.

words → exchange: a class for each word → Gibbs: a class for each token
"""

from collections.abc import Callable

import numpy as np

from corpora import Corpus
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex, combine, intern
from tagger.base.tokens import join_words, keys_of_words, split
from tagger.models.refined.speller import symbols_of
from tagger.training.counts import ranks
from tagger.training.untagged.clustering import Exchange, Gibbs
from tagger.training.untagged.evidence import Evidence

# These were tuned on Brown's dev split.
OWN_COUNT = 3  # in the exchange, a word seen less often moves with those spelt like it
LONGEST_ENDING = 3  # bytes, by which words are spelt alike
GROUP_WORDS = 30  # an ending makes a spelling group if this many words have it
EXCHANGE_SWEEPS = 6
GIBBS_SWEEPS = 20
# A large text gets fewer of those sweeps, but at least half: each teaches the classes more.
MOST_DRAWS = 100_000_000
FURTHER_SWEEPS = 2  # for text beyond the sample


def induce(
    sample: Corpus, classes: int, seed: int, greedy: int, report: Callable[[float], None]
) -> IntArray:
    """A class from 1 for each token. `report` is told what share of the work is done.

    In the last `greedy` sweeps, each token takes its likeliest class.
    """
    stream, groups = _stream(sample), _spelling_groups(sample.words)
    sweeps = min(GIBBS_SWEEPS, max(GIBBS_SWEEPS // 2, MOST_DRAWS // len(stream)))
    steps = EXCHANGE_SWEEPS + sweeps + greedy

    units = np.pad(_units(np.bincount(sample.word_ids), groups), (1, 0))
    exchange = Exchange(units[stream], min(classes, int(units.max())))
    for done in range(EXCHANGE_SWEEPS):
        report(done / steps)
        if not exchange.sweep():
            break
    word_classes = exchange.classes[units]
    del exchange
    gibbs = Gibbs(stream, word_classes[stream], np.pad(groups, (1, 0)), seed)
    for done in range(EXCHANGE_SWEEPS, steps):
        report(done / steps)
        gibbs.sweep(done >= steps - greedy)
    return gibbs.classes[stream > 0]


class Labeller:
    """Gives classes to more text, by going on with Gibbs sampling while the sample's stay fixed."""

    def __init__(self, sample: Corpus, classes: IntArray) -> None:
        self.index = KeyIndex(keys_of_words(sample.words))
        self.evidence = Evidence.of(_stream(sample), np.insert(classes, sample.bounds, 0))

    def classes(self, part: Corpus, seed: int, greedy: int) -> IntArray:
        """A class from 1 for each token, after `greedy` sweeps that take the likeliest."""
        places = self.index.find(keys_of_words(part.words))
        known = self.evidence.about(np.append(0, np.where(places < 0, -1, places + 1)))
        stream, groups = _stream(part), np.pad(_spelling_groups(part.words), (1, 0))

        # A word starts in its commonest class, and a new one in that of a word spelt like it.
        is_known, is_word = np.diff(known.bounds) > 0, np.arange(len(groups)) > 0
        starts = known.classes.take(known.bounds[:-1], mode="clip")
        by_group = np.ones(groups.max() + 1, np.int32)
        models = np.flatnonzero(is_known & is_word)[::-1]  # those that come last are the rarer
        found, firsts = np.unique(groups[models], return_index=True)
        by_group[found] = starts[models[firsts]]
        starts = np.where(is_known, starts, by_group[groups])

        gibbs = Gibbs(stream, starts[stream], groups, seed, known)
        for sweep in range(FURTHER_SWEEPS + greedy):
            gibbs.sweep(sweep >= FURTHER_SWEEPS)
        return gibbs.classes[stream > 0]


def _stream(corpus: Corpus) -> IntArray:
    """The words from 1, with word 0, the boundary, before and after each sentence."""
    return np.insert(corpus.word_ids + 1, corpus.bounds, 0)


def _units(counts: Array, groups: IntArray) -> IntArray:
    """Number what the exchange moves, commonest first from 1: a word, or a group's rare words."""
    units = np.where(counts >= OWN_COUNT, groups.max() + 1 + np.arange(len(counts)), groups)
    return 1 + ranks(np.bincount(units, counts))[1][units]


def _spelling_groups(words: list[str]) -> IntArray:
    """Number each word by its shape and the longest ending that it shares with enough others."""
    symbols, bounds = symbols_of(split(join_words(words)))
    firsts, lasts = bounds[:-1], bounds[1:] - 1
    groups = endings = combine(np.zeros(len(words), np.int64), symbols[firsts])
    for length in range(1, LONGEST_ENDING + 1):
        endings = combine(endings, symbols[np.minimum(firsts + length, lasts)])
        ids, _ = intern(endings)
        groups = np.where(np.bincount(ids)[ids] >= GROUP_WORDS, endings, groups)
    return intern(groups)[0]
