"""`html`: the prose of a web page, from the tree that an HTML5 parser (Lexbor) builds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from selectolax.lexbor import LexborDocumentOptions, LexborHTMLParser, LexborNode

from corpora.documents import vocabularies as names
from corpora.documents.flow import LONG_BLOCK, Excerpt, Flow
from corpora.documents.html_repair import repaired
from corpora.elements import Role
from corpora.errors import DataError
from corpora.io.chunking import Passage, count_lines, whole_text
from corpora.io.encodings import decode_page
from corpora.io.pieces import Reading
from corpora.limits import MAX_PAGE_BYTES, MAX_TOKEN_BYTES, too_large


class Page(NamedTuple):
    text: bytes  # in UTF-8, with a blank line between blocks
    title: str | None


def page_text(content: bytes, charset: str | None = None, leave_out: Sequence[str] = ()) -> Page:
    """The prose of a page as it was served. `charset` is the label in its HTTP header."""
    if len(content) > MAX_PAGE_BYTES:
        raise DataError(too_large("a page", MAX_PAGE_BYTES))
    reading = Reading(leave_out=tuple(leave_out))
    flow = Flow("", lambda buffer, searched: 0, reading, lambda note: None)
    excerpts = filter(None, read_page(decode_page(content, charset).decode(), flow))
    return Page(b"".join(one.passage.text for one in excerpts), flow.fields["title"])


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    return read_page(whole_text(passages, MAX_PAGE_BYTES), flow)


def read_page(page: str, flow: Flow, source: str = "") -> Iterator[Excerpt | None]:
    """Pass a page to a flow. `source` is the file that it was made from, if it is not that file."""
    tree = LexborHTMLParser(repaired(page, flow.notify), options=LexborDocumentOptions.WO_EVENTS)
    title = tree.css_first("title:not(svg title)")
    flow.fields.setdefault("title", (title and " ".join(title.text().split())) or None)
    yield from _Walk(flow, source or page).over(tree.root)
    yield flow.take(final=True)


class _Walk:
    """Passes a tree to a flow, in the order of the page."""

    def __init__(self, flow: Flow, source: str) -> None:
        self._flow, self._source = flow, source
        self._path: list[str] = []  # the names of the open elements
        self._kept: list[bool] = []  # for each, whether the output will have its tags
        self._figures = 0  # how many of them are `svg` or `math`
        self._last = ""  # the line break or the link's end that came last, if nothing has since

    def over(self, node: LexborNode | None) -> Iterator[Excerpt | None]:
        flow, size = self._flow, 0  # the characters since the flow was last emptied
        parents: list[LexborNode] = []
        while node is not None or parents:
            if node is None:
                self._leave()
                node = parents.pop()
            elif (name := node.tag or "-") == "-text":
                text = node.text_content or ""
                if text.isascii() and text.isspace():
                    flow.part_words()
                else:
                    if len(text) > MAX_TOKEN_BYTES // 4:
                        self._find_line(text)
                    for start in range(0, len(text), LONG_BLOCK):
                        self._add(part := text[start : start + LONG_BLOCK])
                        if (size := size + len(part)) >= LONG_BLOCK:
                            size = 0
                            yield flow.take()
            elif name[0] != "-" and self._enter(name.lower(), node):
                parents.append(node)
                node = node.first_child
                continue
            node = node.next

    def _add(self, text: str) -> None:
        self._flow.add(text, raised="sup" in self._path[-2:])
        if self._last and not text.isspace():
            self._last = ""

    def _enter(self, name: str, node: LexborNode) -> bool:
        """Begin an element, and say whether its children are to be read."""
        flow, is_block = self._flow, name in names.HTML_BLOCKS
        if (
            flow.left_out.has(name)
            or name in names.HTML_LEFT_OUT
            or (self._figures and name in names.FIGURE_TEXT)
        ):
            if is_block and not self._figures:
                flow.end_block()
            elif name not in names.RUBY_NOTES:
                flow.keep_apart()
            return False
        attributes = node.attributes.items() if flow.reading.keep_elements else ()
        if name in names.HTML_VOID:
            if name == "hr" or name == self._last == "br":
                flow.end_block()
            elif name != "wbr":
                flow.part_words()
            flow.milestone(name, attributes)
            self._last = "br" if name == "br" else ""
            return False
        if name in names.FIGURES:
            flow.keep_apart()
            self._figures += 1
        elif name == self._last == "a":  # a menu, which only its style spaces out
            flow.part_words()
        self._path.append(name)
        is_implied = name in names.HTML_IMPLIED and not attributes
        self._kept.append(flow.reading.keep_elements and not self._figures and not is_implied)
        if self._kept[-1]:
            # In vertical output <s> is a sentence, so struck-out text takes its older name.
            name = "strike" if name == "s" else name
            flow.open(name, attributes, Role.BLOCK if is_block else Role.INLINE)
        elif is_block:
            flow.end_block()
        return True

    def _leave(self) -> None:
        name = self._path.pop()
        self._figures -= name in names.FIGURES
        self._last = "a" if name == "a" else self._last
        if self._kept.pop():
            self._flow.close()
        elif name in names.HTML_BLOCKS:
            self._flow.end_block()

    def _find_line(self, text: str) -> None:
        """The tree has no lines, so text that is long enough to pass a limit is looked for."""
        longest = max(text.split(), key=len, default="")
        if len(longest) > MAX_TOKEN_BYTES // 4 and (at := self._source.find(longest[:40])) >= 0:
            self._flow.line = count_lines(self._source[:at].encode()) + 1
