"""Interpolated modified Kneser-Ney smoothing (Chen and Goodman, 1998): from n-grams to tables.

All that a level needs to know of a context is in the n-grams that have one tag at the newest place
that its pattern sees. So the work is done a *shard* at a time, each with the n-grams of a few such
tags, and only the discounts and the lowest levels are shared. The shards change no result.

A file of format 2 holds its n-grams and recipes, and is smoothed here when it is opened. So a
recipe must go on meaning what it does now.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.refined.tables import Events, Table, Tables, Views, group, joined, owners
from tagger.models.validation import require

SHARD = 500_000  # n-grams; their arrays stay near the processor, and take about 100 MB
LEAST_DISCOUNT = 0.1

# A history is found through these coarser ones, and is forgotten without its run of tags. So they
# must stay while it does.
NEEDS = {"ss": ("ts",), "stt": ("ttt",), "tts": ("ts", "ttt"), "sss": ("ss", "ttt")}


@dataclass(frozen=True)
class Recipe:
    """How to estimate a level."""

    backoff: dict[str, float]  # the patterns of lower levels, and their weights
    # Count the distinct events of this finer level, if the order has it, and not tokens.
    counts: str | None = None
    # Moves each discount this share of the way to its whole count. The usual estimate assumes that
    # new text is like a held-out token; another document is less like the training data than that.
    caution: float = 0.0
    trust: float = 1.0  # the rest of the level's mass goes to its backoff however much it has seen
    novelty: float = 0.0  # each event adds this count to the backoff, as in Witten-Bell smoothing

    def __post_init__(self) -> None:
        shares = [*self.backoff.values(), abs(self.caution), self.trust]
        require(all(0 <= share <= 1 for share in shares) and self.trust > 0, "levels")
        require(isinstance(self.counts, str | None) and self.novelty >= 0, "levels")


class Level(NamedTuple):
    of_states: bool  # whether it is in the factor P(s′ | t′, history), and not P(t′ | history)
    pattern: str


class NGrams(NamedTuple):
    """Distinct n-grams of states."""

    columns: list[IntArray]  # one for each position
    counts: Array


class Counted(NamedTuple):
    """A level's part of a shard."""

    sizes: Array  # (contexts,) how many events each has
    tokens: Array  # (contexts,) how often each was seen
    counts: Array  # (events,) of the kind that the recipe asks for
    # (events,) by pattern: where each outcome is in those lower levels that the shard has
    lowers: dict[str, Array]


class Shard(NamedTuple):
    tables: dict[str, Table]  # with ratios of 0
    levels: dict[Level, Counted]  # each after those that it backs off to
    needs: dict[tuple[str, str], IntArray]  # for a pair of `NEEDS`, the place of each history's


class Store(Protocol):
    """A list, or something like one on disk."""

    def append(self, item: Any, /) -> None: ...
    def __iter__(self) -> Iterator[Any]: ...


Recipes = dict[Level, Recipe]  # each after those that it backs off to
Sharder = Callable[[int], Iterable[NGrams]]  # from a position, shards in the order of its tags


def sharded(views: Views, grams: NGrams, position: int) -> Iterator[NGrams]:
    """A `Sharder` for n-grams that are all in memory."""
    tags = views.tags.take(grams.columns[position])
    shards = tag_shards(np.bincount(tags), SHARD).take(tags)
    for shard in range(shards.max() + 1):
        places = np.flatnonzero(shards == shard)
        yield NGrams([column.take(places) for column in grams.columns], grams.counts.take(places))


def tag_shards(sizes: Array, most: int) -> IntArray:
    """Each tag's shard: consecutive tags share one while their sizes come to no more than this."""
    shards, shard, total = np.zeros(len(sizes), np.int32), 0, 0
    for tag, size in enumerate(sizes.tolist()):
        if total and size and total + size > most:
            shard, total = shard + 1, 0
        shards[tag], total = shard, total + size
    return shards


