"""`xml`: the prose of TEI or of any other vocabulary, by expat.

Expat reads nothing but what it is fed, so no outside entity or DTD is ever loaded.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html.entities import html5
from itertools import chain
from xml.parsers import expat

from corpora.documents import vocabularies as names
from corpora.documents.flow import LONG_BLOCK, Excerpt, Flow
from corpora.elements import Role
from corpora.errors import DataError
from corpora.io.chunking import Passage
from corpora.limits import MAX_EXPANSION, MAX_NESTING, MAX_RECORD_BYTES, too_large

FREE_EXPANSION = 1 << 20  # characters that entities may add to a file of any size
# An element takes as long to read as many characters, so it counts as this many more. A file of
# nothing but `<b/>` must stay within MAX_EXPANSION.
ELEMENT_COST = 32
# Put around a file with no prolog, which may then hold several elements in a row.
WRAPPER = "hmmtag.file"
NOT_WELL_FORMED = "For loose markup use --from html, and for prose --from text."
EXPANDS = f"entities expand the file past the limit of {MAX_EXPANSION} times its size."


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    blocks = (passage.text for passage in passages)
    head = b""
    while len(head.lstrip()) < len(b"<!DOCTYPE") and (block := next(blocks, b"")):
        head += block
    start = head.lstrip()  # expat allows nothing before the declaration
    reader = _Reader(flow, head[: len(head) - len(start)].count(b"\n"))
    wrapped = not start.startswith((b"<?", b"<!"))
    reader.feed(f"<{WRAPPER}>".encode() * wrapped)
    for block in chain([start], blocks):
        reader.feed(block)
        yield flow.take()
    reader.finish(wrapped)
    yield flow.take(final=True)


@dataclass
class _Open:
    """An element that has not been closed."""

    name: str  # as the vocabularies spell it
    flow: Flow  # where its text goes
    role: Role = Role.BLOCK
    has_text: bool = False  # of its own, so that an unknown element in it is inline
    guessed: bool = False  # its name did not tell its role
    joins: bool = False  # it is a line break within a word
    has_chosen: bool = False  # among an editor's alternatives


class _Reader:
    """Passes expat's events on to a flow.

    Each is acted on when the next tag comes, since the text after an unknown element tells whether
    it was a block: `<name>Ann</name> left` goes on, and `<title>Rain</title>It fell` does not.
    """

    def __init__(self, flow: Flow, lines_before: int) -> None:
        self._flow, self._lines_before = flow, lines_before
        self._open = [_Open("", flow)]
        self._closed: _Open | None = None  # the element whose end tag came last
        self._text: list[str] = []  # since the last tag
        self._held = 0  # its length
        self._hidden = 0  # open elements that are left out
        self._fed = self._expanded = self._nested_entities = 0
        self._parser = parser = expat.ParserCreate("utf-8")  # whatever the file declares
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = self._declared_entity
        parser.SkippedEntityHandler = self._undeclared_entity
        parser.ExternalEntityRefHandler = self._outside_entity

    def feed(self, data: bytes, final: bool = False) -> None:
        self._fed += len(data)
        try:
            self._parser.Parse(data, final)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            if "amplification" in reason:
                raise self._error(EXPANDS) from None
            raise self._error(f"this is not well-formed XML: {reason}. {NOT_WELL_FORMED}") from None
        if not final and self._fed - self._parser.CurrentByteIndex > MAX_RECORD_BYTES:
            raise self._error(too_large("a tag or comment", MAX_RECORD_BYTES))

    def finish(self, wrapped: bool) -> None:
        if len(self._open) > 1 + wrapped:
            raise self._error(f"the file ends inside <{self._open[-1].name}>. {NOT_WELL_FORMED}")
        self.feed(f"</{WRAPPER}>".encode() * wrapped, final=True)
        self._settle()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) + self._hidden > MAX_NESTING + 1:
            raise self._error(f"elements are nested deeper than the limit of {MAX_NESTING:,}.")
        self._count(ELEMENT_COST + len(tag) + sum(map(len, attributes.values())))
        name, parent = tag.rpartition(":")[2].lower(), self._open[-1]
        if self._hidden or self._is_left_out(name, parent):
            self._hidden += 1
            return
        sibling = self._closed if not self._text else None
        self._settle()
        flow = parent.flow
        if tag == WRAPPER:
            return self._open.append(_Open(tag, flow))
        if name in names.NOTES and flow.in_block:
            flow = flow.aside()
        role = self._known_role(name)
        element = _Open(name, flow, role or (Role.INLINE if parent.has_text else Role.BLOCK))
        element.guessed = role is None
        element.has_text = element.role is not Role.BLOCK or name in names.PARAGRAPHS
        element.joins = name in names.BREAKS and attributes.get("break") == "no"
        if element.joins:
            flow.join_words()
        elif name in names.BREAKS or name in names.WORDS or (sibling and sibling.guessed):
            flow.part_words()
        flow.line = self._line()
        flow.open(tag, attributes.items(), element.role)
        self._open.append(element)

    def _end(self, tag: str) -> None:
        if self._hidden:
            self._hidden -= 1
            return
        self._settle()
        element = self._open.pop()
        self._closed = None if tag == WRAPPER else element

    def _characters(self, text: str) -> None:
        self._count(len(text))
        if not self._hidden:
            self._text.append(text)
            self._held += len(text)
            if self._held > LONG_BLOCK:
                self._settle()

    def _settle(self) -> None:
        """Pass on the last end tag, and the text after it."""
        text, parent = "".join(self._text), self._open[-1]
        self._text.clear()
        self._held = 0
        if element := self._closed:
            goes_on = element.guessed and _goes_on(text)
            element.flow.close(inline_after_all=goes_on)
            parent.has_text |= goes_on
            text = text.lstrip() if element.joins else text
            self._closed = None
        if text and not (parent.name in names.ALTERNATIVES and text.isspace()):
            parent.flow.add(text)
            parent.has_text |= not text.isspace()

    def _is_left_out(self, name: str, parent: _Open) -> bool:
        if parent.name not in names.ALTERNATIVES:
            return name in names.XML_LEFT_OUT
        if parent.has_chosen or name in names.PASSED_OVER:
            return True
        parent.has_chosen = True
        return False

    def _known_role(self, name: str) -> Role | None:
        if name in names.SENTENCES:
            return Role.SENTENCE
        if name in names.XML_BLOCKS or name in names.NOTES:
            return Role.BLOCK
        is_inline = name in names.XML_INLINE or name in names.WORDS or name in names.BREAKS
        return Role.INLINE if is_inline else None

    def _count(self, characters: int) -> None:
        self._expanded += characters
        if self._expanded > MAX_EXPANSION * self._fed + FREE_EXPANSION:
            raise self._error(EXPANDS)

    def _declared_entity(
        self, name: str, is_parameter: bool, value: str | None, *_: object
    ) -> None:
        """Older versions of expat overflow the stack on a long chain of entities."""
        self._nested_entities += bool(value and re.search(r"&[^#]", value))
        if self._nested_entities > MAX_NESTING:
            raise self._error(f"more than the limit of {MAX_NESTING:,} entities hold others.")

    def _undeclared_entity(self, name: str, is_parameter: bool) -> None:
        """One that an outside DTD would declare. Those of HTML are known without it."""
        if is_parameter:
            return
        if f"{name};" not in html5:
            self._outside_entity(name)
        self._characters(html5[f"{name};"])

    def _outside_entity(self, name: str | None, *_: object) -> int:
        raise self._error(
            f"the entity &{(name or '').split(chr(12))[-1]}; comes from another file, and no "
            "other file is read. If you trust this one, expand it with xmllint --noent --loaddtd."
        )

    def _line(self) -> int:
        return self._lines_before + self._parser.CurrentLineNumber

    def _error(self, message: str) -> DataError:
        self._flow.line = self._line()
        return self._flow.error(message)


def _goes_on(text: str) -> bool:
    """Whether the text after an element continues that element's sentence."""
    first = text.lstrip()[:1]
    return text == " " if not first else not first.isupper()
