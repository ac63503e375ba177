"""Where the words and the sentences of an XML file break, by the names of its elements."""

from dataclasses import dataclass

from corpora.documents import vocabularies as names
from corpora.documents.flow import LONG_BLOCK, Flow
from corpora.elements import Role


@dataclass
class _Open:
    """An element that has not been closed."""

    name: str
    flow: Flow  # where its text goes
    role: Role = Role.BLOCK
    has_text: bool = False  # of its own, so that an unknown element in it is inline
    guessed: bool = False  # its name did not tell its role
    joins: bool = False  # it is a line break within a word
    is_raised: bool = False  # it is a superscript, or inside one


class Layout:
    """Passes tags and text on to a flow.

    Each is acted on when the next tag comes, since the text after an unknown element tells whether
    it was a block: `<name>Ann</name> left` goes on, and `<title>Rain</title>It fell` does not.
    """

    def __init__(self, flow: Flow) -> None:
        self._flow = flow
        self._open = [_Open("", flow)]
        self._closed: _Open | None = None  # the element whose end tag came last
        self._text: list[str] = []  # since the last tag
        self._held = 0  # its length
        self._joining = False  # no text has come since a line break within a word

    def start(self, name: str, tag: str, attributes: dict[str, str]) -> None:
        sibling = self._closed if not self._text else None
        self.settle()
        parent = self._open[-1]
        flow = parent.flow
        is_aside = name in names.NOTES or (name in names.DIRECTIONS and not flow.ends_in_a_stop)
        if is_aside and flow.in_block:
            flow.keep_apart()
            flow = flow.aside()
        role = _known_role(name)
        element = _Open(name, flow, role or (Role.INLINE if parent.has_text else Role.BLOCK))
        element.guessed = role is None
        element.has_text = element.role is not Role.BLOCK or name in names.PARAGRAPHS
        element.joins = name in names.BREAKS and attributes.get("break") == "no"
        element.is_raised = parent.is_raised or _is_superscript(name, attributes)
        if element.joins:
            flow.join_words()
        elif name in names.SPACED or (sibling and sibling.guessed):
            flow.part_words()
        elif name in names.CITATIONS or name in names.LINKS:
            flow.keep_apart()
        flow.line = self._flow.line
        flow.open(tag, attributes.items(), element.role)
        self._open.append(element)

    def text(self, text: str) -> None:
        self._text.append(text)
        self._held += len(text)
        if self._held > LONG_BLOCK:
            self.settle()

    def end(self) -> None:
        self.settle()
        self._closed = self._open.pop()

    def omit(self, name: str) -> None:
        if name not in names.WITHIN_WORDS:
            self.settle()
            self._open[-1].flow.keep_apart()

    def settle(self) -> None:
        """Pass on the last end tag, and the text after it."""
        text, parent = "".join(self._text), self._open[-1]
        self._text.clear()
        self._held = 0
        if element := self._closed:
            goes_on = element.guessed and _goes_on(text)
            element.flow.close(inline_after_all=goes_on)
            parent.has_text |= goes_on
            self._joining |= element.joins
            if element.name in names.VERSE_LINES:
                parent.flow.part_words()
            elif element.name in names.CITATIONS or element.name in names.WORDS:
                parent.flow.keep_apart()
            self._closed = None
        if text := text.lstrip() if self._joining else text:
            self._joining = False
            parent.flow.add(text, parent.is_raised)
            parent.has_text |= not text.isspace()


def _known_role(name: str) -> Role | None:
    if name in names.SENTENCES:
        return Role.SENTENCE
    if name in names.XML_BLOCKS or name in names.NOTES or name in names.DIRECTIONS:
        return Role.BLOCK
    return Role.INLINE if name in names.XML_INLINE or name in names.SPACED else None


def _is_superscript(name: str, attributes: dict[str, str]) -> bool:
    return name in ("sup", "superscript") or (name == "hi" and "sup" in attributes.get("rend", ""))


def _goes_on(text: str) -> bool:
    """Whether the text after an element continues that element's sentence."""
    first = text.lstrip()[:1]
    return text == " " if not first else not first.isupper()
