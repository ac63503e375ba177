"""The documents of a `vertical` file: its outermost `<text>` and `<doc>` elements."""

import re
from collections.abc import Iterator, Sequence
from html import unescape

from corpora.batch import NO_FIELDS, Id, Streamed
from corpora.documents.fields import chosen
from corpora.documents.records import Record, Records
from corpora.formats.vertical import TAG_LINE
from corpora.io.chunking import Passage

EDGE = re.compile(rb"(?i)<(?<![^\n]<)(/?)(?:text|doc)(?: [^\t\n<]*)?(?<!/)>\n")
ATTRIBUTE = re.compile(r"""\s([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
ID_NAMES = ("id", "xml:id")


def read(
    passages: Iterator[Passage], carry: Sequence[str] = ()
) -> Iterator[Records | tuple[Streamed, Record]]:
    """Runs of whole documents, and the parts of those that do not fit in one tidy passage.

    Tokens outside any document are parts of a document with no id, as a whole file's are.
    """
    part: Streamed | None = None  # the document that the last stretch belonged to, if it may go on
    for stretches in _stretches(passages, carry):
        run: list[Record] = []
        for record, begins, ends in stretches:
            if record.id is not None and begins:
                part = None if ends else Streamed(record.id, record.fields)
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


def _stretches(
    passages: Iterator[Passage], carry: Sequence[str]
) -> Iterator[list[tuple[Record, bool, bool]]]:
    """Each passage, cut at the edges of documents, and whether each stretch begins and ends one."""
    depth = number = 0
    id: Id | None = None
    fields = NO_FIELDS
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
                record = Record(id, text[start:end], line, next_line, fields)
                found.append((record, begins, closes))
                start, line = end, next_line
            if edge:
                number, begins = number + opens, opens
                attributes = _attributes(edge[0])
                id = attributes.get("id") or attributes.get("xml:id") or number if opens else None
                fields = chosen(attributes, carry, but=ID_NAMES) if opens else NO_FIELDS
        yield found


def _attributes(tag: bytes) -> dict[str, str]:
    found = ATTRIBUTE.findall(tag.decode(errors="replace"))
    return {name: unescape("".join(quoted)) for name, *quoted in found}


def _has_tokens(text: bytes) -> bool:
    return any(not TAG_LINE.fullmatch(line[0]) for line in re.finditer(rb"[^\n]+", text))
