"""A user's lexicon: rows of a word and the tags that it may take, each perhaps with a lemma."""

import csv
from collections.abc import Callable, Iterator
from typing import NamedTuple

from corpora.formats import headings
from corpora.formats.tsv import is_known_tag
from corpora.io.chunking import Passage, after_last_line, cut, excerpt
from corpora.io.encodings import to_utf8
from corpora.io.streams import open_stream

DELIMITERS = "\t,;"
WORD_HEADINGS = (*headings.WORD, "term", "entry")
TAG_HEADINGS = (*headings.TAG, "wordclass", "class", "category")
SAMPLE_ROWS = 200  # by which the columns are told apart


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Layout(NamedTuple):
    """Columns count from 0. Any that is not named here holds tags."""

    word: int = 0
    lemma: int | None = None
    ignored: tuple[int, ...] = ()


def read_lexicon(path: str, notify: Callable[[str], None]) -> dict[str, list[str]]:
    """Each word's entries: a tag, or "TAG lemma". A word on two rows has those of both."""
    with open_stream(path) as stream:
        file = Passage(b"", stream.name, 0)

        def note(message: str) -> None:
            notify(f"{file.name}: {message}")

        passages = cut(to_utf8(stream.blocks(), None, note), file.name, after_last_line)
        lines = [line for one in passages for line in one.without_boms().text.splitlines()]
    layout, rows = _layout(list(_rows(lines)), note)
    lexicon: dict[str, list[str]] = {}
    for row in rows:
        word, lemma = row.cell(layout.word), row.cell(layout.lemma)
        others = (layout.word, layout.lemma, *layout.ignored)
        tags = [cell for column, cell in enumerate(row.cells) if cell and column not in others]
        if not (word and tags):
            message = f'expected "word<TAB>TAG" but found {excerpt(lines[row.line - 1])}.'
            raise file.error_on_line(row.line, message)
        entries = [f"{tag} {lemma}" if lemma and " " not in tag else tag for tag in tags]
        lexicon[word] = list(dict.fromkeys([*lexicon.get(word, ()), *entries]))
    return lexicon


def _rows(lines: list[bytes]) -> Iterator[Row]:
    """The rows that are not blank, comments, or a spreadsheet's line that names the delimiter."""
    texts = {
        number: line.decode()
        for number, line in enumerate(lines, 1)
        if not (line.lstrip(b' "').startswith((b"# ", b"sep=")) and b"\t" not in line.strip())
    }
    sample = [text for text in texts.values() if text.strip()][:SAMPLE_ROWS]
    delimiter = max(DELIMITERS, key=lambda one: sum(one in text for text in sample))
    for number, text in texts.items():
        if any(cells := _cells(text, delimiter)) and not (
            cells[0][:2] == "# " and not any(cells[1:])
        ):
            yield Row(number, cells)


def _cells(line: str, delimiter: str) -> list[str]:
    """The cells without the spaces around them, or the quoting that a spreadsheet adds."""
    if delimiter != "\t":
        try:
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            row = [line]
        return [cell.strip(" ") for cell in row]
    cells = (cell.strip(" ") for cell in line.split("\t"))  # in which a lone " is a word
    return [
        cell[1:-1].replace('""', '"') if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell
        for cell in cells
    ]


def _layout(rows: list[Row], notify: Callable[[str], None]) -> tuple[Layout, list[Row]]:
    """The columns, and the rows below any header."""
    if len(rows) > 1 and sum(map(bool, rows[0].cells)) == 1 and _by_header(rows[1], []):
        notify(f"skipped {''.join(rows[0].cells)[:40]!r}, above the header row.")
        rows = rows[1:]
    if rows and (layout := _by_header(rows[0], rows[1:SAMPLE_ROWS])):
        return layout, rows[1:]
    below = rows[1:SAMPLE_ROWS]
    column = next((one for one in (1, 0) if _are_known_tags(below, one)), None)
    if column is not None and _is_heading(rows[0].cell(column), below, column):
        notify(f"skipped the header row, {' '.join(rows[0].cells)[:40]!r}.")
        rows = rows[1:]
    sample = rows[:SAMPLE_ROWS]
    if _are_known_tags(sample, 0) and 2 * sum(_is_known(row.cell(1)) for row in sample) < len(
        sample
    ):
        notify("the first column holds tags, so the words are read from the second.")
        return Layout(word=1), rows
    return Layout(), rows


def _by_header(header: Row, below: list[Row]) -> Layout | None:
    """The layout, if a row names the words and the tags. Other columns may hold further tags."""
    names = "\t".join(header.cells).encode()
    word, tag = headings.find(names, WORD_HEADINGS), headings.find(names, TAG_HEADINGS)
    lemma = headings.find(names, headings.OTHERS["lemma"])
    if word is None:  # a list of lemmas is a list of words
        word, lemma = lemma, None
    if tag is None and word is not None and header.cell(word + 1).lower().startswith("tag"):
        tag = word + 1
    if word is None or tag is None:
        return None
    seen = {row.cell(tag) for row in below}

    def holds_tags(column: int) -> bool:
        name = headings.stem(header.cells[column])
        if name == headings.stem(header.cells[tag]):
            return True
        cells = filter(None, (row.cell(column) for row in below))
        is_other_tagset = name in map(headings.stem, TAG_HEADINGS)
        return not is_other_tagset and all(cell in seen or _is_known(cell) for cell in cells)

    ignored = [column for column in range(len(header.cells)) if not holds_tags(column)]
    return Layout(word, lemma, tuple(ignored))


def _is_known(entry: str) -> bool:
    """Whether an entry's tag is of a known tagset, and in capitals as those are."""
    tag = entry.partition(" ")[0]
    return tag == tag.upper() and is_known_tag(tag.encode())


def _are_known_tags(rows: list[Row], column: int) -> bool:
    return bool(rows) and all(_is_known(row.cell(column)) for row in rows)


def _is_heading(cell: str, below: list[Row], column: int) -> bool:
    """Whether a cell above known tags is a word of some language, and no mistyped tag."""
    from difflib import get_close_matches

    tag = cell.partition(" ")[0].upper()
    is_like_tag = _is_known(tag) or get_close_matches(tag, {row.cell(column) for row in below})
    return len(cell) > 3 and not cell.isupper() and not is_like_tag
