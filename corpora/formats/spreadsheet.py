"""Columns with commas, semicolons or spaces between them, or a title above, turned into `tsv`."""

import csv
from collections.abc import Callable, Iterator
from typing import NamedTuple

from corpora.formats.headings import header_columns
from corpora.formats.sentence_ends import DOCSTART
from corpora.io.chunking import after_last_line, cut, excerpt

DELIMITERS = {"\t": "tab", ",": "comma", ";": "semicolon", " ": "space"}
SAMPLE_ROWS = 20
QUOTING = (
    'Quote a cell that holds the separator or a quotation mark, as in "," and """". '
    "No cell may hold a line break."
)


class Sheet(NamedTuple):
    delimiter: str
    width: int  # the cells in a row
    title_lines: int = 0  # those above the header


def survey(lines: list[bytes]) -> Sheet | None:
    """What a file's first lines show it to be; None for plain `tsv`, or if there is any doubt."""
    lines = [line.decode(errors="ignore").encode() for line in lines[:SAMPLE_ROWS]]
    sheets = [sheet for delimiter in DELIMITERS if (sheet := _fit(lines, delimiter))]
    return sheets[0] if len(sheets) == 1 else None


def _fit(lines: list[bytes], delimiter: str) -> Sheet | None:
    rows = [_cells(line, delimiter) or [line] for line in lines]
    if delimiter == " ":
        return _fit_spaces([row for row in rows if any(row)])
    for index, row in enumerate(rows):
        if len(row) > 1 and header_columns(_tsv_row(row)):
            titled = any(line.strip() and not line.startswith(b"# ") for line in lines[:index])
            return Sheet(delimiter, len(row), index) if titled or delimiter != "\t" else None
        if sum(bool(cell.strip()) for cell in row) > 1:  # no title, which has one cell
            break
    # With no header, it takes rows of just a word and a tag. Prose has a space after its commas.
    pairs = [row for row in rows if b"".join(row).strip()]
    plain = all(len(row) == 2 and row[1].split() == [row[1].rstrip()] for row in pairs)
    return Sheet(delimiter, 2) if delimiter != "\t" and len(pairs) > 1 and plain else None


def _fit_spaces(rows: list[list[bytes]]) -> Sheet | None:
    """The sheet of CoNLL-2000 or 2003. Unlike prose, it has rows of one width, and capital tags."""
    if rows and rows[0][0] == DOCSTART:  # which leaves no doubt
        widths = [len(row) for row in rows if row[0] != DOCSTART] or [len(rows[0])]
        return Sheet(" ", max(widths, key=widths.count)) if max(widths) > 1 else None
    if len(rows) < 2 or len(set(map(len, rows))) > 1 or len(rows[0]) < 2:
        return None
    tags = b" ".join(row[1] for row in rows[bool(header_columns(_tsv_row(rows[0]))) :])
    return Sheet(" ", len(rows[0])) if tags.isupper() else None


def tabbed(lines: list[bytes], sheet: Sheet) -> list[bytes]:
    """A file's first lines with tabs between their cells, for a look at its columns."""
    lines = [line.decode(errors="ignore").encode() for line in lines[sheet.title_lines :]]
    return [_tsv_row(_cells(line, sheet.delimiter) or []) for line in lines]


def as_tsv(
    blocks: Iterator[bytes], name: str, sheet: Sheet, notify: Callable[[str], None]
) -> Iterator[bytes]:
    """A sheet's lines, with tabs between their cells and the title left blank."""
    kind = DELIMITERS.get(sheet.delimiter, sheet.delimiter)
    if sheet.delimiter != "\t":
        notify(f"read as {kind}-separated columns.")
    for passage in cut(blocks, name, after_last_line):
        lines = passage.without_boms().text.splitlines()
        for index, line in enumerate(lines):
            if passage.line + index <= sheet.title_lines:
                if line.strip(b" \t,;") and not line.lower().startswith(b"sep="):
                    notify(f"skipped {excerpt(line)}, above the header row.")
                lines[index] = b""
            elif sheet.delimiter != "\t":
                cells = _cells(line, sheet.delimiter)
                if not cells or (len(cells) > sheet.width and cells[0] != DOCSTART):
                    advice = "Use tabs between them." if sheet.delimiter == " " else QUOTING
                    raise passage.error_on_line(
                        index, f"expected {sheet.width} cells but found {excerpt(line)}. {advice}"
                    )
                lines[index] = _tsv_row(cells)
        yield b"\n".join([*lines, b""])


def _cells(line: bytes, delimiter: str) -> list[bytes] | None:
    """A row's cells, or None if its quoting is broken."""
    if delimiter == " ":  # which has no quoting
        return [line] if b"\t" in line else line.split() or [b""]
    if b'"' not in line:
        return line.split(delimiter.encode())
    try:
        row = next(csv.reader([line.decode()], delimiter=delimiter, strict=True))
    except csv.Error:
        return None
    return [cell.encode() for cell in row]


def _tsv_row(cells: list[bytes]) -> bytes:
    cells = [cell.replace(b"\t", "\N{NO-BREAK SPACE}".encode()) for cell in cells]
    return b"\t".join(
        b'"%b"' % cell.replace(b'"', b'""') if b'"' in cell else cell for cell in cells
    )
