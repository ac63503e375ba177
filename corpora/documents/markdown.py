"""`markdown`: GitHub's Markdown, by pulldown-cmark, and then as the HTML that it stands for."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import pyromark

from corpora.documents import vocabularies as names
from corpora.documents.flow import Excerpt, Flow
from corpora.documents.front_matter import front_matter
from corpora.documents.html import read_page
from corpora.io.chunking import Passage, whole_text
from corpora.limits import MAX_WHOLE_FILE_BYTES

EXTENSIONS = (
    pyromark.Options.ENABLE_TABLES
    | pyromark.Options.ENABLE_FOOTNOTES
    | pyromark.Options.ENABLE_STRIKETHROUGH
    | pyromark.Options.ENABLE_TASKLISTS
)
# The starts of a line that make all that follows raw HTML, up to the closer beside each.
RAW_BLOCKS = {
    **{rf"<{name}(?=[\s>])": rf"</{name}>" for name in ("script", "style", "pre", "textarea")},
    "<!--": "-->",
    r"<\?": r"\?>",
    r"<!\[CDATA\[": r"\]\]>",
}
FOOTNOTE_LABEL = re.compile(r'<sup class="footnote-[\w-]+">(?:<a href="[^"]*">)?\d+(?:</a>)?</sup>')
# The row of hyphens under a header, and the rows below that.
TABLE = re.compile(r"^((?=.*\|)[ >|:]*+-[ |:-]*+\n)((?:.*\|.*+\n?)++)", re.M)
END_OF_CODE = re.compile(r" *(?:```|~~~)| {4}| *\t")  # a fence, or an indented line
BAR = re.compile(r"(?<!\\)\|")
TAG = re.compile(r"<(/?)([a-zA-Z][\w:.-]*+)[^<>]*>")
BLOCK_END = re.compile(r"</(?:p|li|h\d)>\n|</t[dh]>")
# Elements that hide no text if they are left open.
HARMLESS = (
    names.HTML_BLOCKS | names.HTML_INLINE | names.HTML_VOID | names.HTML_FORMATTING
) - names.HTML_LEFT_OUT - names.HTML_RAW_TEXT | names.RUBY_NOTES


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    source = re.sub(r"\r\n?", "\n", whole_text(passages, MAX_WHOLE_FILE_BYTES))
    length, settings = front_matter(source)
    flow.fields = {"title": None, **settings}
    body = TABLE.sub(_with_spare_cells_joined, _with_open_blocks_escaped(source[length:]))
    page = FOOTNOTE_LABEL.sub(_in_place_of_label, pyromark.html(body, options=EXTENSIONS))
    last_line = body.rstrip().rpartition("\n")[2]
    if page.endswith("</code></pre>\n") and not END_OF_CODE.match(last_line):
        flow.notify("a block of code is never closed, so the rest of the file is left out.")
    return read_page(_with_bare_tags_escaped(page) if "<" in body else page, flow, source)


def _in_place_of_label(label: re.Match[str]) -> str:
    return " " if label.string[label.end() : label.end() + 1].isalnum() else ""


def _with_spare_cells_joined(table: re.Match[str]) -> str:
    """The parser drops the cells of a row past the header's, so their bars are escaped."""
    width = len(re.findall("-+", table[1]))

    def joined(row: str) -> str:
        if row.count("|") < width:
            return row
        cells = BAR.split(row.rstrip())
        start, end = not cells[0].strip(" >"), len(cells) - (not cells[-1])
        last = start + width - 1
        cells[last:end] = ["\\|".join(cells[last:end])] if last < end else []
        return "|".join(cells)

    return table[1] + "\n".join(map(joined, table[2].split("\n")))


def _with_open_blocks_escaped(source: str) -> str:
    """Make text of a `<script>` or the like that starts a line, unless a closer comes next."""
    for opener, closer in RAW_BLOCKS.items() if "<" in source else ():
        pattern = rf"(?P<lead>^[ >*+\d.-]*+)?{opener}|(?P<closer>{closer})"
        marks = [*re.finditer(pattern, source, re.I | re.M), None]
        cuts = [
            mark.end("lead")
            for mark, following in pairwise(marks)
            if mark and mark["lead"] is not None and not (following and following["closer"])
        ]
        source = "\\".join(source[start:end] for start, end in pairwise([0, *cuts, len(source)]))
    return source


def _with_bare_tags_escaped(page: str) -> str:
    """Make text of a tag that is only mentioned, as in "a <script> tag" or "List<String>".

    One that would hide text must be closed in its paragraph, unless it starts a line.
    """
    closers = defaultdict(list)
    for tag in TAG.finditer(page):
        if tag[1] and tag[2].lower() not in HARMLESS:
            closers[tag[2].lower()].append(tag.start())
    block_ends = [*(found.start() for found in BLOCK_END.finditer(page)), len(page)]
    opened: set[str] = set()

    def escaped_if_bare(tag: re.Match[str]) -> str:
        name, at = tag[2].lower(), tag.start()
        if name in HARMLESS or tag[0].endswith("/>") or (tag[1] and name in opened):
            return tag[0]
        starts_line = not at or page[at - 1] == "\n"
        end = len(page) if starts_line else block_ends[bisect_left(block_ends, at)]
        if not tag[1] and bisect_left(closers[name], at) < bisect_left(closers[name], end):
            opened.add(name)
            return tag[0]
        return f"&lt;{tag[0][1:]}"

    return TAG.sub(escaped_if_bare, page)
