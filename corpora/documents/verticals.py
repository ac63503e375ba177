"""The documents of a `vertical` file: its outermost `<text>` and `<doc>` elements."""

import re
from collections.abc import Iterator
from html import unescape

from corpora.batch import Id, Streamed
from corpora.documents.records import Record, Records
from corpora.formats.vertical import TAG_LINE
from corpora.io.chunking import Passage

EDGE = re.compile(rb"(?i)<(?<![^\n]<)(/?)(?:text|doc)(?: [^\t\n<]*)?(?<!/)>\n")
ID = re.compile(rb"""\s(?:xml:)?id\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")


def read(passages: Iterator[Passage]) -> Iterator[Records | tuple[Streamed, Record]]:
    """Runs of whole documents, and the parts of those that do not fit in one tidy passage.

    Tokens outside any document are parts of a document with no id, as a whole file's are.
    """
    part: Streamed | None = None  # the document that the last stretch belonged to, if it may go on
    for stretches in _stretches(passages):
        run: list[Record] = []
        for record, begins, ends in stretches:
            if record.id is not None and begins:
                part = None if ends else Streamed(record.id)
            elif record.id is None and (part is None or part.id is not None):
                part = Streamed(None) if _has_tokens(record.text) else None
            if part is None:
                run.append(record)
                continue
            if run:
                yield Records(run, [], record.line)
                run = []
            yield part, record
        if run:
            yield Records(run, [], run[-1].next_line)


def _stretches(passages: Iterator[Passage]) -> Iterator[list[tuple[Record, bool, bool]]]:
    """Each passage, cut at the edges of documents, and whether each stretch begins and ends one."""
    depth = number = 0
    id: Id | None = None
    for passage in passages:
        text, found = passage.text, []
        start, line, begins = 0, passage.line, False
        for edge in [*EDGE.finditer(text), None]:
            opens, closes = bool(edge and not edge[1]), bool(edge and edge[1] and depth)
            depth += opens - closes
            if edge and not (opens and depth == 1) and not (closes and depth == 0):
                continue
            end = len(text) if edge is None else edge.start() if opens else edge.end()
            if end > start:
                next_line = line + text.count(b"\n", start, end)
                found.append((Record(id, text[start:end], line, next_line), begins, closes))
                start, line = end, next_line
            if edge:
                number, begins = number + opens, opens
                id = _id(edge[0]) or number if opens else None
        yield found


def _id(tag: bytes) -> str:
    found = ID.search(tag)
    return unescape(b"".join(found.groups(b"")).decode(errors="replace")) if found else ""


def _has_tokens(text: bytes) -> bool:
    return any(not TAG_LINE.fullmatch(line[0]) for line in re.finditer(rb"[^\n]+", text))
