"""The tags and the text of an XML file, by expat, within limits on what entities can add.

Expat reads nothing but what it is fed, so no outside entity or DTD is ever loaded.
"""

import re
from collections.abc import Iterator
from html import unescape
from html.entities import html5
from itertools import chain
from typing import Protocol
from xml.parsers import expat

from corpora.documents.flow import Place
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
ATTRIBUTE = re.compile(rb"""([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
START_TAG = re.compile(rb"<[^\s/>]+((?:\s+%b)*)" % ATTRIBUTE.pattern)
ENTITY = re.compile(r"&([^;]+);")


class Handler(Protocol):
    """Takes a file's events in order. `name` is the tag in lower case, with no prefix."""

    def start(self, name: str, tag: str, attributes: dict[str, str]) -> None: ...

    def text(self, text: str) -> None: ...

    def end(self) -> None: ...


def parse(passages: Iterator[Passage], handler: Handler, place: Place) -> Iterator[None]:
    """Pass a file to a handler, pausing after each passage. `place` is kept at the current line."""
    blocks = (passage.text for passage in passages)
    head = b""
    while len(head.lstrip()) < len(b"<!DOCTYPE") and (block := next(blocks, b"")):
        head += block
    start = head.lstrip()  # expat allows nothing before the declaration
    parser = _Parser(handler, place, head[: len(head) - len(start)].count(b"\n"))
    wrapped = not start.startswith((b"<?", b"<!"))
    parser.feed(f"<{WRAPPER}>".encode() * wrapped)
    for block in chain([start], blocks):
        parser.feed(block)
        yield
    parser.finish(wrapped)
    yield


class _Parser:
    def __init__(self, handler: Handler, place: Place, lines_before: int) -> None:
        self._handler, self._place, self._lines_before = handler, place, lines_before
        self._open: list[str] = []
        self._fed = self._expanded = self._nested_entities = 0
        self._entities: dict[str, str] = {}  # those that the file declares
        self._names_a_dtd = False
        self._unparsed = bytearray()  # the end of what was fed, from the current tag or before
        self._expat = parser = expat.ParserCreate("utf-8")  # whatever the file declares
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.NotStandaloneHandler = self._outside_dtd
        parser.EntityDeclHandler = self._declared_entity
        parser.SkippedEntityHandler = self._undeclared_entity
        parser.ExternalEntityRefHandler = self._outside_entity

    def feed(self, data: bytes, final: bool = False) -> None:
        self._fed += len(data)
        self._unparsed += data
        try:
            self._expat.Parse(data, final)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            if "amplification" in reason:
                raise self._error(EXPANDS) from None
            raise self._error(f"this is not well-formed XML: {reason}. {NOT_WELL_FORMED}") from None
        del self._unparsed[: max(self._position(), 0)]
        if not final and len(self._unparsed) > MAX_RECORD_BYTES:
            raise self._error(too_large("a tag or comment", MAX_RECORD_BYTES))

    def finish(self, wrapped: bool) -> None:
        if hasattr(self._expat, "SetReparseDeferralEnabled"):  # newer expat may still hold tags
            self._expat.SetReparseDeferralEnabled(False)
            self.feed(b"")
        if len(self._open) > wrapped:
            raise self._error(f"the file ends inside <{self._open[-1]}>. {NOT_WELL_FORMED}")
        self.feed(f"</{WRAPPER}>".encode() * wrapped, final=True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_NESTING:
            raise self._error(f"elements are nested deeper than the limit of {MAX_NESTING:,}.")
        if attributes and self._names_a_dtd:
            self._restore_entities(attributes)
        self._count(ELEMENT_COST + len(tag) + sum(map(len, attributes.values())))
        self._open.append(tag)
        if tag != WRAPPER:
            self._place.line = self._lines_before + self._expat.CurrentLineNumber
            self._handler.start(tag.rpartition(":")[2].lower(), tag, attributes)

    def _end(self, tag: str) -> None:
        self._open.pop()
        if tag != WRAPPER:
            self._handler.end()

    def _characters(self, text: str) -> None:
        self._count(len(text))
        self._handler.text(text)

    def _count(self, characters: int) -> None:
        self._expanded += characters
        if self._expanded > MAX_EXPANSION * self._fed + FREE_EXPANSION:
            raise self._error(EXPANDS)

    def _position(self) -> int:
        """Where expat is in `_unparsed`."""
        return self._expat.CurrentByteIndex - self._fed + len(self._unparsed)

    def _restore_entities(self, attributes: dict[str, str]) -> None:
        """Expat drops from an attribute, with no event, an entity that a DTD might declare.

        So the value is read again from the tag. An entity that HTML lacks too stays as written.
        """

        def replacement(entity: re.Match[str]) -> str:
            if entity[1] in self._entities:
                self._count(len(self._entities[entity[1]]))
                return unescape(self._entities[entity[1]])
            is_numbered = entity[1].startswith("#")
            return unescape(entity[0]) if is_numbered else html5.get(f"{entity[1]};", entity[0])

        tag = START_TAG.match(self._unparsed, self._position())
        if not tag or b"&" not in tag[1]:
            return
        for key, *quoted in ATTRIBUTE.findall(tag[1]):
            value = b"".join(quoted).decode()
            if not self._entities.keys() >= set(ENTITY.findall(value)):
                attributes[key.decode()] = ENTITY.sub(replacement, value)

    def _outside_dtd(self) -> int:
        self._names_a_dtd = True
        return 1  # carry on

    def _declared_entity(
        self, name: str, is_parameter: bool, value: str | None, *_: object
    ) -> None:
        """Older versions of expat overflow the stack on a long chain of entities."""
        self._nested_entities += bool(value and re.search(r"&[^#]", value))
        if self._nested_entities > MAX_NESTING:
            raise self._error(f"more than the limit of {MAX_NESTING:,} entities hold others.")
        if value is not None and not is_parameter:
            self._entities.setdefault(name, value)

    def _undeclared_entity(self, name: str, is_parameter: bool) -> None:
        """An entity that an outside DTD would declare. Those of HTML are known without it."""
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

    def _error(self, message: str) -> DataError:
        self._place.line = self._lines_before + self._expat.CurrentLineNumber
        return self._place.error(message)
