"""`markdown`: GitHub's Markdown, by cmark-gfm, and then as the HTML that it stands for."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from cmarkgfm.cmark import Options, markdown_to_html_with_extensions

from corpora.documents import vocabularies as names
from corpora.documents.flow import Excerpt, Flow
from corpora.documents.front_matter import front_matter
from corpora.documents.html import read_page
from corpora.io.chunking import Passage, whole_text
from corpora.limits import MAX_WHOLE_FILE_BYTES

EXTENSIONS = ["table", "strikethrough", "tasklist"]
# The starts of a line that make all that follows raw HTML, up to the closer beside each.
RAW_BLOCKS = {
    **{rf"<{name}(?=[\s>])": rf"</{name}>" for name in ("script", "style", "pre", "textarea")},
    "<!--": "-->",
    r"<\?": r"\?>",
    r"<!\[CDATA\[": r"\]\]>",
}
FOOTNOTE = re.compile(r"^ {0,3}\[\^([^\s\[\]]+)\]: *", re.M)
CODE_OR_LABEL = re.compile(r"<code[^<>]*>[^<]*|\[\^([^\s\[\]<]+)\]")
TAG = re.compile(r"<(/?)([a-zA-Z][\w:.-]*+)[^<>]*>")
BLOCK_END = re.compile(r"</(?:p|li|t[dh]|h\d)>\n")
# Elements that hide no text if they are left open.
HARMLESS = (
    names.HTML_BLOCKS | names.HTML_INLINE | names.HTML_VOID | names.HTML_FORMATTING
) - names.HTML_LEFT_OUT - names.HTML_RAW_TEXT | names.RUBY_NOTES


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    source = re.sub(r"\r\n?", "\n", whole_text(passages, MAX_WHOLE_FILE_BYTES))
    length, settings = front_matter(source)
    flow.fields = {"title": None, **settings}
    body = _with_open_blocks_escaped(source[length:])
    # The parser would drop a note that nothing refers to. An item of a list has the same layout.
    labels, body = set(FOOTNOTE.findall(body)), FOOTNOTE.sub("-   ", body)
    page = markdown_to_html_with_extensions(body, Options.CMARK_OPT_UNSAFE, EXTENSIONS)
    if "[^" in page:
        page = CODE_OR_LABEL.sub(lambda found: _unless_a_label(found, labels), page)
    return read_page(_with_bare_tags_escaped(page) if "<" in body else page, flow, source)


def _unless_a_label(found: re.Match[str], labels: set[str]) -> str:
    """A footnote's label is dropped. `[^a-z]` is none, unless a note has that name."""
    is_label = found[1] and (found[1] in labels or found[1].isdigit())
    return " " * found.string[found.end() : found.end() + 1].isalnum() if is_label else found[0]


def _with_open_blocks_escaped(source: str) -> str:
    """Make text of a `<script>` or the like that starts a line, if nothing closes it."""
    for opener, closer in RAW_BLOCKS.items() if "<" in source else ():
        closed = max((found.end() for found in re.finditer(closer, source, re.I)), default=0)
        pattern = rf"(?im)^[ >*+\d.-]*+(?={opener})"
        source = source[:closed] + re.sub(pattern, r"\g<0>\\", source[closed:])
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
