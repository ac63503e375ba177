"""`train_untagged`: a refined model whose tags are word classes, induced from the text.

words → exchange: a class for each word → Gibbs: a class for each token → the refined estimator
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from corpora import Corpus
from corpora.tokenizer import Conventions
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import combine, intern
from tagger.base.tokens import join_words, keys_of, split
from tagger.models.metadata import About, sketch
from tagger.models.model import Model
from tagger.models.refined.speller import symbols_of
from tagger.training.counts import ranks
from tagger.training.refined.train import train_refined
from tagger.training.segmenter.train import learn_segmenter
from tagger.training.train import ORDERS, Progress
from tagger.training.untagged.exchange import Exchange
from tagger.training.untagged.gibbs import Gibbs
from tagger.training.untagged.reading import untagged_corpus

MOST_CLASSES = 1000  # that may be asked for

# These were tuned on Brown's dev split.
CLASSES = 120  # more gain nothing there, and slow both training and scoring
OWN_COUNT = 3  # in the exchange, a word seen less often moves with those spelt like it
LONGEST_ENDING = 3  # bytes, by which words are spelt alike
GROUP_WORDS = 30  # an ending makes a spelling group if this many words have it
EXCHANGE_SWEEPS = 6
GIBBS_SWEEPS = 20
# A large text gets fewer of those sweeps, but at least half: each teaches the classes more.
MOST_DRAWS = 100_000_000


def train_untagged(
    sentences: Iterable[Iterable[str]] | Corpus,
    order: int = 2,
    *,
    classes: int | None = None,
    min_count: int = 1,
    seed: int = 0,
    max_size: int | None = None,
    conventions: Conventions | None = None,
    progress: Progress | None = None,
) -> Model:
    """Train a language model on lists of words, or on a `Corpus` without its tags.

    The model's tags are at most `classes` word classes, C1 the commonest. `conventions` are the
    tokeniser's rules that split the text; without them, they are learnt from the words.
    `min_count` and `max_size` are as for `train`.
    """
    if order not in ORDERS:
        raise ValueError(f"the order is 2, 3 or 4, not {order!r}")
    if classes is not None and classes not in range(1, MOST_CLASSES + 1):
        raise ValueError(f"classes is a whole number from 1 to {MOST_CLASSES}, not {classes!r}")
    if min_count < 1 or (max_size is not None and max_size < 1) or not 0 <= seed < 2**32:
        raise ValueError("min_count and max_size must be at least 1, and the seed 0 to 2³² − 1")
    corpus = untagged_corpus(sentences)
    report = progress or (lambda done, total: None)
    classes = int(classes or _default_classes(len(corpus.word_ids)))

    # The progress of the two stages is shown as 70% and 30% of the whole.
    token_classes = induce(corpus, classes, seed, lambda done, of: report(70 * done // of, 100))
    sizes = np.bincount(token_classes)
    names = [f"C{rank + 1}" for rank in range(np.count_nonzero(sizes))]
    corpus = replace(corpus, fine_tags=names, tag_ids=ranks(sizes)[1][token_classes])
    conventions, segmenter = (conventions, None) if conventions else learn_segmenter(corpus)
    about = About(
        estimator="refined",
        order=int(order),
        corpus=corpus.name,
        split=(corpus.split or "all") if corpus.named else "",
        sentences=len(corpus),
        tokens=len(corpus.word_ids),
        min_count=int(min_count),
        settings={"classes": len(names), "seed": int(seed)},
        conventions=conventions.to_json(),
        sketch=sketch(keys_of(split(join_words(corpus.words)))[corpus.word_ids], corpus.bounds),
        segmenter=segmenter,
    )
    return train_refined(
        corpus, about, lambda done, of: report(70 + 30 * done // of, 100), max_size
    )


def _default_classes(tokens: int) -> int:
    """Fewer for a text under about 60,000 tokens, where more would only slow scoring."""
    return min(CLASSES, max(2, round(math.sqrt(tokens) / 2)))


def induce(corpus: Corpus, classes: int, seed: int, report: Progress) -> IntArray:
    """A class from 1 for each token."""
    stream = np.insert(corpus.word_ids + 1, corpus.bounds, 0)  # word 0 is the boundary
    groups = _spelling_groups(corpus.words)
    sweeps = min(GIBBS_SWEEPS, max(GIBBS_SWEEPS // 2, MOST_DRAWS // len(stream)))
    steps = EXCHANGE_SWEEPS + sweeps

    units = np.pad(_units(np.bincount(corpus.word_ids), groups), (1, 0))[stream]
    exchange = Exchange(units, min(classes, int(units.max())))
    for done in range(EXCHANGE_SWEEPS):
        report(done, steps)
        if not exchange.sweep():
            break
    gibbs = Gibbs(stream, exchange.classes[units], np.pad(groups, (1, 0)), seed)
    for done in range(EXCHANGE_SWEEPS, steps):
        report(done, steps)
        gibbs.sweep()
    return gibbs.classes[stream > 0]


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
