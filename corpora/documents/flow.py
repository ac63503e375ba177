"""The running text of a marked-up document, gathered from a parser's events.

A run of white space becomes one space, and the edge of a block becomes a blank line:

    <h1>A walk</h1><p>The <b>dog</b>\\n  ran.</p>      A walk\\n\\nThe dog ran.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from corpora.batch import NO_FIELDS, Batch, Fields
from corpora.documents.fields import chosen
from corpora.elements import Edge, Element, Mark, Role, escape_attribute
from corpora.errors import DataError
from corpora.io.chunking import Cutter, Passage, count_characters
from corpora.io.pieces import Reading
from corpora.limits import MAX_NESTING, MAX_SENTENCE_BYTES, too_large

LONG_BLOCK = 512 << 10  # bytes past which a block is cut between two of its sentences
XML_NAME = re.compile(r"[^\W\d][\w.:-]*")
SPACE, BLANK_LINE = b" ", b"\n\n"
CLOSERS = "\"')]’”»"
# Vertical output puts each document in a <text>, and its readers allow no other inside that.
INNER_TEXT = "subtext"
Value = TypeVar("Value")


class Excerpt(NamedTuple):
    """Whole sentences of the text, and the edges of the elements among them."""

    passage: Passage
    marks: list[Mark]
    changes: list[tuple[int, Fields]]  # from each of these bytes on, the sentences' own fields

    def annotate(self, batch: Batch) -> Batch:
        """The batch of this passage with its marks, and one sentence for each `<s>` element."""
        edges = [mark.position for mark in self.marks if mark.element.role is Role.SENTENCE]
        tokens = np.searchsorted(batch.spans()[0], edges)  # the first and the last + 1, in turn
        inside = np.searchsorted(tokens, batch.bounds, "left") % 2 == 1
        inside &= ~np.isin(batch.bounds, tokens)
        batch = replace(batch, bounds=batch.bounds[~inside], marks=self.marks)
        if not self.changes or not len(batch.starts):
            return batch
        starts = batch.spans()[0][np.minimum(batch.bounds[:-1], len(batch.starts) - 1)]
        latest = np.searchsorted([at for at, _ in self.changes], starts, "right")
        fields = [NO_FIELDS, *(fields for _, fields in self.changes)]
        return replace(batch, sentence_fields=[fields[index] for index in latest.tolist()])


class Place:
    """Where a parser is in its file."""

    def __init__(self, name: str) -> None:
        self.name, self.line = name, 1

    def error(self, message: str) -> DataError:
        return DataError(f"{self.name}, line {self.line}: {message}" if self.name else message)


class LeftOut:
    """The elements that the user asked to leave out, and which of them the file has."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._met = {name.strip("<> ").rpartition(":")[2].lower(): False for name in names}

    def has(self, name: str) -> bool:
        if name not in self._met:
            return False
        self._met[name] = True
        return True

    def never_met(self) -> list[str]:
        return [name for name, met in self._met.items() if not met]


class Flow(Place):
    """Call `open`, `add` and `close` as the parser reads, and `take` what is whole."""

    def __init__(
        self, name: str, cutter: Cutter, reading: Reading, notify: Callable[[str], None]
    ) -> None:
        super().__init__(name)
        self.reading, self.notify = reading, notify
        self.left_out = LeftOut(reading.leave_out)
        self.fields: dict[str, str | None] = {}  # of the document; set them before any text
        self.elements: list[Element] = []  # those that are open, outermost first
        self._cutter, self._keep_elements = cutter, reading.keep_elements
        self._text = bytearray()
        self._marks: list[Mark] = []
        self._origins: list[tuple[int, int]] = []  # as in Passage
        self._changes: list[tuple[int, Fields]] = []  # as in Excerpt
        self._gap = b""  # what must come before any more text
        self._apart = False  # a space must too, if letters or digits would otherwise touch
        self._after_raised_digit = False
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
    def is_empty(self) -> bool:
        return not self._text and not self._offset

    @property
    def ends_in_a_stop(self) -> bool:
        return self._last(3).rstrip(CLOSERS).endswith((".", "?", "!"))

    def add(self, text: str, raised: bool = False) -> None:
        """More text. It is `raised` if it stands in a superscript."""
        data = text.replace("\0", " ").encode(errors="replace")
        if data[:1].isspace() or (self._apart and (self._last(1) + text[:1]).isalnum()):
            self.part_words()
        elif raised and text[:1].isdigit() and _are_letters(self._last(3), 3):
            self.part_words()  # a footnote's number, unlike the power in x² or km²
        elif self._after_raised_digit and _are_letters(text[:2], 2):
            self.part_words()  # the number of a note or a verse, unlike that in ¹⁴C
        if words := SPACE.join(data.split()):
            self._apart, self._after_raised_digit = False, raised and text[-1].isdigit()
            self._append(words)
            self._gap = SPACE if data[-1:].isspace() else b""

    def part_words(self) -> None:
        self._gap = self._gap or SPACE

    def keep_apart(self) -> None:
        """Let no word run on into the next. Punctuation may still follow with no space."""
        self._apart = True

    def join_words(self) -> None:
        """Take back the space that would come next, as at a line break within a word."""
        self._gap = b"" if self._gap == SPACE else self._gap
        self._apart = False

    def describe(self, fields: Fields) -> None:
        """Give fields of their own to the sentences that start from here on."""
        self._changes.append((len(self._text), fields))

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
        is_empty = self._marks and self._marks[-1] == (len(self._text), element, Edge.OPENING)
        if is_empty and element.role is not Role.SENTENCE:
            self._marks[-1] = self._marks[-1]._replace(edge=Edge.EMPTY)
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
        aside = Flow(self.name, self._cutter, self.reading, self.notify)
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
        changes = [(at, self._carried(fields)) for at, fields in self._changes if at < length]
        excerpt = Excerpt(passage, self._marks[:marks], changes)
        self._offset += count_characters(passage.text)
        del self._text[:length]
        later = [mark._replace(position=mark.position - length) for mark in self._marks[marks:]]
        self._marks = reopened + later
        self._origins, self._changes = _after(self._origins, length), _after(self._changes, length)
        self._whole = 0, 0
        return excerpt

    def _carried(self, own: Fields) -> Fields:
        return chosen({**self.fields, **own}, self.reading.carry)

    def _last(self, characters: int) -> str:
        return self._text[-4 * characters :].decode(errors="ignore")[-characters:]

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
        return Element(INNER_TEXT if name.lower() == "text" else name, written, role)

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


def _are_letters(text: str, count: int) -> bool:
    return len(text) == count and text.isalpha()


def _after(changes: list[tuple[int, Value]], length: int) -> list[tuple[int, Value]]:
    """Values that each hold from some byte on, for the text that follows the first `length`."""
    current = [(0, value) for at, value in changes if at <= length][-1:]
    return current + [(at - length, value) for at, value in changes if at > length]
