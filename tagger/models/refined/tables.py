"""Transitions as tables of what followed each history, and how n-grams are sorted into them.

    P(s′ | history) = P(t′ | history) · P(s′ | t′, history)        where t′ is the tag of s′

Each of the two factors backs off through *levels*, which see less and less of the history. A
level's *pattern* has a letter for each state, oldest first: s for the state, f for its form, t for
its tag, and - for nothing. An *event* is a context with an outcome that training saw after it.

    P(outcome | context) = γ(context) · (ratio(context, outcome) + P(outcome | less))
    γ(context)           = 1 / (1 + Σ ratio(context, any outcome))

So a level sums to 1 whatever its ratios are, and any of them can be rounded, or dropped for 0.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.validation import check


@dataclass(frozen=True, eq=False)
class Views:
    """What a context may see of each state."""

    states: IntArray  # itself, or the original of a copied state
    forms: IntArray  # its tag and its lower-cased word
    tags: IntArray

    def __post_init__(self) -> None:
        for view in self.states, self.forms, self.tags:
            check("states", view, np.int32, len(self.states), 0, len(self.states))

    def __len__(self) -> int:
        return len(self.states)

    def of(self, letter: str) -> IntArray:
        """The view for a letter of a pattern."""
        return {"s": self.states, "f": self.forms, "t": self.tags}[letter]

    @cached_property
    def tag_count(self) -> int:
        return int(self.tags.max()) + 1

    @cached_property
    def by_tag(self) -> dict[str, Array]:
        """Each view, numbered again so that it sorts by tag."""
        tags = self.tags.astype(np.int64) << 32
        return {one: np.unique(tags | self.of(one), return_inverse=True)[1] for one in "sft"}

    @cached_property
    def places(self) -> IntArray:
        """The place of each state among the states of its tag."""
        firsts = np.full(self.tag_count, len(self))
        np.minimum.at(firsts, self.tags, self.by_tag["s"])
        return (self.by_tag["s"] - firsts[self.tags]).astype(np.int32)


class Table(NamedTuple):
    """The events of one pattern in both factors, as a tree: history → next tag → next state."""

    histories: list[Array]  # what the pattern sees of each: a column a letter, newest first
    tag_sizes: Array  # (histories,) how many of `tags` each has
    tags: Array
    tag_ratios: Array  # 0 where a tag is there only for its states
    state_sizes: Array  # (tags,) how many of `states` each has
    states: Array
    state_ratios: Array


class Tables(NamedTuple):
    """All that a model knows of its transitions, before they are laid out for speed."""

    by_pattern: dict[str, Table]
    tag_shares: FloatArray  # (tags,) P(t′), the lowest level of its factor
    state_shares: FloatArray  # (states,) P(s′ | t′), the lowest level of the other
    mixtures: list[float]  # the weights of each level that backs off to two, in order


class Events(NamedTuple):
    """How some n-grams fall into the events of a level."""

    ids: IntArray  # (n-grams,) the event of each
    examples: IntArray  # (events,) an n-gram of each
    sizes: Array  # (contexts,) how many events each has


class Grouped(NamedTuple):
    table: Table  # with ratios of 0
    of_tags: Events
    of_states: Events  # empty if they were not asked for


def letters(pattern: str) -> str:
    """The view of each column of a table's `histories`."""
    return pattern[::-1].replace("-", "")


def group(views: Views, grams: list[IntArray], pattern: str, with_states: bool) -> Grouped:
    """Sort n-grams of states, a column for each position, into a pattern's table."""
    *history, states = grams
    seen = [pair for pair in zip(pattern[::-1], history[::-1], strict=False) if pair[0] != "-"]
    columns = [views.of(letter).take(column) for letter, column in seen]
    keys = views.by_tag[seen[0][0]].take(seen[0][1])
    for column in *columns[1:], views.by_tag["s" if with_states else "t"].take(states):
        if keys.max(initial=0) >= 2**62 // len(views):  # another column would overflow
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(views) + column
    order = np.argsort(keys).astype(np.int32)
    keys, tags = keys.take(order), views.tags.take(states.take(order))

    new_histories = changes(keys // len(views))
    new_tags = new_histories | changes(tags)
    of_tags = _events(order, new_histories, new_tags)
    no_states = Events(order[:0], order[:0], np.zeros(len(of_tags.examples), np.uint8))
    of_states = _events(order, new_tags, changes(keys)) if with_states else no_states
    examples = order[new_histories]
    table = Table(
        histories=[column.take(examples) for column in columns],
        tag_sizes=of_tags.sizes,
        tags=narrowed(tags[new_tags]),
        tag_ratios=np.zeros(len(of_tags.examples), np.float32),
        state_sizes=of_states.sizes,
        states=states.take(of_states.examples),
        state_ratios=np.zeros(len(of_states.examples), np.float32),
    )
    return Grouped(table, of_tags, of_states)


def _events(order: IntArray, new_contexts: Array, new_events: Array) -> Events:
    """`order` sorts the n-grams, and the two masks say where each context and event begins."""
    ids = np.empty(len(order), np.int32)
    ids[order] = np.cumsum(new_events, dtype=np.int32) - 1
    return Events(ids, order[new_events], narrowed(run_sizes(new_contexts[new_events])))


def joined(parts: Iterable[Table]) -> Table:
    """One table of the histories of several."""
    histories, *rest = zip(*parts, strict=True)
    columns = [np.concatenate(column) for column in zip(*histories, strict=True)]
    return Table(columns, *map(np.concatenate, rest))


def gammas(sizes: Array, ratios: Array) -> FloatArray:
    """γ for each context, from how many events it has and their ratios."""
    return 1 / (1 + np.bincount(owners(sizes), ratios, len(sizes)))


def owners(sizes: Array) -> Array:
    """For the items of consecutive rows of these sizes, the row of each."""
    return np.arange(len(sizes), dtype=np.int32).repeat(sizes)


def changes(values: Array) -> Array:
    """Whether each value begins a run of equal ones."""
    return np.append(np.ones(len(values[:1]), bool), values[1:] != values[:-1])


def run_sizes(begins: Array) -> Array:
    """The length of each run, from a mask of the items that begin one."""
    return np.diff(np.flatnonzero(begins), append=len(begins))


def narrowed(numbers: Array) -> Array:
    """Numbers that are not negative, in the smallest type that holds them."""
    return numbers.astype(np.min_scalar_type(int(numbers.max(initial=0))))
