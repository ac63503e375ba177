"""Writing `vertical`: the input again with new columns, or new rows among the input's elements."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from corpora.batch import NO_FIELDS, Batch, Fields, Id
from corpora.elements import ESCAPES, Edge, Element, Mark, Role, escape_attribute
from corpora.formats.carried import as_text, free_names
from corpora.formats.delimited import LINE_BREAKERS, between, printed, safe_words
from corpora.formats.spacing import share_a_span, touching, within_sentences
from corpora.formats.vertical import Lines
from corpora.formats.writer import Settings, Writer
from corpora.kernels import columns
from corpora.kernels.columns import Column
from corpora.tagging import PLAIN, Tagging

CLOSING = b"</text>\n"
# XML cannot hold these, even as entities. Each control character has a picture in Unicode.
CONTROLS = bytes(code for code in range(32) if code not in b"\t\n\r")
NOT_XML = re.compile(rb"[%b]|\xef\xbf[\xbe\xbf]" % CONTROLS)
FIRST_PICTURE = 0x2400


class Part(NamedTuple):
    text: bytes
    fields: Fields  # of the document that it is a part of


class VerticalWriter(Writer):
    """Puts each document in a `<text>` element, unless it is vertical and needs no new one."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(partial(_render, settings=settings))
        self._unopened: str | None = None  # the name of a document that has had no output yet
        self._closing = b""

    def begin(self, file: str, id: Id | None, among_others: bool, input_format: str) -> None:
        is_new = input_format != "vertical" or (among_others and id is None)
        self._unopened = file if is_new else None

    def finish(self, rendered: Part) -> bytes:
        if not rendered.text or self._unopened is None:
            return rendered.text
        opening = _as_xml(_opening(self._unopened, "", rendered.fields))
        self._unopened, self._closing = None, CLOSING
        return opening + rendered.text

    def end(self) -> bytes:
        closing, self._unopened, self._closing = self._closing, None, b""
        return closing


def _opening(id: Id, file: str, fields: Fields) -> bytes:
    """The line that begins a document."""
    source = f' file="{escape_attribute(file)}"' if file else ""
    others = _attributes({name: value for name, value in fields.items() if name != "id"})
    return f'<text id="{escape_attribute(str(id))}"{source}{others}>\n'.encode()


def _attributes(fields: Fields) -> str:
    """Fields as they are written in a tag. Those with no value are left out."""
    if not fields:
        return ""

    def is_taken(name: str) -> bool:
        return name in ("id", "file", "xmlns") or not name[:1].isidentifier()

    names = free_names(fields, is_taken, _xml_name)
    values = {shown: fields[name] for name, shown in names.items() if fields[name] is not None}
    return "".join(f' {name}="{escape_attribute(as_text(one))}"' for name, one in values.items())


def _xml_name(name: str) -> str:
    """A field's name, with an underscore for each character that XML's names cannot have."""
    letters = (one if one.isalpha() and one not in "ªµº" else "_" for one in name)
    return "".join(
        old if old in "0123456789-" else new for old, new in zip(name, letters, strict=True)
    )


def _as_xml(text: bytes) -> bytes:
    """Text with a substitute for each character that XML cannot hold."""

    def substitute(found: re.Match[bytes]) -> bytes:
        return (chr(FIRST_PICTURE + found[0][0]) if len(found[0]) == 1 else "\ufffd").encode()

    is_clean = b"\xef" not in text and len(text.translate(None, CONTROLS)) == len(text)
    return text if is_clean else NOT_XML.sub(substitute, text)


def _render(batch: Batch, tagging: Tagging, settings: Settings) -> Part:
    def escape(names: Column) -> Column:
        return columns.replace(names, ESCAPES | LINE_BREAKERS)

    if batch.format == "vertical":
        lines = Lines.of(batch.text)
        cells = printed(lines.all.take(lines.tokens).column(0), tagging, escape)
        text = _copy(lines, cells, settings)
    else:
        words = columns.replace(safe_words(batch, LINE_BREAKERS), ESCAPES)
        text = _compose(batch, printed(words, tagging, escape))
    return Part(_as_xml(text), batch.fields)


