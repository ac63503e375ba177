"""`html`: the prose of a web page, by the standard library's parser."""

from collections import Counter
from collections.abc import Iterator
from html.parser import HTMLParser

from corpora.documents.flow import Excerpt, Flow
from corpora.documents.vocabularies import HTML_BLOCKS, HTML_LEFT_OUT, HTML_VOID, IMPLIED_ENDS
from corpora.elements import Role
from corpora.io.chunking import Passage
from corpora.limits import MAX_RECORD_BYTES, too_large

MOST_ALIKE = 8  # inline elements of one name that are open at once; old pages never close <font>
Attributes = list[tuple[str, str | None]]


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    page = Page(flow)
    for passage in passages:
        page.feed(passage.text.decode())
        if len(page.rawdata) > MAX_RECORD_BYTES:
            raise flow.error(too_large("a tag, comment or script", MAX_RECORD_BYTES))
        yield flow.take()
    page.close()
    yield flow.take(final=True)


class Page(HTMLParser):
    """Passes a page on to a flow, closing the elements that its author left open."""

    def __init__(self, flow: Flow, tracks_lines: bool = True) -> None:
        super().__init__()
        self._flow, self._tracks_lines = flow, tracks_lines
        self._open: list[str] = []
        self._counts: Counter[str] = Counter()
        self._hidden_from: int | None = None  # the depth of an element that is left out
        self._last = ""  # the line break or the link's end that came last, if nothing has since

    def close(self) -> None:
        if self.rawdata.startswith("<") and self.rawdata[1:2].strip():
            self.rawdata = ""  # a download that ends inside a tag; browsers drop that too
        super().close()

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """`<![...>` is a comment in HTML. Older Pythons fail on one that they do not know."""
        return self.parse_bogus_comment(i)

    def handle_data(self, data: str) -> None:
        if self._hidden_from is None:
            self._track_line()
            self._flow.add(data, raised="sup" in self._open[-2:])
            self._last = self._last if data.isspace() else ""

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        self._track_line()
        self._end_implied(tag)
        if tag in HTML_VOID:
            return self._void(tag, attrs)
        is_block = tag in HTML_BLOCKS
        if not is_block and self._counts[tag] >= MOST_ALIKE:
            return
        if self._hidden_from is None and tag in HTML_LEFT_OUT:
            self._hidden_from = len(self._open)
            if is_block:
                self._flow.end_block()
        if self._hidden_from is None:
            if tag == "a" and self._last == "a":  # a menu, which only its style spaces out
                self._flow.part_words()
            # In vertical output <s> is a sentence, so struck-out text takes its older name.
            name = "strike" if tag == "s" else tag
            self._flow.open(name, attrs, Role.BLOCK if is_block else Role.INLINE)
        elif self._counts[tag] >= MOST_ALIKE and len(self._open) > self._hidden_from:
            return
        self._open.append(tag)
        self._counts[tag] += 1

    def handle_endtag(self, tag: str) -> None:
        if self._counts[tag]:
            depth = len(self._open) - 1 - self._open[::-1].index(tag)
            closes_blocks = tag in HTML_BLOCKS or tag in HTML_LEFT_OUT
            if closes_blocks or HTML_BLOCKS.isdisjoint(self._open[depth:]):
                self._close_to(depth)
            self._last = "a" if tag == "a" else self._last
        elif tag in HTML_BLOCKS and self._hidden_from is None:
            self._flow.end_block()

    def _void(self, tag: str, attrs: Attributes) -> None:
        if self._hidden_from is not None:
            return
        if tag == "hr" or tag == self._last == "br":
            self._flow.end_block()
        elif tag != "wbr":
            self._flow.part_words()
        self._flow.milestone(tag, attrs)
        self._last = "br" if tag == "br" else ""

    def _end_implied(self, tag: str) -> None:
        """A block ends an open paragraph, a list item the item before it, and so on."""
        if tag not in HTML_BLOCKS:
            return
        ended = IMPLIED_ENDS.get(tag, ("p",))
        for depth in reversed(range(len(self._open))):
            if self._open[depth] in ended:
                self._close_to(depth)
            elif self._open[depth] in HTML_BLOCKS or self._open[depth] in HTML_LEFT_OUT:
                break

    def _close_to(self, depth: int) -> None:
        while len(self._open) > depth:
            self._counts[self._open.pop()] -= 1
            if self._hidden_from is None:
                self._flow.close()
            elif self._hidden_from == len(self._open):
                self._hidden_from = None

    def _track_line(self) -> None:
        if self._tracks_lines:
            self._flow.line = self.getpos()[0]
