"""Arrays of strings with no Python object for each, and the operations that build output."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.kernels import spans

Ints = NDArray[np.int32]
NO_INTS = np.empty(0, np.int32)
PADDING = 16  # bytes that a kernel's `append` may touch past the end of a buffer
SHORT_LABEL = 64  # bytes; if none is longer, the room for labels is bounded and not counted


class Column(NamedTuple):
    """Cell i is `text[starts[i]:ends[i]]`. The functions here pack their results end to end."""

    text: bytes
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, cells: Sequence[bytes]) -> "Column":
        edges = _edges(cells)
        return cls(b"".join(cells), edges[:-1], edges[1:])

    @classmethod
    def of_strings(cls, strings: Sequence[str]) -> "Column":
        return cls.of(list(map(str.encode, strings)))

    def cell(self, row: int) -> bytes:
        return self.text[self.starts[row] : self.ends[row]]

    def cells(self) -> list[bytes]:
        edges = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.text[start:end] for start, end in edges]

    def take(self, rows: NDArray[np.integer]) -> "Column":
        """A view of some cells, which shares this text."""
        return Column(self.text, self.starts[rows], self.ends[rows])

    def where(self, keep: NDArray[np.bool_]) -> "Column":
        """A view in which the other cells are empty."""
        return Column(self.text, self.starts, np.where(keep, self.ends, self.starts))

    def with_first(self, cell: bytes) -> "Column":
        """A column with one more cell, before the others."""
        size = len(self.text)
        starts, ends = np.append(size, self.starts), np.append(size + len(cell), self.ends)
        return Column(self.text + cell, ints(starts), ints(ends))

    def changed(self, rows: NDArray[np.integer], cells: "Column") -> "Column":
        """A column with new cells in some rows. Their text follows this one's."""
        starts, ends = self.starts.copy(), self.ends.copy()
        starts[rows], ends[rows] = cells.starts + len(self.text), cells.ends + len(self.text)
        return Column(self.text + cells.text, starts, ends)

    def total_bytes(self) -> int:
        return spans.measure(self.starts.data, self.ends.data)[0]


def words(batch: Batch) -> Column:
    return Column(batch.text, ints(batch.starts), ints(batch.ends))


def holding(column: Column, byte: bytes) -> NDArray[np.intp]:
    """The cells that hold a byte. They must stand in the order of the text."""
    if byte not in column.text or not len(column.starts):
        return np.zeros(0, np.intp)
    places = np.flatnonzero(np.frombuffer(column.text, np.uint8) == ord(byte))
    cells = np.searchsorted(column.starts, places, "right") - 1
    return np.unique(cells[(cells >= 0) & (places < column.ends[cells])])


def equal_to(column: Column, value: bytes) -> NDArray[np.bool_]:
    """Whether each cell is the value."""
    codes = np.frombuffer(column.text, np.uint8)
    found = column.ends - column.starts == len(value)
    for place, code in enumerate(value):
        found[found] = codes[column.starts[found] + place] == code
    return found


def either(flags: NDArray[np.bool_], where_true: bytes, where_false: bytes = b"") -> Column:
    """A cell for each flag."""
    return Column.of([where_false, where_true]).take(ints(flags))


def ints(values: ArrayLike) -> Ints:
    """An array as the kernels take it."""
    return np.ascontiguousarray(values, np.int32)


def join(column: Column, bounds: Ints, separator: bytes, closing: bytes = b"") -> Column:
    """A cell for each group of cells: the separator between them, and `closing` after them."""
    unlabelled = np.full(bounds[-1], -1, np.int32)
    return join_labelled(column, [b""], unlabelled, bounds, separator, closing)


