"""What each entry of a model is worth, so that a size budget can drop those that are worth least.

An entry's worth is the log probability, in nats, that as much new text as the corpus would lose
without it, for each byte that it takes.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from tagger.base.arrays import Array, FloatArray
from tagger.models.refined.guesser import STEP
from tagger.models.refined.smoothing import Level, Shard, Smoother, with_ratios
from tagger.models.refined.tables import Table, Tables, gammas, narrowed, owners
from tagger.training.counts import Counts
from tagger.training.refined.emissions import DISCOUNT

# About what each takes in the file: a word; an event of order 2; one of a higher order, compressed.
WORD_BYTES, BIGRAM_BYTES, COMPRESSED_BYTES = 32, 5, 2
# A dropped word costs its tag's surprisal under the guesser, and this for having to be spelt out.
SPELLING_NATS = 0.5
WORD_FACTOR = 5.0  # a nat about a word's tag is worth this many about its neighbours, to a tagger
WEIGHT_NATS = 0.3  # lost by each rare word that has a dropped weight, times that weight squared
# A large model of order 3 or 4 drops events that are worth less than this, even with no budget.
# That saves 10% to 20% of its size, for 0.3% of perplexity.
SLIGHT, MANY_EVENTS = 0.01, 2_000_000
COMMONEST = 50  # words that are never dropped


def word_worths(counts: Counts, seen_q: FloatArray) -> FloatArray:
    """`seen_q` is the guesser's q for each pair. A word with states of its own has to stay."""
    nats = (counts.pair_weights - DISCOUNT) * (SPELLING_NATS - np.log(seen_q))
    worths = np.bincount(counts.pair_words, nats) * WORD_FACTOR / WORD_BYTES
    worths[: max(counts.state_owners.max() + 1, COMMONEST)] = np.inf
    return np.where(counts.stand_ins, -np.inf, worths)


def weight_worths(uses: Array, weights: Array) -> Array:
    """For the guesser's weights (features, classes). Each takes a byte, unless it is 0."""
    return (WEIGHT_NATS * uses[:, None] * (STEP * weights) ** 2).astype(np.float32)


class Events:
    """The events of smoothed transitions, each with its worth.

    A dropped event gives its mass α to its context's γ, so each distribution still sums to 1.
    """

    def __init__(self, smoother: Smoother, order: int) -> None:
        self.smoother = smoother
        self.size = BIGRAM_BYTES if order == 2 else COMPRESSED_BYTES  # of each
        # No event that is worth less is ever kept.
        self.floor = SLIGHT if order > 2 and smoother.event_count > MANY_EVENTS else 0.0

    def limit(self, most: int) -> int:
        """Raise the floor until at most so many events are left. Returns how many that drops."""
        if (excess := self.smoother.event_count - most) <= 0:
            return 0
        thresholds = np.geomspace(self.floor or SLIGHT / 10, 1e6, 1000)
        dropped = self.count_below(thresholds)
        place = min(int(dropped.searchsorted(excess)), len(thresholds) - 1)
        if place or not self.floor:
            self.floor = float(thresholds[place])
            return int(dropped[place])
        return 0

    def count_below(self, thresholds: FloatArray) -> Array:
        """How many events are worth less than each of some thresholds, which rise."""
        counts = np.zeros(len(thresholds), np.int64)
        for shard in self.smoother.shards:
            for _, _, worths in self._weighed(shard):
                counts += np.sort(worths).searchsorted(thresholds)
        return counts

    def tables(self, least_worth: float, rounded: Callable[[Array], Array] = np.asarray) -> Tables:
        """With only the events that are worth this much, and with their ratios `rounded`."""
        return self.smoother.tables(partial(self._pruned, max(least_worth, self.floor), rounded))

    def _pruned(
        self, least_worth: float, rounded: Callable[[Array], Array], shard: Shard
    ) -> dict[str, Table]:
        if least_worth:
            ratios = {
                level: _keeping(shard.levels[level].sizes, whole, worths >= least_worth)
                for level, whole, worths in self._weighed(shard)
            }
        else:
            ratios = {one: self.smoother.ratios(one, shard.levels[one]) for one in shard.levels}
        tables = with_ratios(shard.tables, ratios)
        # Which pairs of tags were seen decides what a history remembers, so all of those stay.
        needed = {name: np.full(len(one.tag_sizes), name == "tt") for name, one in tables.items()}
        for pattern in sorted(tables, key=lambda name: (-len(name), -name.count("s"))):
            table = tables[pattern]
            table = table._replace(
                tag_ratios=rounded(table.tag_ratios), state_ratios=rounded(table.state_ratios)
            )
            tables[pattern], kept = _without_zeros(table, needed[pattern])
            for (longer, shorter), places in shard.needs.items():
                if longer == pattern:
                    needed[shorter][places[kept]] = True
        return tables

    def _weighed(self, shard: Shard) -> Iterator[tuple[Level, FloatArray, FloatArray]]:
        """Each level of a shard, with its events' ratios and their worths."""
        smoother = self.smoother
        probabilities = {Level(bool(i), ""): one for i, one in enumerate(smoother.shares)}
        for level, counted in shard.levels.items():
            weights = [smoother.recipes[level].backoff.get(one, 1) for one in counted.lowers]
            lower = sum(
                weight / sum(weights) * probabilities[level._replace(pattern=pattern)][places]
                for weight, (pattern, places) in zip(weights, counted.lowers.items(), strict=True)
            )
            ratios = smoother.ratios(level, counted)
            gamma = gammas(counted.sizes, ratios).repeat(counted.sizes)
            probabilities[level] = gamma * (ratios + lower)
            uses = counted.tokens.repeat(counted.sizes) * gamma * ratios
            worths = uses * np.log((ratios + lower) / ((ratios + 1) * lower)) / self.size
            is_dense = level == Level(False, "t")  # so dropping one would save nothing
            yield level, ratios, np.full(len(ratios), np.inf) if is_dense else worths


def _keeping(sizes: Array, ratios: FloatArray, kept: Array) -> FloatArray:
    """The ratios that leave each kept event its α, once γ has that of the others."""
    return ratios * kept * gammas(sizes, ratios * ~kept).repeat(sizes)


def _without_zeros(table: Table, needed: Array) -> tuple[Table, Array]:
    """A table less what changes no probability, and the mask of the histories that it keeps."""

    def kept_of_each(sizes: Array, kept: Array) -> Array:
        return np.bincount(owners(sizes)[kept], minlength=len(sizes))

    states = table.state_ratios > 0
    state_sizes = kept_of_each(table.state_sizes, states)
    tags = (table.tag_ratios > 0) | (state_sizes > 0)
    tag_sizes = kept_of_each(table.tag_sizes, tags)
    histories = needed | (tag_sizes > 0)
    return Table(
        [column[histories] for column in table.histories],
        narrowed(tag_sizes[histories]),
        table.tags[tags],
        table.tag_ratios[tags],
        narrowed(state_sizes[tags]),
        table.states[states],
        table.state_ratios[states],
    ), histories
