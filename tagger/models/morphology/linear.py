"""A linear model that scores candidates, with its weights hashed into one table of bytes.

An item, such as a token, has *attributes*, and a *context* is up to three of those. A candidate has
a class, which has *parts*: those of a feature set are its features. Then

    score(candidate) = Σ over the item's contexts, Σ over the class's parts, w[context, part]

so classes with a common part share its weights. A context's weights lie side by side, part after
part, and are summed as vectors, once for all of an item's candidates.
"""

import zlib
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.hashing import Keys
from tagger.models.morphology.loops import Hasher, lead

UNIT = 1 / 32  # of a weight, which is a signed byte; a power of two, so that sums are exact
PARTS = 64  # weights that a context has; a table has as many slots past a power of two
NO_TABLE = np.zeros((1, 1), np.int64)


class Contexts:
    """Contexts by name, with commas between. "word tag@+1" is a word with the next token's tag.

    A plain term is one of the item's `own` attributes. After @ comes a *view*: one of the rows that
    the item looks at in a `shared` table. Terms that differ only after a # share their weights.
    """

    def __init__(
        self,
        names: str,
        own: Sequence[str] = (),
        views: Sequence[str] = (),
        shared: Sequence[str] = (),
    ) -> None:
        self.names = [name.strip() for name in names.split(",")]
        numbers: dict[str, int] = {}
        padded = [[*name.split(), *name.split()[:1] * 2][:3] for name in self.names]
        sums = [numbers.setdefault(term, len(numbers)) for terms in padded for term in terms]
        terms = []  # for each, its view or -1, its column, and a salt for its hash
        for term in numbers:
            attribute, _, view = term.partition("@")
            salt = zlib.crc32(f"{attribute.partition('#')[0]}@{view}".encode()) >> 1
            if view:
                terms += [views.index(view), shared.index(attribute), salt]
            else:
                terms += [-1, own.index(attribute), salt]
        self.terms, self.sums = np.array(terms, np.int32), np.array(sums, np.int32)


class Items(NamedTuple):
    contexts: Contexts
    own: Array  # (items, attributes) int64, none negative
    shared: Array  # (rows, attributes) likewise
    rows: IntArray  # (items, views)

    @classmethod
    def of(cls, contexts: Contexts, own: Array) -> "Items":
        return cls(contexts, own, NO_TABLE, np.zeros((len(own), 0), np.int32))

    def hasher(self) -> Hasher:
        own, shared = (np.ascontiguousarray(one, np.int64) for one in (self.own, self.shared))
        return Hasher((self.contexts, own, shared, np.ascontiguousarray(self.rows, np.int32)))

    def keys(self) -> Keys:
        """(items, contexts)"""
        keys = np.empty((len(self.rows), len(self.contexts.names)), np.int64)
        self.hasher().keys(keys.reshape(-1))
        return keys

    def scores(self, weights: Array) -> FloatArray:
        """Where each item is a candidate, with contexts of its own and one part: (items,)."""
        result = np.empty(len(self.rows))
        self.hasher().score_items(weights, result)
        return UNIT * result


def parts_of(classes: Sequence[Sequence[Hashable]]) -> Array:
    """How many times each class has each part: (classes, `PARTS`) int16.

    Parts are numbered as they appear, so that a new class changes no earlier number. Those that
    come too late for a number of their own, which are rare, share the later numbers.
    """
    numbers: dict[Hashable, int] = {}
    table = np.zeros((len(classes), PARTS), np.int16)
    for row, parts in enumerate(classes):
        for part in parts:
            number = numbers.setdefault(part, len(numbers))
            table[row, min(number, PARTS // 2 + number % (PARTS // 2))] += 1
    return table


class Choices(NamedTuple):
    """Some items, and the candidates of each."""

    items: Items
    starts: IntArray  # (items + 1,) item i has candidates starts[i] to starts[i + 1]
    classes: IntArray  # (candidates,)
    parts: Array  # from `parts_of`
    evidence: IntArray = np.zeros(0, np.int32)  # (candidates,) or none; a code with its own weight
    fewest: int = 2  # an item with fewer candidates has no choice to make, and scores 0

    def scores(self, weights: Array) -> FloatArray:
        """(candidates,)"""
        result = np.zeros(len(self.classes))
        self.items.hasher().score(self, weights, result)
        return UNIT * result


class Leaders(NamedTuple):
    starts: IntArray  # (items + 1,)
    places: IntArray  # among all the candidates


def leaders(scores: FloatArray, starts: IntArray, most: int = 1, gap: float = 0.0) -> Leaders:
    """The `most` best candidates of each item, best first, but none more than `gap` behind."""
    found = Leaders(np.zeros(len(starts), np.int32), np.empty(len(scores) + 1, np.int32))
    lead(scores, starts, most, gap, found)
    return Leaders(found.starts, found.places[: found.starts[-1]])