def _copy(lines: Lines, cells: dict[str, Column], settings: Settings) -> bytes:
    """The input again. Its rows have just the columns that the user chose, if any were chosen.

    Otherwise each keeps its cells, but for that of the tag, and has the further columns after them.
    """
    if settings.chosen:
        parts = list(cells.values())
    else:
        tagged = lines.all.take(lines.tokens).with_cells({settings.tag_column or 1: cells["tag"]})
        parts = [tagged, *(column for name, column in cells.items() if name not in PLAIN)]
    rows = columns.concat(*between(b"\t", parts))
    return columns.concat(lines.all.lines.changed(lines.tokens, rows), b"\n").text


def _compose(batch: Batch, cells: dict[str, Column]) -> bytes:
    """Vertical text for sentences that came in another format."""
    glued = within_sentences(touching(batch), batch) & ~share_a_span(batch)
    ends = columns.either(glued, b"\n<g/>\n", b"\n")
    rows = columns.concat(*between(b"\t", cells.values()), ends)
    if batch.marks or batch.sentence_fields:
        return b"".join(_Weaver(batch, rows).lines())
    sentences = columns.concat(b"<s>\n", columns.join(rows, batch.bounds, b""), b"</s>\n")
    sentences = sentences.where(np.diff(batch.bounds) > 0)
    if not (documents := batch.documents):
        return columns.concat(sentences).text
    pairs = zip(documents.ids, documents.fields or [NO_FIELDS] * len(documents.ids), strict=True)
    openings = [b"" if id is None else _opening(id, batch.file, fields) for id, fields in pairs]
    bodies = columns.join(sentences, documents.bounds, b"")
    texts = columns.concat(Column.of(openings), bodies, CLOSING)
    return columns.concat(texts.where(np.array(list(map(bool, openings)), bool))).text


class _Weaver:
    """Puts the input's elements among the rows, with `<s>` around each sentence that lacks one.

    The result nests properly: an inline element that spans sentences is closed at the end of each
    and opened again in the next.
    """

    def __init__(self, batch: Batch, rows: Column) -> None:
        self._batch, self._rows = batch, rows
        self._inline: list[Element] = []  # those that are open
        self._done = 0  # tokens that have been written
        self._shown = 0  # how many of them have been opened in this sentence
        self._ours = self._theirs = False  # whether a sentence is open, by our <s> or the input's

    def lines(self) -> Iterator[bytes]:
        at_token: dict[int, list[Mark]] = {bound: [] for bound in self._batch.bounds.tolist()}
        bounds = set(at_token)
        for token, mark in zip(self._places(), self._batch.marks, strict=True):
            at_token.setdefault(token, []).append(mark)
        edges = [0, *self._rows.ends.tolist()]
        for token in sorted(at_token):
            if token > self._done:
                yield from self._begin_sentence()
                yield self._rows.text[edges[self._done] : edges[token]]
                self._done = token
            for mark in at_token[token]:
                yield from self._mark(mark, token in bounds)
            if token in bounds:
                yield from self._end_sentence()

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
            yield f"<s{_attributes(self._own_fields())}>\n".encode()
        yield from (element.line(Edge.OPENING) for element in self._inline[self._shown :])
        self._shown = len(self._inline)

    def _own_fields(self) -> Fields:
        """The fields of the sentence that holds the next token, such as its speaker."""
        fields, bounds = self._batch.sentence_fields, self._batch.bounds
        return fields[int(bounds.searchsorted(self._done, "right")) - 1] if fields else NO_FIELDS

    def _end_sentence(self) -> Iterator[bytes]:
        yield from (element.line(Edge.CLOSING) for element in self._inline[: self._shown][::-1])
        self._shown = 0
        if self._ours:
            self._ours = False
            yield b"</s>\n"
