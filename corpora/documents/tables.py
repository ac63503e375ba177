"""`csv`: a table with a header row, a document a row, and the text in one of its columns."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from corpora.documents.cells import BrokenQuoting, Unclosed, split_row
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
LONGEST_HEADER = 500  # lines, if its cells hold line breaks
SEPARATOR = re.compile(rb'(?i)"?sep=([\t!#-/:-@[-`{-~])')  # a first line that Excel obeys
DIGITS = re.compile(rb"\d+")
QUOTING = 'Put a cell that holds the separator or a line break in "quotes", and double its own.'
UNCLOSED = f"a quotation mark is never closed. {QUOTING}"
LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n)?")


class Header(NamedTuple):
    lines_above: int  # such as a title
    delimiter: str
    names: list[str]
    length: int = 1  # the lines that it takes

    def column(self, name: str) -> int | None:
        """Where a column is. If none is spelt exactly so, case is ignored."""
        if name in self.names:
            return self.names.index(name)
        folded = [one.casefold() for one in self.names]
        return folded.index(name.casefold()) if name.casefold() in folded else None

    def others(self, but: Collection[int | None]) -> dict[str, int]:
        """The other columns that have a name. One that repeats a name gets its number after it."""
        first = {name: column for column, name in reversed(list(enumerate(self.names)))}
        return {
            name if first[name] == column else f"{name}_{column + 1}": column
            for column, name in enumerate(self.names)
            if name and column not in but
        }


def find_header(lines: Sequence[bytes], field: str) -> Header | None:
    """The first row with several cells, or the row above it that is just the field's name."""
    first, delimiters = None, DELIMITERS
    for index, line in enumerate(lines[:HEADER_LINES]):
        if stated := SEPARATOR.match(line):
            delimiters = stated[1].decode()
        if stated or not line.strip(b" \t,;\r\n") or line.startswith(b"# "):
            continue
        readings = [_header(lines, index, one) for one in delimiters]
        widest = max(readings, key=lambda header: len(header.names))
        for header in widest, *readings:
            if header.column(field) is not None:
                return header
        if sum(map(bool, widest.names)) > 1 and not _is_title(line, widest.delimiter):
            return widest
        first = first or widest
    return first


def _header(lines: Sequence[bytes], index: int, delimiter: str) -> Header:
    """The row that starts on a line, as a header. If its quoting is broken, the marks are text."""
    is_open = lines[index].count(b'"') % 2
    own = lines[index : index + (LONGEST_HEADER if is_open else 1)]
    text = b"\n".join(line.rstrip(b"\r\n") for line in own)
    try:
        cells, end = split_row(text, 0, delimiter, final=True)
    except (Unclosed, BrokenQuoting):
        end = len(own[0].rstrip(b"\r\n"))
        cells = text[:end].split(delimiter.encode())
    names = [cell.decode(errors="replace").replace("\0", "").replace("\n", " ") for cell in cells]
    length = text.count(b"\n", 0, max(end - 1, 0)) + 1
    return Header(index, delimiter, [name.strip() for name in names], length)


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
    passages = map(Passage.without_boms, passages)
    top, header = _top(passages, field)
    if header is None:
        if top.text.strip():
            raise top.error_on_line(0, f"found no header row in the first {HEADER_LINES} lines.")
        return
    rows, lines = _Rows(header, field, carry, top), top.text.splitlines(keepends=True)
    for line in lines[: header.lines_above]:
        if line.strip(b" \t,;\r\n") and not SEPARATOR.match(line):
            notify(f"skipped {excerpt(line.strip())}, above the header row.")
    below = top.line + header.lines_above + header.length
    yield Records([Record(None, b"", top.line, below)], [], below)
    texts = chain([b"".join(lines[below - top.line :])], (one.text for one in passages))
    yield from rows.read(texts, top._replace(line=below))


def _top(passages: Iterator[Passage], field: str) -> tuple[Passage, Header | None]:
    """Enough of the first passages, as one, to find the header row in."""
    top, header = Passage(b"", ""), None
    for passage in passages:
        top = Passage(top.text + passage.text, passage.name)
        lines = top.text.splitlines()
        header = find_header(lines, field)
        is_open = header and b"".join(lines[header.lines_above :][: header.length]).count(b'"') % 2
        enough = HEADER_LINES + (LONGEST_HEADER if is_open else 0)
        if len(lines) >= enough or (header and header.column(field) is not None and not is_open):
            break
    return top, header


def _too_long() -> str:
    return too_large("a row", MAX_RECORD_BYTES) + " Is a quotation mark left open?"


