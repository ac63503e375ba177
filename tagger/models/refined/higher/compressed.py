"""Transitions of order 3 or 4 in a file that has to be small: their tables, compressed.

The weights are finished, but the trie is laid out on first use, and each process has its own. For
the same entries, this form takes about an eighth of the trie's bytes.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tagger.base.arrays import Array
from tagger.base.errors import ModelError
from tagger.models.refined.higher.packing import pack
from tagger.models.refined.higher.trie import (
    HigherOrder,
    TrieTransitions,
    check_mixtures,
    patterns_of,
)
from tagger.models.refined.tables import Table, Tables, Views, changes, letters, narrowed, run_sizes
from tagger.models.validation import check, require

SHARE_STEP = 64  # a count at the lowest levels is stored as the code of a power of 2^(1 / this)


@dataclass(frozen=True, eq=False)
class CompressedTransitions(HigherOrder):
    order: int
    mixtures: list[float]  # as in `Tables`
    views: Views
    columns: list[Array]  # uint8: the two lowest levels, and then each table's, by `_deflated`

    def __post_init__(self) -> None:
        require(type(self.order) is int and self.order in (3, 4), "transitions")
        check_mixtures(self.order, self.mixtures)
        wanted = 2 + sum(len(letters(pattern)) + 6 for pattern in patterns_of(self.order))
        require(isinstance(self.views, Views) and len(self.columns) == wanted, "transitions")
        for column in self.columns:
            check("transitions", column, np.uint8)

    def __len__(self) -> int:
        return len(self.views)

    @classmethod
    def of(cls, views: Views, order: int, tables: Tables) -> "CompressedTransitions":
        """From tables whose ratios are codes."""
        shares = tables.tag_shares, tables.state_shares[views.states]
        columns = [_deflated(np.rint(-SHARE_STEP * np.log2(one))) for one in shares]
        for pattern in patterns_of(order):
            columns += map(_deflated, _encoded(views, pattern, tables.by_pattern[pattern]))
        return cls(order, tables.mixtures, views, columns)

    def laid_out(self) -> TrieTransitions:
        views, columns = self.views, map(_inflated, self.columns)
        tags, states = (2 ** (next(columns) / -SHARE_STEP) + 1e-30 for _ in range(2))
        require((len(tags), len(states)) == (views.tag_count, len(views)), "transitions")
        originals = states * (views.states == np.arange(len(views)))
        states /= np.maximum(np.bincount(views.tags, originals)[views.tags], states)
        tables = {one: _decoded(views, one, columns) for one in patterns_of(self.order)}
        return pack(views, self.order, Tables(tables, tags / tags.sum(), states, self.mixtures))


def _encoded(views: Views, pattern: str, table: Table) -> Iterator[Array]:
    """A table's columns as small numbers: each sorted one as the gaps within its rows."""
    yield table.tag_sizes
    begins = np.arange(len(table.tag_sizes)) == 0
    newest, *older = table.histories
    for column in _ranks(views, letters(pattern)[0])[0][newest], *older:
        yield _gaps(column, begins)
        begins = begins | changes(column)
    yield _gaps(table.tags, _begins(table.tag_sizes))
    yield from (table.tag_ratios, table.state_sizes)
    yield _gaps(views.places[table.states], _begins(table.state_sizes))
    yield table.state_ratios


def _decoded(views: Views, pattern: str, columns: Iterator[Array]) -> Table:
    """Undo `_encoded`. The columns come from a file, so each is checked before it is used."""

    def read(size: int) -> Array:
        require(len(column := next(columns)) == size, "transitions")
        return column

    def under(limit: int, column: Array) -> Array:
        require(column.max(initial=0) < limit, "transitions")
        return column

    tag_sizes = next(columns)
    histories: list[Array] = []
    begins = np.arange(len(tag_sizes)) == 0
    for letter in letters(pattern):
        column = _sums(read(len(tag_sizes)), begins)
        begins = begins | changes(column)
        if not histories:
            values = _ranks(views, letter)[1]
            column = values[under(len(values), column)]
        histories.append(under(views.tag_count if letter == "t" else len(views), column))
    tags = under(views.tag_count, _sums(read(int(tag_sizes.sum())), _begins(tag_sizes)))
    tag_ratios, state_sizes = under(256, read(len(tags))), read(len(tags))
    places = _sums(read(int(state_sizes.sum())), _begins(state_sizes))
    firsts = np.zeros(views.tag_count, np.int64)  # the rank of each tag's first state
    firsts[views.tags] = views.by_tag["s"] - views.places
    places = places + firsts[tags].repeat(state_sizes)
    values = _ranks(views, "s")[1]
    states, state_ratios = values[under(len(values), places)], under(256, read(len(places)))
    codes = tag_ratios.astype(np.uint8), state_ratios.astype(np.uint8)
    return Table(histories, tag_sizes, tags, codes[0], state_sizes, states, codes[1])


def _ranks(views: Views, letter: str) -> tuple[Array, Array]:
    """The place of each value of a view in the order of `by_tag`, and the value at each place."""
    places, values = np.zeros(len(views), np.int32), np.zeros(len(views), np.int32)
    places[views.of(letter)], values[views.by_tag[letter]] = views.by_tag[letter], views.of(letter)
    return places, values


def _begins(sizes: Array) -> Array:
    """Whether each item of consecutive rows of these sizes is the first of its row."""
    begins = np.zeros(int(sizes.sum()) + 1, bool)
    begins[0] = begins[np.cumsum(sizes, dtype=np.intp)] = True
    return begins[:-1]


def _gaps(column: Array, begins: Array) -> Array:
    return np.where(begins, column, np.diff(column.astype(np.int64), prepend=0))


def _sums(gaps: Array, begins: Array) -> Array:
    """Undo `_gaps`. Sums that overflow come right again when the sum before their row is taken."""
    sums = np.cumsum(gaps, dtype=np.uint32)
    return sums - (sums - gaps)[begins].repeat(run_sizes(begins))


def _deflated(numbers: Array) -> Array:
    """The width of the numbers in bytes, and then their low bytes, and so on up, deflated."""
    numbers = narrowed(numbers)
    planes = numbers.view(np.uint8).reshape(-1, numbers.itemsize).T
    deflate = zlib.compressobj(strategy=zlib.Z_RLE)  # longer matches are rare, and slow to seek
    data = bytes([numbers.itemsize]) + deflate.compress(planes.tobytes()) + deflate.flush()
    return np.frombuffer(data, np.uint8)


def _inflated(data: Array) -> Array:
    try:
        planes = np.frombuffer(zlib.decompress(data[1:].data), np.uint8)
    except zlib.error:
        raise ModelError("its transitions are not valid") from None
    require((width := int(data[0])) in (1, 2, 4) and len(planes) % width == 0, "transitions")
    return np.stack(np.split(planes, width), axis=1).view(f"<u{width}").ravel()
