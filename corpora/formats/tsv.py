"""`tsv`: a token a line, then a tab and its tag. A blank line ends a sentence."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.formats import headings, sentence_ends
from corpora.formats.annotated import Annotated, Need
from corpora.formats.csv_cells import unguarded
from corpora.formats.delimited import LINE_BREAKERS, Style
from corpora.formats.headings import header_columns
from corpora.formats.ordering import text_order
from corpora.io.chunking import Passage, count_lines, excerpt
from corpora.kernels import columns, spans
from corpora.kernels.columns import Column, Ints
from corpora.tagging import Tagging

STYLE = Style(b"\t", b"\n", LINE_BREAKERS)

# A cell as spreadsheets quote it. The pattern opens with a literal, so the search is fast.
QUOTED_CELL = rb'"(?<![^\t\r\n]")((?:[^"\t\r\n]|"")*+)"(?![^\t\r\n])'
# One with a tab in it. A quotation mark that is alone in its cell is a word, and opens nothing.
CELL_WITH_TAB = rb'"(?<![^\t\r\n]")([^"\t\r\n]++\t(?:[^"\r\n]|"")*+)"(?![^\t\r\n])'


class Layout(NamedTuple):
    """What the top of a file says about all of its rows. Columns count from 0."""

    word_column: int = 0
    tag_column: int = 1
    all_quoted: bool = False
    header: bytes = b""  # the row that names the columns, if there is one
    others: Mapping[str, int] = {}  # the named columns, such as "lemma"
    ends_at_sent: bool = False  # as in TreeTagger's output

    def column(self, names: tuple[str, ...]) -> int | None:
        """The column with one of some headings."""
        return headings.find(self.header, names)

    @property
    def is_numbered(self) -> bool:
        """Whether each row says where in the text it belongs, and so may stand anywhere."""
        return None not in (self.column(headings.SENTENCE), self.column(headings.POSITION))


def read_layout(first: Passage, notify: Callable[[str], None]) -> tuple[Layout | None, Passage]:
    """A file's layout (None if no row has come yet), and its first passage less any header."""
    top = re.match(rb"(?:[ \t\r\n]*+(?:#|%%) [^\t\r\n]*+(?![^\r\n]))*+\s*+([^\r\n]*)", first.text)
    assert top is not None  # every part of the pattern is optional
    if not top[1]:
        return None, first
    start = max(first.text.rfind(end, 0, top.start(1)) for end in (b"\n", b"\r")) + 1
    row = first.text[start : top.end()]
    all_quoted = len(re.findall(QUOTED_CELL, row)) > 1
    if named := header_columns(row):
        notify(f"skipped the header row, {excerpt(row)}.")
        text = first.text[:start] + b" " + first.text[top.end() :]
        found = {name: headings.find(row, names) for name, names in headings.OTHERS.items()}
        others = {name: column for name, column in found.items() if column is not None}
        return Layout(*named, all_quoted, row, others), first._replace(text=text)
    if re.match(rb"(?:1\t.*\t.*\r?\n2|0\t.*\t.*\r?\n1)\t", first.text[start : start + 1000]):
        raise first.error(
            start,
            "the first column seems to number the rows. "
            'Remove it, or add a header row that names the "word" and "tag" columns.',
        )
    if _tags_come_first(first.text[start : start + 4000].splitlines()):
        raise first.error(
            start,
            "the first column seems to hold the tags, and the second the words. "
            'Swap them, or add a header row that names the "word" and "tag" columns.',
        )
    return Layout(all_quoted=all_quoted), first


def is_known_tag(tag: bytes) -> bool:
    from corpora import tagsets

    name = tag.decode(errors="replace")
    return any(tagsets.belongs(name, scheme) for scheme in ("upos", "universal", "penn", "brown"))


def _tags_come_first(lines: list[bytes]) -> bool:
    """Whether nearly all rows start with a known tag, and most go on with a lower-case word."""
    rows = [line.decode(errors="replace").strip().split("\t") for line in lines]
    pairs = [row[:2] for row in rows if len(row) > 1 and row[0].upper() != row[0].lower()]
    tags = [tag for tag, _ in pairs if tag.isupper()]
    if len(set(tags)) < 4 or 5 * len(tags) < 4 * len(pairs):
        return False
    words = [
        word for _, word in pairs if word.islower() and not is_known_tag(word.upper().encode())
    ]
    known = sum(is_known_tag(tag.encode()) for tag in tags)
    return 5 * known >= 4 * len(pairs) and 2 * len(words) > len(pairs) and len(set(words)) > 3


def parse(passage: Passage, layout: Layout, need: Need, notify: Callable[[str], None]) -> Annotated:
    """The words, their tags and their other columns. A numbered table must be whole."""
    text = _plain_cells(passage.text, layout, need)
    words, tags, bounds = _split(text, layout.word_column, layout.tag_column)
    faulty = (words.starts == words.ends) | ((tags.starts == tags.ends) & (need is Need.TAGS))
    if faulty.any():
        token = np.argmax(faulty)
        missing = "word" if words.starts[token] == words.ends[token] else "tag"
        raise _bad_row(passage, count_lines(text[: words.starts[token]]), missing)

    def column(index: int) -> Column:
        return {layout.word_column: words}.get(index) or _split(text, layout.word_column, index)[1]

    others = {} if need is Need.WORDS else {name: column(at) for name, at in layout.others.items()}
    coarse, fine = layout.column(headings.COARSE_TAG), layout.column(headings.FINE_TAG)
    if need is Need.SOME_TAGS and coarse == layout.tag_column and fine is not None:
        tags = columns.concat(tags, b"\t", column(fine))
    if layout.is_numbered and len(words.starts):
        error = partial(_error_in_row, passage._replace(text=text), words)
        rows, bounds = _text_order(layout, column, error, notify)
        words, tags = words.take(rows), tags.take(rows)
        others = {name: cells.take(rows) for name, cells in others.items()}
    elif (labels := layout.column(headings.SENTENCE)) is not None:
        bounds = np.union1d(bounds, sentence_ends.changes(column(labels)))
    elif layout.ends_at_sent:
        bounds = np.union1d(bounds, sentence_ends.after_sents(words, tags))
    if sentence_ends.DOCSTART in text:  # which, in text that is to be tagged, stands alone
        markers = np.flatnonzero(columns.equal_to(words, sentence_ends.DOCSTART))
        bounds = np.union1d(bounds, [markers, markers + 1])
    return Annotated(Batch(*words, columns.ints(bounds)), tags, others)


