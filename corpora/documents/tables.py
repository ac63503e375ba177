"""`csv`: a table with a header row, a document a row, and the text in one of its columns."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from corpora.documents.fields import ALL
from corpora.documents.records import Record, Records, no_such_field
from corpora.errors import DataError
from corpora.io.chunking import Passage, excerpt
from corpora.io.encodings import fault_in
from corpora.io.streams import BLOCK_BYTES
from corpora.limits import MAX_RECORD_BYTES, too_large
from corpora.wording import counted, listed

DELIMITERS = "\t;,"  # in order of preference, since a name is likeliest to hold a comma
HEADER_LINES = 10  # among which the header row is looked for
QUOTING = 'Put a cell that holds the separator or a line break in "quotes", and double its own.'
UNCLOSED = f"a quotation mark is never closed. {QUOTING}"
FIRST_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n)?")


class Header(NamedTuple):
    lines_above: int  # such as a title
    delimiter: str
    names: list[str]

    def column(self, name: str) -> int | None:
        """Where a column is. If none is spelt exactly so, case is ignored."""
        if name in self.names:
            return self.names.index(name)
        folded = [one.casefold() for one in self.names]
        return folded.index(name.casefold()) if name.casefold() in folded else None

    def others(self, but: Collection[int | None]) -> dict[str, int]:
        """The other columns that have a name. One that repeats a name gets its number after it."""
        found: dict[str, int] = {}
        for column, name in enumerate(self.names):
            if name and column not in but:
                found[f"{name}_{column + 1}" if name in self.names[:column] else name] = column
        return found


def find_header(lines: Sequence[bytes], field: str) -> Header | None:
    """The first row with several cells, or the row above it that is just the field's name."""
    first = None
    for index, line in enumerate(lines[:HEADER_LINES]):
        if not line.strip(b" \t,;\r\n") or line.lower().startswith((b"sep=", b'"sep=', b"# ")):
            continue
        readings = [Header(index, one, _names(line, one)) for one in DELIMITERS]
        widest = max(readings, key=lambda header: len(header.names))
        for header in widest, *readings:
            if header.column(field) is not None:
                return header
        if sum(map(bool, widest.names)) > 1 and not _is_title(line, widest.delimiter):
            return widest
        first = first or widest
    return first


def _names(line: bytes, delimiter: str) -> list[str]:
    text = line[: 1 << 16].decode(errors="replace").replace("\0", "").rstrip("\r\n")
    row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    return [name.strip() for name in row]


def _is_title(line: bytes, delimiter: str) -> bool:
    """In a title, as in any prose, a space follows a comma."""
    return delimiter != "\t" and line.count(delimiter.encode()) == line.count(
        f"{delimiter} ".encode()
    )


