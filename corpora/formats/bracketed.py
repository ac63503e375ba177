"""`bracketed`: Penn Treebank trees, read for their words and tags."""

import re
from codecs import BOM_UTF8

from corpora.batch import Batch
from corpora.formats.annotated import Annotated
from corpora.io.chunking import Passage, after_last_line, excerpt
from corpora.kernels.columns import Column, ints
from corpora.limits import MAX_NESTING

PART = re.compile(
    rb"""
      (?P<leaf> \( \s*+ (?P<tag> [^\s()]++) \s++ (?P<word> [^\s()]++) \s*+ \) )
    | (?P<open> \( \s*+ (?P<label> [^\s()]*+) )
    | (?P<close> \) )
    | [^\s()]++
    """,
    re.VERBOSE,
)
# Lines between trees: the Treebank's copyright notice, comments and SGML.
NOTE = re.compile(rb"(?<![^\r\n])(?:\*x\*|#|%%|;;|<)[^\r\n]*")
TRACE = b"-NONE-"
UNCLOSED = 'the tree that starts here is never closed. Add the missing ")".'


class TreeCutter:
    """Cuts one file at the last line end that is outside every bracket."""

    def __init__(self) -> None:
        self._counted = 0  # bytes of the buffer whose brackets are in the depth
        self._depth = 0

    def __call__(self, buffer: bytearray, searched: int) -> int:
        cut = 0
        for line in buffer[self._counted : after_last_line(buffer, searched)].splitlines(True):
            self._counted += len(line)
            if self._depth or not NOTE.match(line.removeprefix(BOM_UTF8)):
                self._depth += line.count(b"(") - line.count(b")")
            if not 0 < self._depth <= MAX_NESTING:  # whole, or fit for the parser to refuse
                cut = self._counted
        self._counted -= cut
        return cut


def parse(passage: Passage) -> Annotated:
    """The leaves of each tree, without traces."""
    text = passage.text
    spans: list[tuple[int, ...]] = []
    bounds = [0]
    depth = root = position = 0
    while part := PART.search(text, position):
        position = part.end()
        if part["leaf"]:
            if part["tag"] != TRACE:
                spans.append(part.span("word") + part.span("tag"))
        elif part["open"]:
            if depth == 0:
                root = part.start()
            elif not part["label"] and text[part.start() - 1] in b"\r\n":  # the next tree's root
                raise passage.error(root, UNCLOSED)
            depth += 1
            if depth > MAX_NESTING:
                message = f"a tree is nested deeper than the limit of {MAX_NESTING:,}."
                raise passage.error(root, message)
        elif part["close"] and depth:
            depth -= 1
        elif depth == 0 and (note := NOTE.match(text, part.start())):
            position = note.end()
        else:
            message = f'expected a tree or "(TAG word)" but found {excerpt(part[0])}.'
            raise passage.error(part.start(), message)
        if depth == 0 and len(spans) > bounds[-1]:
            bounds.append(len(spans))
    if depth:
        raise passage.error(root, UNCLOSED)
    starts, ends, tag_starts, tag_ends = ints(ints(spans).reshape(-1, 4).T)
    return Annotated(Batch(text, starts, ends, ints(bounds)), Column(text, tag_starts, tag_ends))
