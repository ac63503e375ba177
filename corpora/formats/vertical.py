"""`vertical`: a token a line, with its tag after a tab, among XML tags on lines of their own.

It is the input of the Corpus Workbench and of Sketch Engine.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from html import unescape
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch, Id
from corpora.documents.vocabularies import SENTENCES, XML_BLOCKS
from corpora.elements import ESCAPES, Edge, Element, Mark, Role, escape_attribute
from corpora.formats.annotated import Annotated
from corpora.formats.delimited import LINE_BREAKERS, confidence_cells, safe_words
from corpora.io.chunking import Passage, excerpt
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints, ints
from corpora.tagging import Tagging

TAG_LINE = re.compile(rb"<(?:/?([A-Za-z_][\w:.-]*)(?:[ /][^\t<]*)?|[?!][^\t]*)>")
ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});")
BLOCKS = {name.encode() for name in SENTENCES | XML_BLOCKS}
SENTENCE_END = re.compile(  # the last line that is blank, or is the tag of a block
    rb"(?is).*(?:\n|\r(?!\n)) *(?:</?(?:%b)(?: [^\t\r\n<]*)?>)?[ \t]*[\r\n]" % b"|".join(BLOCKS)
)
LONGEST_TAG = 4 << 10  # bytes; no passage ends at a longer one


def after_last_sentence(buffer: bytearray, searched: int) -> int:
    found = SENTENCE_END.match(buffer, max(0, searched - LONGEST_TAG))
    return found.end() if found else 0


def tidy(passage: Passage) -> Passage:
    """The same lines, each ending in LF, with no space around a cell and no tab after the last."""
    text = passage.without_boms().text
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text if text.endswith(b"\n") else text + b"\n"
    if _has_stray_spaces(text):
        text = b"\n".join(map(_tidy_line, text.split(b"\n")))
    return passage._replace(text=text)


def _has_stray_spaces(text: bytes) -> bool:
    """Whether two white spaces touch, other than at a blank line, or the text begins with one."""
    codes = np.frombuffer(text, np.uint8)
    pairs = np.flatnonzero((codes[:-1] <= ord(" ")) & (codes[1:] <= ord(" ")))
    is_blank_line = (codes[pairs] == ord("\n")) & (codes[pairs + 1] == ord("\n"))
    return text.startswith((b" ", b"\t")) or not is_blank_line.all()


def _tidy_line(line: bytes) -> bytes:
    if TAG_LINE.fullmatch(line.strip()):
        return line.strip()
    return b"\t".join(cell.strip(b" ") for cell in line.split(b"\t")).rstrip(b"\t")


class _Lines(NamedTuple):
    """The lines of tidy text."""

    all: Column  # without their line ends
    cell_ends: Ints  # where each tab and line end is
    first_cells: Ints  # (lines + 1,) each line's first place in `cell_ends`
    tokens: Ints  # which of the lines are tokens
    ends_sentence: Ints  # which are blank, or the tag of a block

    @classmethod
    def of(cls, text: bytes) -> "_Lines":
        codes = np.frombuffer(text, np.uint8)
        cell_ends = ints(np.flatnonzero((codes == ord("\t")) | (codes == ord("\n"))))
        last_cells = np.flatnonzero(codes[cell_ends] == ord("\n"))
        ends, first_cells = cell_ends[last_cells], ints(np.append(0, last_cells + 1))
        lines = Column(text, ints(np.append(0, ends + 1)[:-1]), ends)
        is_token = lines.ends > lines.starts
        is_end = ~is_token
        suspects = np.flatnonzero(codes[lines.starts] == ord("<"))
        cells = lines.take(suspects).cells()
        matches = {cell: TAG_LINE.fullmatch(cell) for cell in set(cells)}
        blocks = {
            cell for cell, tag in matches.items() if tag and (tag[1] or b"").lower() in BLOCKS
        }
        is_token[suspects] = [matches[cell] is None for cell in cells]
        is_end[suspects] = [cell in blocks for cell in cells]
        tokens, sentence_ends = ints(np.flatnonzero(is_token)), ints(np.flatnonzero(is_end))
        return cls(lines, cell_ends, first_cells, tokens, sentence_ends)

    def column(self, index: int) -> Column:
        """A cell for each token. One that is missing is empty, at the end of its line."""
        text, starts, ends = self.all.take(self.tokens)
        first, last = self.first_cells[self.tokens], self.first_cells[self.tokens + 1] - 1
        if index:
            starts = np.minimum(self.cell_ends[np.minimum(first + index - 1, last)] + 1, ends)
        return Column(text, starts, self.cell_ends[np.minimum(first + index, last)])


def parse(passage: Passage, tag_column: int | None, others: Mapping[str, int] = {}) -> Annotated:
    """The words of a tidy passage, and their tags if `tag_column` says where those must be."""
    lines = _Lines.of(passage.text)
    words, tags = lines.column(0), lines.column(tag_column or 1)
    faulty = (words.starts == words.ends) | ((tags.starts == tags.ends) & (tag_column is not None))
    if faulty.any():
        token = int(np.argmax(faulty))
        row = excerpt(lines.all.take(lines.tokens[token : token + 1]).cells()[0])
        missing = "word" if words.starts[token] == words.ends[token] else "tag"
        raise passage.error(words.starts[token], f"found no {missing} in {row}. Add one.")
    ends = np.searchsorted(lines.tokens, lines.ends_sentence)
    bounds = ints(np.unique(np.concatenate([[0], ends, [len(lines.tokens)]])))
    plain = _unescaped(words)
    written = None if plain is words else (words.starts, words.ends)
    batch = Batch(*plain, bounds, written=written)
    if tag_column is None:
        return Annotated(batch, tags)
    found = {name: _unescaped(lines.column(index)) for name, index in others.items()}
    return Annotated(batch, _unescaped(tags), found)


def _unescaped(cells: Column) -> Column:
    """The cells with their entities replaced. Those that change are added after the text."""
    if not len(changed := columns.holding(cells, b"&")):
        return cells

    def character(entity: re.Match[str]) -> str:
        found = unescape(entity[0])
        return LINE_BREAKERS.get(found, found) or entity[0]

    old = cells.take(changed).cells()
    new = Column.of([ENTITY.sub(character, cell.decode()).encode() for cell in old])
    starts, ends = cells.starts.copy(), cells.ends.copy()
    starts[changed], ends[changed] = new.starts + len(cells.text), new.ends + len(cells.text)
    return Column(cells.text + new.text, starts, ends)


def opening(id: Id, file: str = "") -> bytes:
    """The line that begins a document."""
    source = f' file="{escape_attribute(file)}"' if file else ""
    return f'<text id="{escape_attribute(str(id))}"{source}>\n'.encode()


CLOSING = b"</text>\n"


def render(batch: Batch, tagging: Tagging, tag_column: int | None = None) -> bytes:
    names = Column.of([b"_", *(name.encode() for name in tagging.names)])
    tags = columns.replace(names, ESCAPES | LINE_BREAKERS).take(tagging.tags + 1)
    extra: list[Column | bytes] = []
    if tagging.confidence is not None:
        extra = [b"\t", confidence_cells(tagging, missing=b"_")]
    if batch.format == "vertical":
        return _copy(batch.text[: batch.text.rfind(b"\n") + 1], tags, extra, tag_column or 1)
    words = columns.replace(safe_words(batch, LINE_BREAKERS), ESCAPES)
    rows = columns.concat(words, b"\t", tags, *extra, b"\n")
    if batch.marks:
        return b"".join(_Weaver(batch, rows).lines())
    sentences = columns.concat(b"<s>\n", columns.join(rows, batch.bounds, b""), b"</s>\n")
    sentences = sentences.where(np.diff(batch.bounds) > 0)
    if not batch.documents:
        return columns.concat(sentences).text
    ids = batch.documents.ids
    openings = Column.of([opening("" if one is None else one, batch.file) for one in ids])
    texts = columns.concat(openings, columns.join(sentences, batch.documents.bounds, b""), CLOSING)
    return columns.concat(texts.where(np.array([one is not None for one in ids], bool))).text


def _copy(text: bytes, tags: Column, extra: Sequence[Column | bytes], tag_column: int) -> bytes:
    """The input again, with new tags in one column. A row that is too short gains it."""
    lines = _Lines.of(text)
    rows, old = lines.all.take(lines.tokens), lines.column(tag_column)
    tabs = np.diff(lines.first_cells)[lines.tokens] - 1
    padding = Column.of([b"\t" * count for count in range(tag_column + 1)])
    tagged = columns.concat(
        Column(text, rows.starts, old.starts),
        padding.take(np.maximum(tag_column - tabs, 0)),
        *(tags, Column(text, old.ends, rows.ends), *extra),
    )
    starts, ends = lines.all.starts.copy(), lines.all.ends.copy()
    starts[lines.tokens], ends[lines.tokens] = tagged.starts + len(text), tagged.ends + len(text)
    return columns.concat(Column(text + tagged.text, starts, ends), b"\n").text


class _Weaver:
    """Puts the input's elements among the rows, with `<s>` around each sentence that lacks one.

    The result nests properly: an inline element that spans sentences is closed at the end of each
    and opened again in the next.
    """

    def __init__(self, batch: Batch, rows: Column) -> None:
        self._batch, self._rows = batch, rows
        self._inline: list[Element] = []  # those that are open
        self._shown = 0  # how many of them have been opened in this sentence
        self._ours = self._theirs = False  # whether a sentence is open, by our <s> or the input's

    def lines(self) -> Iterator[bytes]:
        at_token: dict[int, list[Mark]] = {bound: [] for bound in self._batch.bounds.tolist()}
        bounds = set(at_token)
        for token, mark in zip(self._places(), self._batch.marks, strict=True):
            at_token.setdefault(token, []).append(mark)
        edges, done = [0, *self._rows.ends.tolist()], 0
        for token in sorted(at_token):
            if token > done:
                yield from self._begin_sentence()
                yield self._rows.text[edges[done] : edges[token]]
            for mark in at_token[token]:
                yield from self._mark(mark, token in bounds)
            if token in bounds:
                yield from self._end_sentence()
            done = token

    def _places(self) -> list[int]:
        """The token that each mark comes before. An element takes in any word that it touches."""
        marks, (starts, ends) = self._batch.marks, self._batch.spans()
        positions = [mark.position for mark in marks]
        places = np.where(
            [mark.edge is Edge.CLOSING for mark in marks],
            np.searchsorted(starts, positions),
            np.searchsorted(ends, positions, "right"),
        )
        return np.maximum.accumulate(places).tolist()

    def _mark(self, mark: Mark, between_sentences: bool) -> Iterator[bytes]:
        _, element, edge = mark
        if element.role is not Role.INLINE:
            yield from self._end_sentence()
            yield element.line(edge)
            self._theirs = element.role is Role.SENTENCE and edge is Edge.OPENING
        elif edge is Edge.CLOSING:
            if self._shown == len(self._inline):
                self._shown -= 1
                yield element.line(edge)
            self._inline.pop()
        else:
            if between_sentences and not self._theirs:
                yield from self._end_sentence()
            if edge is Edge.OPENING:
                self._inline.append(element)
            else:
                yield from () if between_sentences and not self._theirs else self._begin_sentence()
                yield element.line(edge)

    def _begin_sentence(self) -> Iterator[bytes]:
        if not (self._ours or self._theirs):
            self._ours = True
            yield b"<s>\n"
        yield from (element.line(Edge.OPENING) for element in self._inline[self._shown :])
        self._shown = len(self._inline)

    def _end_sentence(self) -> Iterator[bytes]:
        yield from (element.line(Edge.CLOSING) for element in self._inline[: self._shown][::-1])
        self._shown = 0
        if self._ours:
            self._ours = False
            yield b"</s>\n"