def _plain_cells(text: bytes, layout: Layout, need: Need) -> bytes:
    """The lines without what spreadsheets add, and with a blank for each that is no token."""

    def unquote(cell: re.Match[bytes]) -> bytes:
        # Elsewhere the marks are part of the word: no spreadsheet had a reason to add them.
        needed = layout.all_quoted or b'"' in cell[1] or b"," in cell[1]
        return cell[1].replace(b'""', b'"') if needed else cell[0]

    def without_tabs(cell: re.Match[bytes]) -> bytes:
        return cell[1].replace(b'""', b'"').replace(b"\t", LINE_BREAKERS["\t"].encode())

    if layout.is_numbered:  # files that were joined repeat their header row
        text = re.sub(rb"(?<![^\r\n])%b(?![^\r\n])" % re.escape(layout.header), b" ", text)
    if b'"' in text:
        text = re.sub(QUOTED_CELL, unquote, re.sub(CELL_WITH_TAB, without_tabs, text))
    if layout.is_numbered:  # as `--to csv` writes, with guards against formulas
        text = unguarded(text)
    if need is not Need.WORDS and sentence_ends.DOCSTART in text:
        text = re.sub(rb"(?<![^\r\n]) *%b(?!\S)[^\r\n]*" % sentence_ends.DOCSTART, b" ", text)
    return text


def _text_order(
    layout: Layout,
    column: Callable[[int], Column],
    error: Callable[[int, str], DataError],
    notify: Callable[[str], None],
) -> tuple[Ints, Ints]:
    names = headings.SENTENCE, headings.POSITION, ("file",), ("id",)
    found = [index for index in map(layout.column, names) if index is not None]
    sentences, positions, *sources = (column(index).cells() for index in found)
    return text_order(sentences, positions, sources, error, notify)


def _error_in_row(passage: Passage, words: Column, row: int, message: str) -> DataError:
    return passage.error(words.starts[row], message)


def check_shape(passage: Passage, batch: Batch, tags: Column, one_column: bool) -> None:
    """Refuse a row that is unlike those by which the format was detected, as it may be prose."""
    if one_column:
        rows = [*columns.holding(columns.words(batch), b" ")[:1]]
        if second_cell := re.search(rb"\t *[^\s]", batch.text):
            rows.append(np.searchsorted(batch.starts, second_cell.start(), "right") - 1)
    else:
        rows = [*np.flatnonzero(tags.starts == tags.ends)[:1], *columns.holding(tags, b" ")[:1]]
    if rows:
        index = count_lines(batch.text[: batch.starts[min(rows)]])
        expected = "one token" if one_column else '"word<TAB>tag"'
        raise passage.error_on_line(
            index,
            f"expected {expected}, as on other lines, but found "
            f"{excerpt(passage.text.splitlines()[index])}.\n"
            "Mend the line, or add --from tsv to tag the first column, or --from text for prose.",
        )


def _split(text: bytes, one: int, other: int) -> tuple[Column, Column, Ints]:
    """Two of the columns, and the bounds of the sentences that empty rows mark."""
    arrays = np.empty((5, count_lines(text) + 2), np.int32)
    sentences = spans.split_rows(text, one, other, *[array.data for array in arrays])
    bounds = arrays[4, : sentences + 1]
    edges = arrays[:4, : bounds[-1]]
    return Column(text, *edges[:2]), Column(text, *edges[2:]), bounds


def _bad_row(passage: Passage, index: int, missing: str) -> DataError:
    row = passage.text.splitlines()[index].strip(b" ")
    advice = f"Add the {missing}, or remove the line."
    if b"\t" not in row:
        missing = "tab"
        if all(b"/" in token[1:-1] for token in row.split()):
            advice = "This looks like word/TAG text; try --from slash."
        elif re.search(rb".[,;| ].", row):
            advice = "Separate the columns with tabs, not with commas, semicolons or spaces."
    message = f'expected "word<TAB>tag" but found no {missing} in {excerpt(row)}.\n{advice}'
    return passage.error_on_line(index, message)


def render(batch: Batch, tagging: Tagging) -> bytes:
    if tagging.paths is None:
        return STYLE.sentences(batch, tagging, batch.filled_bounds(), b"\n\n").text
    tokens, log_probs = STYLE.paths(batch, tagging, tagging.paths)
    counts = np.maximum(np.diff(tagging.paths.bounds), 1)
    ranks = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts) + 1
    shown = np.flatnonzero(tokens.ends > tokens.starts)
    heading = b"# path = ", columns.numbers(ranks[shown]), b", log_prob = ", log_probs.take(shown)
    return columns.concat(*heading, b"\n", tokens.take(shown), b"\n\n").text