def join_labelled(
    column: Column | None,
    labels: Sequence[bytes],
    ids: Ints,
    bounds: Ints,
    separator: bytes,
    closing: bytes = b"",
    firsts: Ints | None = None,
) -> Column:
    """A cell for each group of cells, in which `labels[ids[i] + 1]` follows cell i, if any.

    With `firsts`, group g takes its cells from `firsts[g]` on, so that groups can share cells.
    """
    count = int(bounds[-1])
    if not _are_valid(ids, count, len(labels) - 1):
        raise ValueError("each token needs a tag: -1, or an index into the names")
    column = column or Column(bytes(PADDING), *np.zeros((2, count), np.int32))
    labels = [label + separator for label in labels]
    edges, longest = _edges(labels), max(map(len, labels))
    room = count * longest if longest <= SHORT_LABEL else int(np.diff(edges)[ids + 1].sum())
    room += len(bounds) * len(closing)
    table = b"".join(labels) + bytes(PADDING), edges.data
    if firsts is None:
        firsts, room = bounds, room + column.total_bytes()
    else:
        before = np.append(0, (column.ends - column.starts).cumsum())
        room += int((before[firsts + np.diff(bounds)] - before[firsts]).sum())
    out, edges = _buffers(room, len(bounds) - 1)
    groups = ints(ids).data, ints(bounds).data, ints(firsts).data, len(separator), closing
    spans.join(*_views(column), *table, *groups, out.data, edges.data)
    return _packed(out, edges)


def _are_valid(ids: Ints, count: int, names: int) -> bool:
    return len(ids) == count and bool(not count or (ids.min() >= -1 and ids.max() < names))


def concat(*parts: Column | bytes) -> Column:
    """Columns side by side, as one. Plain bytes stand in every row."""
    rows = next(len(part.starts) for part in parts if isinstance(part, Column))
    columns: list[Column] = []
    constant = b""  # adjacent ones are written together
    for part in parts:
        if isinstance(part, Column):
            columns += [Column.of([constant]), part] if constant else [part]
        constant = b"" if isinstance(part, Column) else constant + part
    columns += [Column.of([constant])] if constant else []
    lengths = np.zeros(rows, np.int64)
    for column in columns:
        lengths += column.ends - column.starts
    out, edges = _buffers(int(lengths.sum()), rows)
    edges[1:] = lengths.cumsum()
    cursors = edges[:-1].copy()
    for column in columns:
        spans.place(*_views(column), out.data, cursors.data)
    return _packed(out, edges)


def replace(column: Column, replacements: Mapping[str, str]) -> Column:
    """Replace some ASCII characters in every cell."""
    table, table_edges, growth = _replacement_table(tuple(replacements.items()))
    out, edges = _buffers(growth * column.total_bytes(), len(column.starts))
    spans.translate(*_views(column), table, table_edges.data, out.data, edges.data)
    return _packed(out, edges)


@cache
def _replacement_table(replacements: tuple[tuple[str, str], ...]) -> tuple[bytes, Ints, int]:
    entries = [b""] * 256
    for old, new in replacements:
        entries[ord(old)] = new.encode()
    return b"".join(entries), _edges(entries), max(1, *map(len, entries))


def numbers(values: ArrayLike, places: int = 0, missing: bytes = b"null") -> Column:
    """Numbers in decimal, rounded; `missing` stands for one that is not finite."""
    doubles = np.ascontiguousarray(values, np.float64)
    out, edges = _buffers(len(doubles) * max(21 + places, len(missing)), len(doubles))
    spans.decimals(doubles.data, places, missing, out.data, edges.data)
    return _packed(out, edges)


def _edges(cells: Sequence[bytes]) -> Ints:
    return np.fromiter(accumulate(map(len, cells), initial=0), np.int32, len(cells) + 1)


def _views(column: Column) -> tuple[bytes, memoryview, memoryview]:
    return column.text, column.starts.data, column.ends.data


def _buffers(room: int, rows: int) -> tuple[NDArray[np.uint8], Ints]:
    if room + PADDING >= 2**31:
        raise DataError("one block of output would pass 2 GB. Ask for fewer paths.")
    return np.empty(room + PADDING, np.uint8), np.zeros(rows + 1, np.int32)


def _packed(out: NDArray[np.uint8], edges: Ints) -> Column:
    return Column(out[: edges[-1]].tobytes(), edges[:-1], edges[1:])