def _in_blocks(text: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(text):
        end = min(start + BLOCK_BYTES, len(text))
        end += len(_line_at(text, end))
        yield text[start:end]
        start = end


def _line_at(text: bytes | bytearray, start: int) -> bytes:
    found = LINE.match(text, start)
    return bytes(found[0]) if found else b""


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
        self.lacks_quoting = False  # some row with tabs has had a quotation mark that is just text
        self.carried: dict[str, int] = {}  # the column of each field
        for name in carry:
            if name == ALL:
                self.carried |= header.others(but=(self.text_column, self.id_column))
            elif (column := header.column(name)) is not None:
                self.carried[name] = column
            else:
                known = listed(list(filter(None, header.names)))
                message = f"there is no column {name!r} to carry. The columns are {known}."
                raise top.error_on_line(header.lines_above, message)

    def read(self, texts: Iterator[bytes], top: Passage) -> Iterator[Records]:
        """The rows of blocks of whole lines, the first of which is where `top` stands."""
        held = bytearray()  # from the start of a row that is not yet whole
        tried = 0  # how much of that is known to end inside its quoted cell
        while (text := next(texts, None)) is not None or held:
            held += text or b""
            is_last = text is None or len(held) - len(text) > MAX_RECORD_BYTES
            # With tabs, the line after the first may show that a quotation mark is just text.
            may_close = not tried or held.find(b'"', tried) >= 0 or tried == len(_line_at(held, 0))
            # A long row is tried again only once it has doubled, lest it take quadratic time.
            is_due = may_close and (tried < 1 << 20 or len(held) > 2 * tried)
            if not (is_due or is_last):
                continue
            if may_close:
                found, end = self._parse(bytes(held), top, UNCLOSED if text is None else "")
                del held[:end]
            else:  # the quote stays open, so only its own line is bad
                found, end = self._parse(_line_at(held, 0), top, _too_long() if text else UNCLOSED)
                texts, held = chain(_in_blocks(bytes(held[end:])), texts), bytearray()
            top, tried = top._replace(line=found.next_line), len(held)
            yield found

    def _parse(self, text: bytes, top: Passage, unclosed: str) -> tuple[Records, int]:
        """As many rows as are whole, and where they end.

        After a row with broken quoting, the next line starts one. If no more lines can follow,
        `unclosed` is the error for a row that needs them.
        """
        good: list[Record] = []
        errors: list[DataError] = []
        lines = text.splitlines(keepends=True)
        index = start = 0
        while index < len(lines):
            length, end = 1, start + len(lines[index])
            try:
                cells, end = self._row(text, start, lines[index], unclosed)
                if end - start > len(lines[index]):
                    length = len(text[start:end].splitlines())
                if any(cell and not cell.isspace() for cell in cells):
                    good.append(self._record(cells, top.line + index, length))
                    self.count += 1
            except Unclosed:
                break
            except ValueError as error:
                errors.append(top.error_on_line(index, str(error)))
                self.count += 1
            index, start = index + length, end
        return Records(good, errors, top.line + index), start

    def _row(self, text: bytes, start: int, line: bytes, unclosed: str) -> tuple[list[bytes], int]:
        """The cells of the row whose first `line` is at `start`, and where it ends."""
        if len(line) > MAX_RECORD_BYTES:
            raise ValueError(too_large("a row", MAX_RECORD_BYTES))
        plain, end = self._split(line), start + len(line)
        if b'"' not in line:
            return plain, end
        if self.delimiter != "\t" or len(plain) != self.width:
            return self._quoted_row(text, start, unclosed)
        # Many tab-separated files have no quoting, and then a quotation mark is just text.
        with suppress(ValueError):
            if self._starts_a_row(_line_at(text, end), plain):
                cells, quoted_end = self._quoted_row(line, 0, UNCLOSED)[0], end
            else:
                cells, quoted_end = self._quoted_row(text, start, unclosed)
            if len(cells) == self.width:
                return cells, quoted_end
        self.lacks_quoting = True
        return plain, end

    def _starts_a_row(self, line: bytes, above: list[bytes]) -> bool:
        """Whether a line with tabs is a row of its own, even if a quotation mark above is open.

        It must have a row's cells, and either the file has shown that it has no quoting, or one of
        them is like the cell above, as "s2" is like "s1".
        """
        cells = self._split(line)
        if len(cells) != self.width or self.width == 1:
            return False
        return self.lacks_quoting or any(
            cell and DIGITS.sub(b"0", cell) == DIGITS.sub(b"0", other)
            for cell, other in zip(cells, above, strict=True)
            if b'"' not in cell
        )

    def _split(self, line: bytes) -> list[bytes]:
        return line.rstrip(b"\r\n").split(self.delimiter.encode())

    def _quoted_row(self, text: bytes, start: int, unclosed: str) -> tuple[list[bytes], int]:
        if len(text) - start > MAX_RECORD_BYTES:
            unclosed = _too_long()
        try:
            cells, end = split_row(text, start, self.delimiter, final=bool(unclosed))
        except Unclosed:
            if unclosed:
                raise ValueError(unclosed) from None
            raise
        except BrokenQuoting:
            found = excerpt(_line_at(text, start).rstrip())
            raise ValueError(f"the quoting is broken in {found}. {QUOTING}") from None
        if end - start > MAX_RECORD_BYTES:
            raise ValueError(_too_long())
        return cells, end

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
