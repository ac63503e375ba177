"""Text whose tokens have classes, kept on disk and counted a part or a shard at a time.

Nothing is sorted on disk. The tokens are read again for each shard, which picks out its n-grams.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpora import Corpus
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import combine, intern
from tagger.base.tokens import join_words, keys_of_words
from tagger.models.refined.guesser import capitalised
from tagger.models.refined.smoothing import SHARD, NGrams, Smoother, tag_shards
from tagger.models.refined.tables import Views, changes, run_sizes
from tagger.training.counts import Counts, Tally, distinct, ranks, windows
from tagger.training.refined.emissions import UNKNOWN_COUNT
from tagger.training.refined.kneser_ney import recipes_for
from tagger.training.refined.pruning import Events
from tagger.training.untagged.census import Chosen, merged, places_in
from tagger.training.untagged.memory import Limits, Spool

LARGE_TEXT = 2_000_000  # tokens, from which other recipes do better
BLOCK = 250_000  # tokens that are read at a time
MOST_PASSES = 40  # over the text for one position, where memory allows shards as large as that
CLASS_BITS = 10  # a pair's key is its word and then its class
GOLDEN_RATIO = (5**0.5 - 1) / 2


class _Part(NamedTuple):
    pairs: IntArray  # (tokens,) each one's place in `keys`
    keys: Array  # of the distinct pairs. A word that was left out is -1, or with a capital -2.
    bounds: IntArray  # (sentences + 1,)


class ClassedText:
    """A `Text` for the refined estimator, whose tags are C1, the commonest class, to CN."""

    def __init__(
        self,
        parts: Iterable[tuple[Corpus, IntArray]],
        chosen: Chosen,
        stray_share: float,
        limits: Limits,
        report: Callable[[float], None],
    ) -> None:
        """`parts` have a class for each token. `report` is told how far `events` has got."""
        self.limits, self.report, self.parts = limits, report, Spool(limits.spool_bytes)
        self.tokens = self.sentences = 0
        self.lost_tokens = 0  # of the words that are left out
        # What `events` last had to leave out:
        self.sampled: dict[int, float] = {}  # by tag, the share of the text that it was counted on
        self.dropped_events = self.all_events = 0

        words = np.full(len(chosen.keys), "", object)
        keys = counts = np.zeros(0, np.int64)
        first_counts = np.zeros(1 << CLASS_BITS, np.int64)
        for corpus, classes in parts:
            ids = places_in(chosen.keys, keys_of_words(corpus.words))
            words[ids[ids >= 0]] = np.array(corpus.words, object)[ids >= 0]
            ids = np.where(ids < 0, -1 - capitalised(join_words(corpus.words)), ids)
            pairs, firsts = intern(combine(ids[corpus.word_ids] + 2 << 32, classes))
            part = _Part(
                pairs, ids[corpus.word_ids[firsts]] << CLASS_BITS | classes[firsts], corpus.bounds
            )
            self.parts.append(part)
            keys, counts = merged(keys, counts, part.keys, np.bincount(pairs))
            first_counts += np.bincount(classes[corpus.bounds[:-1]], minlength=len(first_counts))
            self.tokens, self.sentences = self.tokens + len(pairs), self.sentences + len(corpus)
            del corpus, classes, pairs, part  # before the next is made

        self._keys, counts = keys[keys >= 0], counts[keys >= 0]
        self._pairs, kept = _without_strays(self._keys >> CLASS_BITS, counts, stray_share)
        pair_words, classes = np.divmod(self._keys[kept], 1 << CLASS_BITS)
        counts = np.bincount(self._pairs, counts).astype(np.int64)
        sizes = np.bincount(classes, counts, 1 << CLASS_BITS)
        order, tags = ranks(sizes)
        self._tags = np.where(sizes > 0, tags, -1)  # by class
        names = [f"C{tag + 1}" for tag in range(np.count_nonzero(sizes))]
        weights = self._weights(pair_words, counts, chosen.stand_ins)
        first_counts = first_counts[order[: len(names)]]
        self.tally = Tally(
            words.tolist(),
            names,
            pair_words,
            tags[classes],
            counts,
            weights,
            first_counts,
            chosen.stand_ins,
        )

    def _weights(self, words: Array, counts: Array, stand_ins: Array) -> Array:
        """Each pair's count, or for a stand-in its share of all the tokens that are left out."""
        weights, standing = counts.astype(np.float64), stand_ins[words]
        if standing.any():
            self.lost_tokens = self.tokens - int(counts[~standing].sum())
            weights[standing] *= self.lost_tokens / counts[standing].sum()
            # The estimator gives the unknown word these again, as a sign of how many are to come.
            weights[standing & (np.bincount(words, counts)[words] == 1)] /= 1 + UNKNOWN_COUNT
        return np.maximum(weights, 1)

    def events(self, counts: Counts, views: Views, order: int) -> Events:
        """The events of the text's n-grams: no more than there is room for."""
        blocks, sizes = Spool(self.limits.spool_bytes), np.zeros(views.tag_count, np.int64)
        for stream in self._streams(counts, order):
            blocks.append(stream)
            sizes += np.bincount(views.tags[stream], minlength=len(sizes))
        self.sampled, self._picked = {}, 0
        sharder = partial(self._shards, blocks, sizes, counts, order)
        recipes = recipes_for(order, self.tokens >= LARGE_TEXT)
        smoother = Smoother(views, recipes, sharder, Spool(self.limits.spool_bytes))
        events = Events(smoother, order)
        self.all_events = smoother.event_count
        self.dropped_events = events.limit(self.limits.events_beside(len(counts.word_counts)))
        return events

    def _streams(self, counts: Counts, order: int) -> Iterator[IntArray]:
        """The states of a block of sentences at a time, with padding around each sentence."""
        numbers = {name: tag for tag, name in enumerate(counts.tags)}
        tags = np.array([*map(numbers.get, self.tally.tags), 0])[self._tags]  # by class
        for part in self.parts:
            words, classes = np.divmod(part.keys, 1 << CLASS_BITS)
            # A word that was left out is in an open state: its class's, or else the first.
            states = np.maximum(counts.open_states[(words == -2).astype(int), tags[classes]], 1)
            pairs = self._pairs[self._keys.searchsorted(part.keys[words >= 0])]
            states[words >= 0] = counts.tally_states[pairs]
            firsts = np.flatnonzero(changes(part.bounds[:-1] // BLOCK)).tolist()
            for first, last in pairwise([*firsts, len(part.bounds) - 1]):
                bounds = part.bounds[first : last + 1]
                block = states[part.pairs[bounds[0] : bounds[-1]]]
                yield np.insert(block, np.repeat(bounds - bounds[0], order - 1), 0)

    def _shards(
        self, blocks: Spool, sizes: Array, counts: Counts, order: int, position: int
    ) -> Iterator[NGrams]:
        """A `Sharder`. `sizes` has the number of tokens of each tag."""
        most = self.limits.ngrams
        shards = tag_shards(sizes, min(most, max(2 * SHARD, self.tokens // MOST_PASSES)))
        for shard in range(shards.max() + 1):
            wanted = shards[counts.state_tags] == shard
            grams, share = _pick(blocks, wanted, order, position, most)
            if share < 1:
                tag = int(np.argmax(sizes * (shards == shard)))  # a tag so common is alone there
                self.sampled[tag] = min(share, self.sampled.get(tag, 1))
            yield grams
            self._picked += sizes[shards == shard].sum()
            self.report(self._picked / sizes.sum() / (order - 1))


def _pick(
    blocks: Spool, wanted: Array, order: int, position: int, most: int
) -> tuple[NGrams, float]:
    """The n-grams that have a `wanted` state at a position, and the share of the text read.

    It stops early if they are too many, so it reads the blocks in an order that spreads them out.
    """
    parts: list[NGrams] = []
    for done, block in enumerate(np.argsort(np.arange(len(blocks)) * GOLDEN_RATIO % 1), 1):
        columns = windows(blocks[block], order)
        places = np.flatnonzero(wanted.take(columns[position]))
        # Between two sentences, only the first 0 is predicted.
        places = places[(columns[-1][places] | columns[-2][places]) > 0]
        parts.append(NGrams([one[places] for one in columns], np.ones(len(places), np.int64)))
        if done == len(blocks) or sum(len(part.counts) for part in parts) > 2 * most:
            grams, counts = zip(*parts, strict=True)
            columns = [np.concatenate(column) for column in zip(*grams, strict=True)]
            parts = [distinct(columns, np.concatenate(counts))]
        if len(parts) == 1 and len(parts[0].counts) > most:
            break
    return parts[0], done / len(blocks)


def _without_strays(words: Array, counts: Array, share: float) -> tuple[Array, Array]:
    """For pairs that are sorted by word: which kept pair each counts as, and the mask of those."""
    sizes = run_sizes(changes(words))
    commonest = np.lexsort((-counts, words))[offsets(sizes)[:-1]].repeat(sizes)
    kept = counts >= share * counts[commonest]
    return (np.cumsum(kept) - 1)[np.where(kept, np.arange(len(kept)), commonest)], kept