class Smoother:
    """Counts the events of every level when it is made, and estimates their ratios on demand."""

    def __init__(
        self, views: Views, recipes: Recipes, sharder: Sharder, store: Store | None = None
    ) -> None:
        self.views, self.recipes = views, recipes
        self.shards: Store = [] if store is None else store
        self._counts_of_counts = {level: np.zeros(6) for level in recipes}
        self._outcomes = np.zeros(views.tag_count), np.zeros(len(views))
        for position in sorted({_newest(level.pattern) for level in recipes}):
            for grams in sharder(position):
                self.shards.append(self._count(grams, position))

        # Every outcome was seen, though a shard that was counted on a sample may have missed it.
        is_original = views.states == np.arange(len(views))
        tags, states = np.maximum(self._outcomes[0], 1), np.maximum(self._outcomes[1], is_original)
        totals = np.maximum(np.bincount(views.tags, states), 1)
        self.shares = tags / tags.sum(), states / totals[views.tags]  # the lowest levels

    @property
    def event_count(self) -> int:
        return int(sum(map(np.sum, self._counts_of_counts.values())))

    def _count(self, grams: NGrams, position: int) -> Shard:
        views, recipes = self.views, self.recipes
        outcomes = views.tags.take(grams.columns[-1]), grams.columns[-1]
        grouped = cache(lambda one: group(views, grams.columns, one, (True, one) in recipes))

        def events(of_states: bool, pattern: str) -> Events:
            return grouped(pattern).of_states if of_states else grouped(pattern).of_tags

        def count(level: Level, ids: IntArray, size: int) -> Array:
            finer = recipes[level].counts
            if finer and (level.of_states, finer) in recipes:
                return np.bincount(ids.take(events(level.of_states, finer).examples), None, size)
            return np.bincount(ids, grams.counts, size)

        shard = Shard({}, {}, {})
        for level in (one for one in recipes if _newest(one.pattern) == position):
            of_states, pattern = level
            if not pattern:
                totals = self._outcomes[of_states]
                totals += count(level, outcomes[of_states], len(totals))
                continue
            ids, examples, sizes = events(*level)
            lowers = {
                lower: events(of_states, lower).ids.take(examples)
                for lower in recipes[level].backoff
                if (of_states, lower) in shard.levels
            }
            counts = count(level, ids, len(examples))
            self._counts_of_counts[level] += counts_of_counts(counts)
            shard.tables[pattern] = grouped(pattern).table
            shard.levels[level] = Counted(
                sizes,
                np.bincount(owners(sizes).take(ids), grams.counts).astype(np.float32),
                counts.astype(np.float32),
                lowers or {"": outcomes[of_states].take(examples)},
            )
        for pattern in NEEDS.keys() & shard.tables.keys():
            own = events(False, pattern)
            examples = own.examples[np.cumsum(own.sizes, dtype=np.intp) - 1]  # one a history
            for needed in NEEDS[pattern]:
                ids, _, sizes = events(False, needed)
                shard.needs[pattern, needed] = owners(sizes)[ids[examples]].astype(np.int32)
        return shard

    def ratios(self, level: Level, counted: Counted) -> FloatArray:
        """α / γ for each event. With c its count, and sums over the events of its context,

        α = trust · (c − discount) / Σ (c + novelty)
        γ = 1 − Σ α
        """
        recipe, contexts = self.recipes[level], owners(counted.sizes)
        taken = discounts(counted.counts, recipe.caution, self._counts_of_counts[level])
        kept = recipe.trust * (counted.counts - taken)
        left = np.bincount(contexts, counted.counts - kept + recipe.novelty)
        return kept / left.take(contexts)

    def tables(self, finish: Callable[[Shard], dict[str, Table]] | None = None) -> Tables:
        """`finish` makes a shard's tables. By default they have every event, with its ratio."""
        parts = defaultdict(list)
        for shard in self.shards:
            for pattern, table in (finish or self._whole)(shard).items():
                parts[pattern].append(table)
        tables = {pattern: joined(parts.pop(pattern)) for pattern in list(parts)}
        return Tables(
            tables, *self.shares, mixtures_of(one.backoff for one in self.recipes.values())
        )

    def _whole(self, shard: Shard) -> dict[str, Table]:
        ratios = {level: self.ratios(level, counted) for level, counted in shard.levels.items()}
        return with_ratios(shard.tables, ratios)


def with_ratios(tables: dict[str, Table], ratios: dict[Level, Array]) -> dict[str, Table]:
    tables = dict(tables)
    for (of_states, pattern), values in ratios.items():
        field = "state_ratios" if of_states else "tag_ratios"
        tables[pattern] = tables[pattern]._replace(**{field: values.astype(np.float32)})  # type: ignore[arg-type]
    return tables


def mixtures_of(backoffs: Iterable[dict[str, float]]) -> list[float]:
    """`Tables.mixtures`, from what each level backs off to."""
    return [float(weight) for one in backoffs if len(one) > 1 for weight in one.values()]


def _newest(pattern: str) -> int:
    """The position in an n-gram of the newest state that a pattern sees."""
    return -2 - pattern.count("-")


def counts_of_counts(counts: Array) -> Array:
    """How many of the counts are 0, 1, 2, 3, 4, and 5 or more."""
    return np.bincount(np.minimum(counts, 5).astype(np.intp), minlength=6)


def discounts(counts: Array, caution: float, seen: Array | None = None) -> Array:
    """What to take from each count. With n(c) the number of events that were seen c times,

    D(c) = c − (c + 1) · Y · n(c + 1) / n(c)    for c = 1, 2, and 3 or more
    Y    = n(1) / (n(1) + 2 · n(2))

    `seen` is n, if these counts are only some of their level's.
    """
    n = (counts_of_counts(counts) if seen is None else seen) + 1.0  # so that none is 0
    c = np.arange(1, 4)
    y = n[1] / (n[1] + 2 * n[2])
    usual = np.clip(c - (c + 1) * y * n[c + 1] / n[c], 0.3, c - 0.05)  # for a small corpus
    cautious = np.maximum(usual + caution * (c - usual), LEAST_DISCOUNT)
    return cautious.take(counts.astype(np.intp) - 1, mode="clip")
