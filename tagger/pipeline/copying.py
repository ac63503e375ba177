"""Outputs that take documents as they are stored, from any number of files, perhaps with scores."""

import codecs
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np

from corpora import DataError
from corpora.documents.cells import BrokenQuoting, Unclosed, split_row
from corpora.io.compression import Packed
from corpora.io.originals import Lines
from corpora.reading import RECORD_FORMATS
from tagger.base.arrays import Array
from tagger.pipeline.job import Job, Source
from tagger.views.scores import render_documents

if TYPE_CHECKING:
    from corpora.crawls.parquet import Rows


class Chosen(NamedTuple):
    """Some documents of a piece, and any lines of it that belong to none, such as a header row."""

    source: Source
    original: "Lines | Rows"
    lines: Array  # (documents, 2): the first line, row or record of each, and its last + 1
    is_document: Array  # (documents,)
    figures: Mapping[str, Array]


class Copy:
    """An output that stays one readable file. What cannot share it is refused."""

    def __init__(self, file: BinaryIO | None, job: Job) -> None:
        self._file, self._job = file, job
        self._source: Source | None = None  # the last that was written from
        self._parquet: Any = None
        self._newline, self._ends_line = b"", True
        self._encoding: str | None = None  # of what has been written, once that is not ASCII
        self._header: bytes | None = None  # of a table
        self._delimiter, self._width = b",", 0

    def add(self, chosen: Chosen) -> None:
        if self._file is None:
            return
        try:
            if not isinstance(chosen.original, Lines):
                self._add_rows(chosen, chosen.original)
            elif chosen.source.format == "warc":
                self._add_warc(chosen, chosen.original)
            else:
                self._add_text(chosen, chosen.original)
        except KeyError as error:
            raise DataError(
                f"{chosen.source.shown} has a field {error.args[0]!r} already. "
                "Give --add another name."
            ) from None

    def add_lines(self, source: Source, lines: Lines) -> None:
        """Write text, with a byte-order mark only at the start of the output."""
        if self._file is None or not lines.data:
            return
        data = lines.data
        if self._source is None:
            mark = lines.mark * data.startswith(lines.mark)
            self._file.write(lines.bom or mark)
            self._newline, self._encoding = lines.newline, lines.encoding if mark else None
        elif source is not self._source and not self._ends_line:
            self._file.write(lines.newline)
        data = lines.without_marks()
        self._begin(source)
        self._check_encoding(source, lines, data)
        self._file.write(data)
        self._file.flush()
        self._ends_line = data.endswith((lines.newline, b"\r"))

    def finish(self) -> None:
        if self._parquet:
            self._parquet.finish()

    def _begin(self, source: Source) -> None:
        """Records cannot be read back from among anything else."""
        formats = {source.format, (self._source or source).format}
        if self._source and len(formats) > 1 and formats & {*RECORD_FORMATS}:
            raise _cannot_join(source, f"is {source.format}, after a file of {self._source.format}")
        self._source = source

    def _check_encoding(self, source: Source, lines: Lines, data: bytes) -> None:
        """ASCII goes with any encoding that ends a line as it does."""
        encoding = None if data.isascii() and lines.newline == b"\n" else lines.encoding
        self._encoding = self._encoding or encoding
        if lines.newline != self._newline or encoding not in (None, self._encoding):
            both = f"{lines.encoding}, after {self._encoding or 'ascii'}"
            raise _cannot_join(source, f"is not in the encoding of the file before it ({both})")

    def _add_text(self, chosen: Chosen, lines: Lines) -> None:
        records, field = lines.select(chosen.lines), self._job.add
        is_header = chosen.source.format == "csv" and not chosen.is_document.all()
        if is_header and self._repeats_header(chosen.source, lines, records[0]):
            return
        if field is not None and records:
            texts = map(lines.as_ascii_superset, records)
            encoding = lines.encoding if lines.newline == b"\n" else "utf-8"  # of those texts
            if chosen.source.format == "jsonl":
                objects = render_documents(chosen.figures, "jsonl").splitlines()
                added = [
                    _with_key(*pair, field, encoding) for pair in zip(texts, objects, strict=True)
                ]
            elif is_header:
                added = [self._longer_header(next(texts), encoding, chosen.figures)]
            else:
                rows = render_documents(chosen.figures, "csv").splitlines()
                added = [self._longer_row(*pair) for pair in zip(texts, rows, strict=True)]
            records = list(map(lines.as_stored, added))
        self.add_lines(chosen.source, lines._replace(data=b"".join(records)))

    def _repeats_header(self, source: Source, lines: Lines, header: bytes) -> bool:
        header = lines.as_ascii_superset(header).removeprefix(codecs.BOM_UTF8).strip(b"\r\n")
        earlier, self._header = self._header, header
        if earlier not in (None, header):
            raise _cannot_join(source, "has another header row than the table before it")
        return earlier is not None

    def _longer_header(self, text: bytes, encoding: str, figures: Mapping[str, Array]) -> bytes:
        from corpora.documents.tables import find_header

        rows = text.decode(encoding, "replace").removeprefix("\ufeff").encode()
        header = find_header(rows.splitlines(keepends=True), self._job.field or "text")
        assert header is not None
        self._delimiter, self._width = header.delimiter.encode(), len(header.names)
        names = [f"{self._job.add}_{key}" for key in figures]
        if taken := [name for name in names if name in header.names]:
            raise KeyError(taken[0])
        body = text.rstrip(b"\r\n")
        added = header.delimiter.join(["", *names]).encode(encoding, "backslashreplace")
        return body + added + text[len(body) :]

    def _longer_row(self, row: bytes, figures: bytes) -> bytes:
        """A row with fewer cells than the header is filled, and empty ones beyond it come last."""
        body, delimiter = row.rstrip(b"\r\n"), self._delimiter
        count = body.count(delimiter) + 1
        if b'"' in body and not (delimiter == b"\t" and count == self._width):
            with suppress(Unclosed, BrokenQuoting):  # then the reader took its marks as text too
                count = len(split_row(body, 0, delimiter.decode(), final=True)[0])
        cells = body.rsplit(delimiter, max(count - self._width, 0))[0]
        filling = delimiter * (max(self._width - count, 0) + 1)
        return cells + filling + figures.replace(b",", delimiter) + row[len(cells) :]

    def _add_warc(self, chosen: Chosen, original: Lines) -> None:
        from corpora.crawls import warc

        assert self._file is not None
        field = self._job.add
        objects = render_documents(chosen.figures, "jsonl").splitlines() if field else []
        for row, (first, after) in enumerate(chosen.lines.tolist()):
            self._begin(chosen.source)
            numbers = np.arange(first, after)
            for record in original.select(np.column_stack([numbers, numbers + 1])):
                if field and warc.is_document(record):
                    record = warc.with_header(record, field, objects[row])
                self._file.write(record)
                if isinstance(self._file, Packed):  # readers of WARC need a frame for each record
                    self._file.end_frame()
        self._file.flush()

    def _add_rows(self, chosen: Chosen, rows: "Rows") -> None:
        from corpora.crawls.parquet import Writer

        assert self._file is not None
        self._begin(chosen.source)
        self._parquet = self._parquet or Writer(self._file)
        if not self._parquet.fits(rows):
            raise _cannot_join(chosen.source, "has other columns than the file before it")
        field = self._job.add
        added = {f"{field}_{key}": values for key, values in chosen.figures.items() if field}
        self._parquet.add(rows, chosen.lines[:, 0], added)


def _with_key(record: bytes, value: bytes, field: str, encoding: str) -> bytes:
    """A line of JSON with one more key at its end. The line is not written anew."""
    key = json.dumps(field).encode()
    if key in record or not field.isascii():
        text = record.decode(encoding, "replace").lstrip("\ufeff")
        if field in json.loads(text, strict=False, parse_int=str):
            raise KeyError(field)
    end = record.rindex(b"}")
    return b"%b, %b: %b%b" % (record[:end], key, value, record[end:])


def _cannot_join(source: Source, why: str) -> DataError:
    return DataError(f"{source.shown} {why}, so they cannot share an output. Use -o FOLDER/.")
