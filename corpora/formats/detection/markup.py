"""Formats that show in a file's first characters, or in marks among its words."""

import re

from corpora.documents.vocabularies import HTML_BLOCKS, HTML_INLINE, HTML_VOID
from corpora.formats.detection.verdict import Verdict
from corpora.io.text_file import Sample

JSON_OBJECT = re.compile(rb'\s*\{\s*"(?:[^"\\\n]|\\.)*"\s*:')
JSON_ARRAY = re.compile(rb"\[" + JSON_OBJECT.pattern)
FIRST_CUE = re.compile(rb"WEBVTT(?:\s|\Z)|(?:\d+ *\n+)?\d+:\d+(?:[:,.]\d+)+ *--> *\d")
PROLOG = re.compile(rb"(?:\s|<!--.*?-->|<\?.*?\?>)*+", re.S)
START_TAG = re.compile(rb"<([A-Za-z_][\w:.-]*)(?:\s[^<>]*)?/?>")
END_TAG = re.compile(rb"</([A-Za-z_][\w:.-]*)\s*>")
WORD_TAG = re.compile(rb"<(?:\w+:)?(?:w|tok|token|word)\s[^<>=]*=")
HTML_NAMES = {name.encode() for name in HTML_BLOCKS | HTML_INLINE | HTML_VOID}
# Each is a kind of evidence. One kind alone may be a writer's habit in plain text.
MARKDOWN_SIGNS = [
    rb"\[[^][\n]+\]\([^()\s]+\)",
    rb"(?<![\w*])\*\*[^\s*](?:[^*\n]*[^\s*])?\*\*(?![\w*])",
    rb"(?m)^# \S",
    rb"(?m)^#{2,6} \S",
    rb"(?m)^```\w* *$",
    rb"(?m)^```\w* *\n(?:[^`\n].*\n|\n)+``` *$",
    rb"(?<![\w`])`[^\s`'][^`'\n]*`(?![\w`])",
    rb"(?m)^\|? *:?-{3,}:? *\|",
]
BYTES_PER_SIGN = 1_000  # with fewer signs than that, they are strays in a long text
LONGEST_WORD = 40  # bytes; a longer line with no space is a sentence in a script that has none


def by_opening(sample: Sample, named: str | None) -> str | None:
    """The format, if the file begins as only that one does. `named` is its extension's."""
    text = sample.text.lstrip()
    if FIRST_CUE.match(text):
        return "subtitles"
    if named == "markdown":  # which may begin with HTML or with an example
        return None
    if JSON_OBJECT.match(text) or JSON_ARRAY.match(text) or _is_mostly_json(sample):
        return "jsonl"
    if not text.startswith(b"<"):
        return None
    body = text[PROLOG.match(text).end() :]  # type: ignore[union-attr]
    if re.match(rb"(?i)<!doctype\s+html|<html[\s>]", body):
        return "html"
    if named in ("html", "vertical"):
        return named
    if _is_vertical(sample, needs_tabs=named == "xml" or text.startswith(b"<?xml")):
        return "vertical"
    if named == "xml" or text.startswith(b"<?xml") or body.startswith(b"<!DOCTYPE"):
        return "xml"
    opened = [name.lower() for name in START_TAG.findall(body)]
    if not START_TAG.match(body) or not (_closes_an_element(body, opened) or _opens_blocks(body)):
        return None
    known = sum(name in HTML_NAMES for name in opened)
    return "html" if opened[0] in HTML_NAMES and known >= 0.8 * len(opened) else "xml"


def _closes_an_element(body: bytes, opened: list[bytes]) -> bool:
    """Prose about markup has words after an end tag; markup has a line end or another tag."""
    closed = re.findall(END_TAG.pattern + rb"[ \t]*(?=[<\n]|\Z)", body)
    return not set(opened).isdisjoint(name.lower() for name in closed)


def _opens_blocks(body: bytes) -> bool:
    found = re.match(START_TAG.pattern + rb"\s*" + START_TAG.pattern, body)
    return found is not None and all(
        name.lower().decode() in HTML_BLOCKS for name in found.groups()
    )


def _is_mostly_json(sample: Sample) -> bool:
    """So that a crawl whose first line is damaged gets that format's error."""
    lines = [line for line in sample.lines() if line.strip()]
    records = sum(bool(JSON_OBJECT.match(line)) for line in lines)
    return 2 * records > len(lines)


def _is_vertical(sample: Sample, needs_tabs: bool) -> bool:
    """Whether each line is one tag or one token."""
    from corpora.formats.vertical import TAG_LINE

    lines = [line.rstrip() for line in sample.lines() if line.strip()]
    is_tag = [bool(TAG_LINE.fullmatch(line.lstrip())) for line in lines]
    rows = [line for line, tag in zip(lines, is_tag, strict=True) if not tag]
    if not rows or not is_tag[0] or any(END_TAG.search(row.partition(b"\t")[0]) for row in rows):
        return False
    if not re.search(rb"</|<(?:s|p|text|doc)[ >]", sample.text):
        return False
    tokens = sum(_is_token_row(row, needs_tabs) for row in rows)
    return tokens >= 0.75 * len(rows)


def _is_token_row(row: bytes, needs_tab: bool) -> bool:
    word, tab, _ = row.partition(b"\t")
    if tab:
        return 1 <= len(word.split()) <= 3
    return not needs_tab and b" " not in word and len(word) <= LONGEST_WORD


def is_vertical_corpus(sample: Sample) -> bool:
    return sample.text.lstrip().startswith(b"<") and _is_vertical(sample, needs_tabs=True)


def is_xml_corpus(sample: Sample, named: str | None) -> bool:
    """Whether a corpus is XML with an element for each word, or is TEI and may be so."""
    if not sample.text.lstrip().startswith(b"<") or is_vertical_corpus(sample):
        return False
    return bool(WORD_TAG.search(sample.text)) or (b"<TEI" in sample.text and named != "vertical")


def by_marks_in_prose(sample: Sample, named: str | None) -> Verdict:
    """Markdown, or else prose, with a hint if it seems to hold markup."""
    counts = [len(re.findall(sign, sample.text)) for sign in MARKDOWN_SIGNS]
    is_dense = sum(counts) * BYTES_PER_SIGN >= len(sample.text)
    if is_dense and sum(map(bool, counts)) > 1 and named is None:
        return Verdict("markdown")
    closed = [name for name in END_TAG.findall(sample.text) if name.lower() in HTML_NAMES]
    if len(closed) * BYTES_PER_SIGN >= len(sample.text):
        return Verdict("text", "read as prose, but it holds tags; --from html leaves them out.")
    if is_dense:
        return Verdict("text", "read as prose; if it is Markdown, add --from markdown.")
    return Verdict("text")
