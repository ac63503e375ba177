"""`markdown`: CommonMark with tables, by markdown-it, and then as the HTML that it stands for."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt

from corpora.documents.flow import Excerpt, Flow
from corpora.documents.html import Page
from corpora.io.chunking import Passage, whole_text
from corpora.limits import MAX_MARKDOWN_NESTING

# YAML or TOML settings at the top of a page. The first key tells them from a ruled line.
FRONT_MATTER = re.compile(r"(---|\+\+\+) *\n(?=[\w-]+ *[:=]).*?\n(?:\1|\.\.\.) *(?:\n|\Z)", re.S)
# Extensions that markdown-it would leave as text: a task's box, and a footnote's label.
TASK_BOX = re.compile(r"\A\[[ xX]\] ")
FOOTNOTE_LABEL = re.compile(r"\[\^[\w-]+\]:?")


def read(passages: Iterator[Passage], flow: Flow) -> Iterator[Excerpt | None]:
    source = re.sub(r"\r\n?", "\n", whole_text(passages))
    if settings := FRONT_MATTER.match(source):
        source = "\n" * settings[0].count("\n") + source[settings.end() :]
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_MARKDOWN_NESTING})
    parser.enable(["table", "strikethrough"])
    page = Page(flow, tracks_lines=False)
    for token in parser.parse(FOOTNOTE_LABEL.sub("", source)):
        flow.line = token.map[0] + 1 if token.map else flow.line
        if token.level >= MAX_MARKDOWN_NESTING - 1:  # where markdown-it drops the rest
            raise flow.error(f"blocks are nested deeper than the limit of {MAX_MARKDOWN_NESTING}.")
        if token.children and token.children[0].type == "text":
            token.children[0].content = TASK_BOX.sub("", token.children[0].content)
        page.feed(parser.renderer.render([token], parser.options, {}))
        if token.hidden:  # the edge of a paragraph in a tight list, which has no tag
            flow.end_block()
    page.close()
    yield flow.take(final=True)
