"""`parquet`: a document a row, read a part of a row group at a time, and written likewise."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from io import RawIOBase
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.batch import NO_FIELDS, Fields, Id
from corpora.crawls.parquet_pages import pages
from corpora.crawls.pieces import Parser
from corpora.documents.fields import ALL, chosen
from corpora.documents.records import Record, Records, no_such_field
from corpora.errors import DataError
from corpora.extras import require
from corpora.formats.plain import Splitter
from corpora.io import streams
from corpora.io.pieces import Piece, Reading
from corpora.limits import MAX_RECORD_BYTES, too_large

pa = require("pyarrow", "parquet", "reading Parquet")
pq = require("pyarrow.parquet", "parquet", "reading Parquet")

# A page may be larger than any one row, as when it holds a thousand books. It is refused only if it
# is also packed far more tightly than text can be.
MOST_PACKING = 16
BATCH_BYTES = 4 * MAX_RECORD_BYTES  # the most that a dictionary's values may swell to at once
MOST_ROWS = 8192  # in a piece
MOST_SLICES = 200  # up to this, joining slices beats importing `pyarrow.compute` for `take`
GROUP_BYTES = 32 << 20  # the most that waits to be written as one row group
WRITTEN_CODECS = ("SNAPPY", "GZIP", "BROTLI", "LZ4", "ZSTD")


class Rows(NamedTuple):
    """Rows `first` onwards of a file, from 1, with all their columns."""

    table: Any
    first: int
    codec: str  # that the file's text is compressed with
    ends_group: bool


def pieces(stream: streams.Stream, prose: Splitter, reading: Reading) -> Iterator[Piece]:
    parser = Parser(stream.name, "row", prose, reading)
    with stream.seekable() as file, _errors_named(stream.name):
        parquet = pq.ParquetFile(file, buffer_size=streams.BLOCK_BYTES, pre_buffer=False)
        schema, metadata = parquet.schema_arrow, parquet.metadata
        text, id = _text_path(schema, reading.field or "text", stream.name), _name(schema, "id")
        columns = _needed(schema, text, id, reading)

        def piece(rows: Rows) -> Piece:
            extract = partial(_records, rows, text, id, reading.carry, parser)
            return Piece(partial(parser.parse, extract), original=rows)

        first = 1
        for number in range(metadata.num_row_groups):
            group = metadata.row_group(number)
            if not group.num_rows:
                continue
            chunks = _chunks(group, columns)
            count = _rows_at_once(file, chunks, group.num_rows, partial(parser.error, first))
            codec = max(chunks, key=lambda chunk: chunk.total_uncompressed_size).compression
            after = first + group.num_rows
            batches = parquet.iter_batches(count, [number], columns, use_threads=False)
            for table in _in_blocks(batches):
                start, first = first, first + len(table)
                if stream.size and not stream.codec:
                    stream.consumed = stream.size * (first - 1) // max(metadata.num_rows, 1)
                yield piece(Rows(table, start, codec, first == after))
        if first == 1:  # so that an output gets the schema
            yield piece(Rows(schema.empty_table(), first, "SNAPPY", True))


@contextmanager
def _errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        reason = " ".join(str(error).split())[:200].rstrip(".")
        raise DataError(f"{name}: this cannot be read as Parquet: {reason}.") from None


def _name(schema: Any, name: str) -> str | None:
    """A column's name. If none is spelt exactly so, case is ignored."""
    if name in schema.names:
        return name
    return next((one for one in schema.names if one.casefold() == name.casefold()), None)


def _text_path(schema: Any, field: str, file: str) -> list[str]:
    """The column of the text, and then any members of structs that lead to it: "meta.body"."""
    path = [name] if (name := _name(schema, field)) else field.split(".")
    kind = pa.struct(schema)
    for name in path:
        if not pa.types.is_struct(kind) or kind.get_field_index(name) < 0:
            raise DataError(f"{file}: {no_such_field(field, schema.names, 'column')}")
        kind = kind.field(name).type
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    if not str(kind).removeprefix("large_").startswith(("string", "binary", "null")):
        raise DataError(f"{file}: the column {field!r} holds {kind}, and not strings.")
    return path


def _needed(schema: Any, text: list[str], id: str | None, reading: Reading) -> list[str] | None:
    """The columns to read; None is all of them."""
    if reading.keep_originals or ALL in reading.carry:
        return None
    carried = [_name(schema, one) or _name(schema, one.partition(".")[0]) for one in reading.carry]
    return list(dict.fromkeys(filter(None, [".".join(text), id, *carried])))


def _chunks(group: Any, columns: list[str] | None) -> list[Any]:
    """The metadata of those columns in a row group."""
    chunks = list(map(group.column, range(group.num_columns)))
    prefixes = tuple(f"{name}." for name in columns or ())
    return [one for one in chunks if not columns or f"{one.path_in_schema}.".startswith(prefixes)]


