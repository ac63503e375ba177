"""The running text of a marked-up document, gathered from a parser's events.

A run of white space becomes one space, and the edge of a block becomes a blank line:

    <h1>A walk</h1><p>The <b>dog</b>\\n  ran.</p>      A walk\\n\\nThe dog ran.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.elements import Edge, Element, Mark, Role, escape_attribute
from corpora.errors import DataError
from corpora.io.chunking import Cutter, Passage, count_characters
from corpora.limits import MAX_NESTING, MAX_SENTENCE_BYTES, too_large

LONG_BLOCK = 512 << 10  # bytes past which a block is cut between two of its sentences
XML_NAME = re.compile(r"[^\W\d][\w.:-]*")
SPACE, BLANK_LINE = b" ", b"\n\n"


class Excerpt(NamedTuple):
    """Whole sentences of the text, and the edges of the elements among them."""

    passage: Passage
    marks: list[Mark]

    def annotate(self, batch: Batch) -> Batch:
        """The batch of this passage with its marks, and one sentence for each `<s>` element."""
        edges = [mark.position for mark in self.marks if mark.element.role is Role.SENTENCE]
        tokens = np.searchsorted(batch.spans()[0], edges)  # the first and the last + 1, in turn
        inside = np.searchsorted(tokens, batch.bounds, "left") % 2 == 1
        inside &= ~np.isin(batch.bounds, tokens)
        return replace(batch, bounds=batch.bounds[~inside], marks=self.marks)


class Flow:
    """Call `open`, `add` and `close` as the parser reads, and `take` what is whole."""

    def __init__(self, name: str, cutter: Cutter, keep_elements: bool) -> None:
        self.name = name
        self.line = 1  # of the file, which the parser keeps up to date
        self.elements: list[Element] = []  # those that are open, outermost first
        self._cutter, self._keep_elements = cutter, keep_elements
        self._text = bytearray()
        self._marks: list[Mark] = []
        self._origins: list[tuple[int, int]] = []  # as in Passage
        self._gap = b""  # what must come before any more text
        self._offset = 0  # characters that have been taken
        self._whole = 0, 0  # how much of the text, and of the marks, can be taken
        self._inline = 0  # how many of the open elements are inline
        self._opener: Element | None = None  # the element at whose start the current block began
        self._in_sentence = False
        self._asides: list[Flow] = []

    @property
    def in_block(self) -> bool:
        """Whether the current block has any text yet."""
        return bool(self._text) and self._gap != BLANK_LINE

    @property
    def ends_in_a_word(self) -> bool:
        """Whether the text so far ends in three letters."""
        last = self._text[-12:].decode(errors="ignore")[-3:]
        return len(last) == 3 and last.isalpha()

    def error(self, message: str) -> DataError:
        return DataError(f"{self.name}, line {self.line}: {message}")

    def add(self, text: str) -> None:
        data = text.replace("\0", " ").encode(errors="replace")
        if data[:1].isspace():
            self.part_words()
        if words := SPACE.join(data.split()):
            self._append(words)
            self._gap = SPACE if data[-1:].isspace() else b""

    def part_words(self) -> None:
        self._gap = self._gap or SPACE

    def join_words(self) -> None:
        """Take back the space that would come next, as at a line break within a word."""
        self._gap = b"" if self._gap == SPACE else self._gap

    def end_block(self) -> None:
        if self._in_sentence:
            return self.part_words()
        self._gap, self._opener = BLANK_LINE, None
        for aside in self._asides:
            self._splice(aside)
        self._asides.clear()
        if not self._inline:
            self._whole = len(self._text), len(self._marks)

    def open(self, name: str, attributes: Iterable[tuple[str, str | None]], role: Role) -> None:
        if len(self.elements) >= MAX_NESTING:
            raise self.error(f"elements are nested deeper than the limit of {MAX_NESTING:,}.")
        if role is not Role.INLINE:
            self.end_block()
        element = self._element(name, attributes, Role.INLINE if self._in_sentence else role)
        self.elements.append(element)
        self._inline += element.role is Role.INLINE
        self._in_sentence |= element.role is Role.SENTENCE
        self._opener = element if element.role is Role.BLOCK else self._opener
        self._mark(element, Edge.OPENING)

    def close(self, inline_after_all: bool = False) -> None:
        """Close the innermost element. One that was opened as a block may prove not to be one."""
        element = self.elements.pop()
        self._inline -= element.role is Role.INLINE
        if inline_after_all and element is self._opener:
            element.role = Role.INLINE
        opening = Mark(len(self._text), element, Edge.OPENING)
        if self._marks[-1:] == [opening] and element.role is not Role.SENTENCE:
            self._marks[-1] = opening._replace(edge=Edge.EMPTY)
        else:
            self._mark(element, Edge.CLOSING)
        self._in_sentence &= element.role is not Role.SENTENCE
        if element.role is not Role.INLINE:
            self.end_block()

    def milestone(self, name: str, attributes: Iterable[tuple[str, str | None]]) -> None:
        """An element with no content, such as a line break."""
        self._mark(self._element(name, attributes, Role.INLINE), Edge.EMPTY)

    def aside(self) -> "Flow":
        """A flow for a note, whose text will follow the current block and not interrupt it."""
        aside = Flow(self.name, self._cutter, self._keep_elements)
        self._asides.append(aside)
        return aside

    def take(self, final: bool = False) -> Excerpt | None:
        """The text that no later event can change, if there is any."""
        if final:
            while self.elements:
                self.close()
            self.end_block()
        length, marks = self._whole
        reopened: list[Mark] = []
        if not length and not marks:
            if (
                len(self._text) + sum(len(aside._text) for aside in self._asides)
                > MAX_SENTENCE_BYTES
            ):
                raise self.error(too_large("a sentence with its notes", MAX_SENTENCE_BYTES))
            if len(self._text) < LONG_BLOCK or self._in_sentence:
                return None
            length, self._opener = self._cutter(self._text[:-1], 0), None
            marks = sum(mark.position < length for mark in self._marks)
            marks, reopened = self._close_at_cut(length, marks)
        passage = Passage(bytes(self._text[:length]), self.name, 1, self._offset, self._origins)
        excerpt = Excerpt(passage, self._marks[:marks])
        self._offset += count_characters(passage.text)
        del self._text[:length]
        later = [mark._replace(position=mark.position - length) for mark in self._marks[marks:]]
        self._marks = reopened + later
        earlier = [(0, line) for at, line in self._origins if at <= length][-1:]
        self._origins = earlier + [(at - length, line) for at, line in self._origins if at > length]
        self._whole = 0, 0
        return excerpt

    def _append(self, words: bytes | bytearray) -> None:
        if self._text or self._offset:
            self._text += self._gap
        if not self._origins or self._origins[-1][1] != self.line:
            self._origins.append((len(self._text), self.line))
        self._text += words

    def _splice(self, aside: "Flow") -> None:
        aside.end_block()
        if aside._text:
            self._append(aside._text)
        start = len(self._text) - len(aside._text)
        self._marks += [mark._replace(position=start + mark.position) for mark in aside._marks]

    def _element(
        self, name: str, attributes: Iterable[tuple[str, str | None]], role: Role
    ) -> Element:
        written = ""
        if self._keep_elements:
            valid = {key: value or "" for key, value in attributes if XML_NAME.fullmatch(key)}
            written = "".join(f' {key}="{escape_attribute(value)}"' for key, value in valid.items())
        return Element(name, written, role)

    def _mark(self, element: Element, edge: Edge) -> None:
        wanted = self._keep_elements and XML_NAME.fullmatch(element.name)
        if wanted or element.role is Role.SENTENCE:
            self._marks.append(Mark(len(self._text), element, edge))

    def _close_at_cut(self, length: int, marks: int) -> tuple[int, list[Mark]]:
        """Close the inline elements that span a cut, and give the marks that reopen them."""
        spanning: list[Element] = []
        for _, element, edge in self._marks[:marks]:
            if element.role is Role.INLINE and edge is Edge.OPENING:
                spanning.append(element)
            elif element.role is Role.INLINE and edge is Edge.CLOSING:
                spanning.pop()
        self._marks[marks:marks] = [Mark(length, one, Edge.CLOSING) for one in reversed(spanning)]
        return marks + len(spanning), [Mark(0, one, Edge.OPENING) for one in spanning]