def read(
    passages: Iterator[Passage],
    field: str,
    notify: Callable[[str], None],
    carry: Sequence[str] = (),
) -> Iterator[Records]:
    """The rows of each passage of whole lines. A row with no text in any cell is no record."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_RECORD_BYTES))
    passages = map(Passage.without_boms, passages)
    top, header = _top(passages, field)
    if header is None:
        if top.text.strip():
            raise top.error_on_line(0, f"found no header row in the first {HEADER_LINES} lines.")
        return
    rows, lines = _Rows(header, field, carry, top), top.text.splitlines(keepends=True)
    for line in lines[: header.lines_above]:
        if line.strip(b" \t,;\r\n") and not line.lower().startswith(b"sep="):
            notify(f"skipped {excerpt(line.strip())}, above the header row.")
    below = top.line + header.lines_above + 1
    yield Records([Record(None, b"", top.line, below)], [], below)
    texts = chain([b"".join(lines[header.lines_above + 1 :])], (one.text for one in passages))
    yield from rows.read(texts, top._replace(line=below))


def _top(passages: Iterator[Passage], field: str) -> tuple[Passage, Header | None]:
    """Enough of the first passages, as one, to find the header row in."""
    top, header = Passage(b"", ""), None
    for passage in passages:
        top = Passage(top.text + passage.text, passage.name)
        lines = top.text.splitlines()
        header = find_header(lines, field)
        if len(lines) >= HEADER_LINES or (header and header.column(field) is not None):
            break
    return top, header


def _too_long() -> str:
    return too_large("a row", MAX_RECORD_BYTES) + " Is a quotation mark left open?"


def _in_blocks(text: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(text):
        end = FIRST_LINE.match(text, min(start + BLOCK_BYTES, len(text))).end()  # type: ignore[union-attr]
        yield text[start:end]
        start = end


class _Unfinished(Exception):
    """The lines at hand end inside a quoted cell."""


class _Rows:
    """Turns the lines under a header row into records."""

    def __init__(self, header: Header, field: str, carry: Sequence[str], top: Passage) -> None:
        column = header.column(field)
        if column is None:
            names = list(filter(None, header.names))
            advice = " The first row must name the columns. For prose, use --from text."
            raise top.error_on_line(
                header.lines_above, no_such_field(field, names, "column") + advice
            )
        self.text_column, self.id_column = column, header.column("id")
        self.delimiter, self.width = header.delimiter, len(header.names)
        self.count = 0
        self.carried: dict[str, int] = {}  # the column of each field
        for name in carry:
            if name == ALL:
                self.carried |= header.others(but=(self.text_column, self.id_column))
            elif (column := header.column(name)) is not None:
                self.carried[name] = column
            else:
                names = listed(list(filter(None, header.names)))
                message = f"there is no column {name!r} to carry. The columns are {names}."
                raise top.error_on_line(header.lines_above, message)

    def read(self, texts: Iterator[bytes], top: Passage) -> Iterator[Records]:
        """The rows of blocks of whole lines, the first of which is where `top` stands."""
        held = bytearray()  # from the start of a row that is not yet whole
        tried = 0  # how much of that is known to end inside its quoted cell
        while (text := next(texts, None)) is not None or held:
            held += text or b""
            is_last = text is None or len(held) - len(text) > MAX_RECORD_BYTES
            may_close = not tried or held.find(b'"', tried) >= 0
            # A long row is tried again only once it has doubled, lest it take quadratic time.
            is_due = may_close and (tried < 1 << 20 or len(held) > 2 * tried)
            if not (is_due or is_last):
                continue
            if may_close:
                lines = bytes(held).splitlines(keepends=True)
                found = self._parse(lines, top, UNCLOSED if text is None else "")
                held = bytearray().join(lines[found.next_line - top.line :])
            else:  # the quote stays open, so only its own line is bad
                end = FIRST_LINE.match(held).end()  # type: ignore[union-attr]
                found = self._parse([bytes(held[:end])], top, _too_long() if text else UNCLOSED)
                texts, held = chain(_in_blocks(bytes(held[end:])), texts), bytearray()
            top, tried = top._replace(line=found.next_line), len(held)
            yield found

    def _parse(self, lines: list[bytes], top: Passage, unclosed: str) -> Records:
        """As many rows as are whole. After a row with broken quoting, the next line starts one.

        If no more lines can follow, `unclosed` is the error for a row that needs them.
        """
        good: list[Record] = []
        errors: list[DataError] = []
        index = 0
        while index < len(lines):
            length = 1
            try:
                cells, length = self._row(lines, index, unclosed)
                if any(cell and not cell.isspace() for cell in cells):
                    good.append(self._record(cells, top.line + index, length))
                    self.count += 1
            except _Unfinished:
                break
            except ValueError as error:
                errors.append(top.error_on_line(index, str(error)))
                self.count += 1
            index += length
        return Records(good, errors, top.line + index)

    def _row(self, lines: list[bytes], index: int, unclosed: str) -> tuple[list[bytes], int]:
        """The cells of the row that starts on a line, and how many lines it takes."""
        if len(lines[index]) > MAX_RECORD_BYTES:
            raise ValueError(too_large("a row", MAX_RECORD_BYTES))
        if b'"' not in lines[index]:
            return self._split(lines[index]), 1
        if self.delimiter != "\t" or len(self._split(lines[index])) != self.width:
            return self._quoted_row(lines, index, unclosed)
        # Many tab-separated files have no quoting, and then a quotation mark is just text.
        if self._is_plain_row(lines, index + 1):
            lines, index, unclosed = [lines[index]], 0, UNCLOSED
        try:
            cells, length = self._quoted_row(lines, index, unclosed)
        except ValueError:
            cells = []
        return (cells, length) if len(cells) == self.width else (self._split(lines[index]), 1)

    def _is_plain_row(self, lines: list[bytes], index: int) -> bool:
        return index < len(lines) and 1 < self.width == len(self._split(lines[index]))

    def _split(self, line: bytes) -> list[bytes]:
        return line.rstrip(b"\r\n").split(self.delimiter.encode())

    def _quoted_row(self, lines: list[bytes], index: int, unclosed: str) -> tuple[list[bytes], int]:
        def following() -> Iterator[str]:
            size = 0
            for at in range(index, len(lines)):
                if (size := size + len(lines[at])) > MAX_RECORD_BYTES:
                    raise ValueError(_too_long())
                yield lines[at].decode("latin-1")  # a character a byte, which loses nothing
            if unclosed:
                raise ValueError(unclosed)
            raise _Unfinished

        reader = csv.reader(following(), delimiter=self.delimiter, strict=True)
        try:
            return [cell.encode("latin-1") for cell in next(reader)], reader.line_num
        except csv.Error:
            found = excerpt(lines[index].rstrip())
            raise ValueError(f"the quoting is broken in {found}. {QUOTING}") from None

    def _record(self, cells: list[bytes], line: int, length: int) -> Record:
        spills = len(cells) > self.width and any(map(bytes.strip, cells[self.width :]))
        if spills or len(cells) <= self.text_column:
            expected = counted(self.width, "cell")
            raise ValueError(f"expected {expected} but found {len(cells):,}. {QUOTING}")
        text, label = cells[self.text_column], b""
        if self.id_column is not None and self.id_column < len(cells):
            label = cells[self.id_column].strip()
        if fault := fault_in(text) or fault_in(label):
            raise ValueError(fault)
        record = Record(label.decode() or self.count + 1, text, line, line + length)
        if not self.carried:
            return record
        cells += [b""] * (self.width - len(cells))
        carried = {name: cells[column].strip() for name, column in self.carried.items()}
        if fault := fault_in(b"".join(carried.values())):
            raise ValueError(fault)
        return record._replace(fields={name: cell.decode() for name, cell in carried.items()})