def _rows_at_once(
    file: BinaryIO, chunks: list[Any], rows: int, error: Callable[[str], DataError]
) -> int:
    """How many rows of a group make about a block. A group past the limits is refused unread."""
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    if size > rows * MAX_RECORD_BYTES:
        raise error(too_large("a row", MAX_RECORD_BYTES))
    most = min(MOST_ROWS, rows * streams.BLOCK_BYTES // max(size, 1)) or 1
    for chunk in chunks:
        if chunk.total_uncompressed_size * most <= MAX_RECORD_BYTES:
            continue
        for page in pages(file, chunk):
            if page.unpacked_bytes > max(MAX_RECORD_BYTES, MOST_PACKING * page.packed_bytes):
                raise error(too_large("a page of the row group that starts here", MAX_RECORD_BYTES))
            if page.is_dictionary:  # every row could repeat one value that fills it
                most = min(most, BATCH_BYTES // max(page.unpacked_bytes, 1)) or 1
    return most


def _in_blocks(batches: Iterator[Any]) -> Iterator[Any]:
    """Tables of about a block, however far their rows prove to be from the group's mean."""
    held, size = [], 0
    for batch in batches:
        held.append(batch)
        size += batch.nbytes
        if 2 * size >= streams.BLOCK_BYTES:
            table = pa.Table.from_batches(held)
            step = max(len(table) // max(size // streams.BLOCK_BYTES, 1), 1)
            yield from (table.slice(start, step) for start in range(0, len(table), step))
            held, size = [], 0
    if held:
        yield pa.Table.from_batches(held)


def _records(
    rows: Rows, path: list[str], id: str | None, carry: tuple[str, ...], parser: Parser
) -> Records:
    """A null text is an empty one, and a row with no id goes by its number."""
    table = rows.table
    column = table.column(path[0])
    for name in path[1:]:
        column = column.flatten()[column.type.get_field_index(name)]
    texts = _stored_bytes(column)
    ids = _ids(table.column(id)) if id in table.column_names else [None] * len(table)
    fields = _fields(table, carry, but=(path[0], id)) if carry else [NO_FIELDS] * len(table)
    found = Records([], [], rows.first + len(table))
    for number, (label, text, carried) in enumerate(
        zip(ids, texts, fields, strict=True), rows.first
    ):
        text = (text or b"").replace(b"\0", b" ")
        if len(text) > MAX_RECORD_BYTES:
            found.errors.append(parser.error(number, too_large("a row", MAX_RECORD_BYTES)))
        elif not (text.isascii() or _is_utf8(text)):
            found.errors.append(parser.error(number, "its text is not valid UTF-8."))
        else:
            label = number if label in (None, "") else label
            found.good.append(Record(label, text, number, number + 1, carried))
    return found


def _stored_bytes(column: Any) -> list[bytes | None]:
    """A column of strings, not decoded, since Arrow does not check that they are UTF-8."""
    if column.type == pa.string():  # a view spares the slow import of `pyarrow.compute`
        return [text for chunk in column.chunks for text in chunk.view(pa.binary()).to_pylist()]
    return column.cast(pa.large_binary()).to_pylist()


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True


def _ids(column: Any) -> list[Id | None]:
    return [one if one is None or type(one) is int else _string(one) for one in _values(column)]


def _values(column: Any) -> list[Any]:
    try:
        return column.to_pylist()
    except UnicodeDecodeError:
        return column.cast(pa.large_binary()).to_pylist()
    except (ValueError, OverflowError):  # a time that Python's cannot hold
        return column.cast(pa.string()).to_pylist()


def _string(value: object) -> str:
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def _fields(table: Any, carry: tuple[str, ...], but: tuple[str | None, ...]) -> list[Fields]:
    """What each row carries, as values of JSON's: a date becomes a string, and NaN null."""
    left_out = [name for name in but if name]
    rows = zip(*map(_values, table.columns), strict=True)
    carried = [
        chosen(dict(zip(table.column_names, row, strict=True)), carry, left_out) for row in rows
    ]
    return json.loads(json.dumps(carried, default=_string), parse_constant=lambda name: None)


class Writer:
    """Writes rows under the schema of the first that it is given, and any columns added to them."""

    def __init__(self, file: BinaryIO) -> None:
        self._sink = _Sink(file)
        self._writer: Any = None
        self._waiting: list[Any] = []
        self._bytes = 0

    def fits(self, rows: Rows) -> bool:
        """Whether some rows have the columns of those before."""
        return self._writer is None or rows.table.schema.equals(self._schema)

    def add(
        self, rows: Rows, numbers: NDArray[np.int64], added: Mapping[str, NDArray[Any]]
    ) -> None:
        """Write the rows of these numbers. An added value that is not finite becomes null."""
        table = _take(rows.table, numbers - rows.first)
        for name, values in added.items():
            if name in table.column_names:
                raise KeyError(name)
            table = table.append_column(name, pa.array(values, mask=~np.isfinite(values)))
        if self._writer is None:
            self._schema = rows.table.schema
            codec = rows.codec if rows.codec in WRITTEN_CODECS else "NONE"
            self._writer = pq.ParquetWriter(self._sink, table.schema, compression=codec)
        if len(table):
            self._waiting.append(table)
            self._bytes += table.nbytes
        if rows.ends_group or self._bytes >= GROUP_BYTES:
            self._write_group()

    def finish(self) -> None:
        if self._writer is not None:
            self._write_group()
            self._writer.close()
            self._sink.pass_on()

    def _write_group(self) -> None:
        if self._waiting:
            self._writer.write_table(pa.concat_tables(self._waiting))
            self._sink.pass_on()
        self._waiting, self._bytes = [], 0


def _take(table: Any, rows: NDArray[np.int64]) -> Any:
    """Some rows, in memory of their own."""
    if len(rows) == len(table):
        return table
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []
    if len(runs) > MOST_SLICES:
        with suppress(pa.ArrowNotImplementedError):  # for a few types, such as string views
            return table.take(rows)
    slices = [table.slice(run[0], len(run)) for run in runs]
    return pa.concat_tables(slices or [table.slice(0, 0)]).combine_chunks()


class _Sink(RawIOBase):
    """Holds what pyarrow writes until it is passed on.

    pyarrow ends a file even after an error, which would make a part of an output look whole.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._held = file, list[bytes]()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._held.append(bytes(data))
        return len(self._held[-1])

    def pass_on(self) -> None:
        while self._held:
            self._file.write(self._held.pop(0))
        self._file.flush()
