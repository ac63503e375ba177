"""A linear model that scores candidates, with its weights hashed into one table of bytes.

An item, such as a token, has *attributes*, and a *context* is up to three of those. A candidate has
a class, which has *parts*: those of a feature set are its features. Then

    score(candidate) = Σ over the item's contexts, Σ over the class's parts, w[context, part]

so classes with a common part share its weights. A context's weights lie side by side, part after
part, and those of the first parts are summed as vectors, once for all of an item's candidates.
"""

import zlib
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.models.morphology.loops import Scorer

UNIT = 1 / 32  # of a weight, which is a signed byte; a power of two, so that sums are exact
DENSE = 128  # parts that may be summed as vectors; a table has as many slots past a power of two


class Parts(NamedTuple):
    """Class c has the parts `ids[starts[c]:starts[c + 1]]`."""

    starts: IntArray
    ids: IntArray
    size: int  # how many parts there are
    dense: int  # how many of the parts are summed as vectors

    @classmethod
    def of(cls, classes: Sequence[Sequence[Hashable]], dense: int = 0) -> "Parts":
        """Parts are numbered as they appear, so that a new class changes no earlier number."""
        numbers: dict[Hashable, int] = {}
        ids = [numbers.setdefault(part, len(numbers)) for parts in classes for part in parts]
        starts = offsets([len(parts) for parts in classes])
        return cls(starts, np.array(ids, np.int32), len(numbers), dense)


ONE_PART = Parts.of([[0]])


class Choices(NamedTuple):
    """Some items, and the candidates of each."""

    attributes: IntArray  # (rows, attributes), none negative
    contexts: IntArray  # from `Contexts`
    rows: IntArray  # (items,) where each item's row starts in the flattened attributes
    starts: IntArray  # (items + 1,) item i has candidates starts[i] to starts[i + 1]
    classes: IntArray  # (candidates,)
    parts: Parts

    def scores(self, table: Array) -> FloatArray:
        return Scorer(table, self).scores(UNIT)


class Contexts:
    """Contexts by name: "word tag-1" is an item's word, with the tag in the row before its own."""

    def __init__(self, contexts: Iterable[str]) -> None:
        parsed = {name: [_term(term) for term in name.split()] for name in contexts}
        self.names = sorted({name for terms in parsed.values() for name, _ in terms})
        self.hashing = np.empty((len(parsed), 4), np.int32)  # three places, and the name's hash
        for row, (name, terms) in zip(self.hashing, parsed.items(), strict=True):
            places = [self.names.index(one) + shift * len(self.names) for one, shift in terms]
            row[:] = *(places * 3)[:3], zlib.crc32(name.encode()) >> 1

    def table(self, attributes: dict[str, Array]) -> IntArray:
        """The attributes that these contexts read, cut to 31 bits: (rows, attributes)."""
        columns = [attributes[name] for name in self.names]
        table = np.empty((len(columns[0]), len(columns)), np.int32)
        for number, column in enumerate(columns):
            table[:, number] = column
        table &= 0x7FFFFFFF
        return table

    def choices(
        self, table: IntArray, rows: Array, starts: IntArray, classes: IntArray, parts: Parts
    ) -> Choices:
        places = (rows * len(self.names)).astype(np.int32)
        return Choices(table, self.hashing, places, starts, classes, parts)

    def of_candidates(self, attributes: dict[str, Array]) -> Choices:
        """For attributes that each candidate has of its own, and that need no part."""
        table = self.table(attributes)
        starts = np.arange(len(table) + 1, dtype=np.int32)
        return self.choices(table, starts[:-1], starts, np.zeros(len(table), np.int32), ONE_PART)


def _term(term: str) -> tuple[str, int]:
    return (term[:-2], int(term[-2:])) if term[-2] in "+-" else (term, 0)
