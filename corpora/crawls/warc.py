"""`warc`: a web archive, or its text as WET. Each page is a document, with its address as the id.

Records are cut out here by their lengths, so that their bytes can be copied, a limit is met as
they unpack, and a file that is cut short is noticed. warcio reads their headers and HTTP.
"""

import re
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from corpora.batch import NO_FIELDS, Fields
from corpora.crawls.pieces import Parser
from corpora.documents.fields import chosen
from corpora.documents.html import page_text
from corpora.documents.records import Record, Records
from corpora.errors import DataError
from corpora.extras import require
from corpora.formats.plain import Splitter
from corpora.io import streams
from corpora.io.chunking import excerpt
from corpora.io.encodings import decode_page
from corpora.io.originals import Lines
from corpora.io.pieces import Piece, Reading
from corpora.limits import MAX_RECORD_BYTES, too_large

CONTENT_RECORDS = ("response", "resource", "conversion")  # the kinds that are documents
HTML_TYPES = ("text/html", "application/xhtml+xml")
MAX_HEADER_BYTES = 1 << 20
BLANK_LINE = re.compile(rb"\r?\n\r?\n")
LENGTH = re.compile(rb"(?im)^content-length:[ \t]*(\d{1,18})[ \t]*\r?$")
RECORD_END = b"\r\n\r\n"


class _Entry(NamedTuple):
    """A record, as it is stored and as it is to be read."""

    raw: bytes
    address: str | None
    is_document: bool
    body: bytes = b""  # empty unless it is text or HTML
    is_html: bool = False
    charset: str | None = None
    fields: Fields = NO_FIELDS
    fault: str = ""


def pieces(stream: streams.Stream, prose: Splitter, reading: Reading) -> Iterator[Piece]:
    """A document's request and metadata, which lie beside it, count as a part of it."""
    parser = Parser(stream.name, "record", prose, reading)
    groups: list[list[_Entry]] = []
    first, size = 1, 0

    def piece() -> Piece:
        parse = partial(parser.parse, partial(_records, groups, first, parser, reading))
        raws = [entry.raw for group in groups for entry in group] * reading.keep_originals
        edges = np.fromiter(accumulate(map(len, raws), initial=0), np.int64)
        return Piece(parse, original=Lines(b"".join(raws), first, edges))

    try:
        for entry in _entries(stream, parser, reading):
            if not (groups and _belongs(entry, groups[-1]) and size < MAX_RECORD_BYTES):
                if size >= streams.BLOCK_BYTES:
                    yield piece()
                    first, groups, size = first + sum(map(len, groups)), [], 0
                groups.append([])
            groups[-1].append(entry)
            size += max(len(entry.raw), len(entry.body))
    except DataError:
        if groups:
            yield piece()
        raise
    yield piece()


def with_header(record: bytes, name: str, value: bytes) -> bytes:
    """A record with one more header. Its digests cover only its content, and so still hold."""
    end = BLANK_LINE.search(record).start()  # type: ignore[union-attr]
    if re.search(rb"(?im)^%b:" % re.escape(name.encode()), record[:end]):
        raise KeyError(name)
    return b"%b\r\n%b: %b%b" % (record[:end], name.encode(), value, record[end:])


def is_document(record: bytes) -> bool:
    header = record[: BLANK_LINE.search(record).start()]  # type: ignore[union-attr]
    found = re.search(rb"(?im)^warc-type:[ \t]*(\w+)", header)
    return found is not None and found[1].decode().lower() in CONTENT_RECORDS


def _belongs(entry: _Entry, group: list[_Entry]) -> bool:
    if entry.address is None or entry.address != group[0].address or len(group) > 8:
        return False
    return not (entry.is_document and any(one.is_document for one in group))


def _entries(stream: streams.Stream, parser: Parser, reading: Reading) -> Iterator[_Entry]:
    loader = require("warcio.recordloader", "warc", "reading WARC").ArcWarcRecordLoader(False)
    for raw in _cut(stream.content(), parser, reading.skip_bad):
        if raw is None:
            yield _Entry(b"", None, True, fault=too_large("a record", MAX_RECORD_BYTES))
            continue
        try:
            yield _entry(
                raw, loader.parse_record_stream(BytesIO(raw), known_format="warc"), reading
            )
        except Exception as error:  # warcio raises many kinds
            reason = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
            yield _Entry(raw, None, True, fault=f"this record cannot be read: {reason}.")


def _cut(blocks: Iterator[bytes], parser: Parser, skip_bad: bool) -> Iterator[bytes | None]:
    """Each record's bytes. One past the limit is an error, or with `skip_bad` is None."""
    buffer, number = bytearray(), 0

    def read_more() -> bool:
        buffer.extend(block := next(filter(None, blocks), b""))
        return bool(block)

    while buffer or read_more():
        if buffer.startswith((b"\r", b"\n")):
            del buffer[: re.match(rb"[\r\n]+", buffer).end()]  # type: ignore[union-attr]
            continue
        number += 1
        while not (blank := BLANK_LINE.search(buffer)) and len(buffer) < MAX_HEADER_BYTES:
            if not read_more():
                break
        if not b"WARC/".startswith(buffer[:5]):
            found = excerpt(bytes(buffer[:200]))
            raise parser.error(number, f'expected "WARC/" and a version, but found {found}.')
        if not blank or not (length := LENGTH.search(buffer, 0, blank.end())):
            raise parser.error(number, "its header is cut short, or has no Content-Length.")
        end = blank.end() + int(length[1])
        is_too_large = end > MAX_RECORD_BYTES
        if is_too_large and not skip_bad:
            raise parser.error(number, too_large("a record", MAX_RECORD_BYTES))
        while len(buffer) <= end:
            if is_too_large:
                end -= len(buffer)
                buffer.clear()
            if not read_more():
                break
        if len(buffer) < end:
            raise parser.error(number, "this WARC file is cut short.")
        if buffer[end : end + 1] not in b"\r\n":
            raise parser.error(number, "the record does not end where its Content-Length says.")
        yield None if is_too_large else bytes(buffer[:end]) + RECORD_END
        del buffer[:end]


def _entry(raw: bytes, record: Any, reading: Reading) -> _Entry:
    headers, http = record.rec_headers, record.http_headers
    address = headers.get_header("WARC-Target-URI")
    if (record.rec_type or "").lower() not in CONTENT_RECORDS:
        return _Entry(raw, address, False)
    fields = chosen(dict(headers.headers), reading.carry, but=["WARC-Target-URI"])
    entry = _Entry(raw, address, True, fields=fields)
    declared = (http or headers).get_header("Content-Type") or ""
    kind = declared.partition(";")[0].strip().lower()
    if kind not in ("", "text/plain", *HTML_TYPES):
        return entry
    coding = ((http and http.get_header("Content-Encoding")) or "").lower()
    if coding in ("br", "zstd", "compress"):
        return entry._replace(fault=f"its content is compressed with {coding}, which is not read.")
    body = record.content_stream().read(MAX_RECORD_BYTES + 1)
    if len(body) > MAX_RECORD_BYTES:
        return entry._replace(fault=too_large("a record", MAX_RECORD_BYTES))
    if not kind and b"\0" in body[:1024]:
        return entry
    charset = re.search(r"""(?i)charset\s*=\s*["']?([\w.:-]+)""", declared)
    is_html = kind in HTML_TYPES or (not kind and body[:1024].lstrip().startswith(b"<"))
    # WET is UTF-8 by its definition, and says so nowhere.
    label = charset[1] if charset else "utf-8" if record.rec_type == "conversion" else None
    return entry._replace(body=body, is_html=is_html, charset=label)


def _records(groups: list[list[_Entry]], first: int, parser: Parser, reading: Reading) -> Records:
    """The text of each group. One with no document, such as `warcinfo`, has no id."""
    good, errors = [], []
    for group in groups:
        after = first + len(group)
        number, entry = next(
            (pair for pair in enumerate(group, first) if pair[1].is_document), (first, group[0])
        )
        try:
            id = (entry.address or number) if entry.is_document else None
            good.append(Record(id, _text(entry, reading), first, after, entry.fields))
        except DataError as error:
            errors.append(parser.error(number, str(error)))
        first = after
    return Records(good, errors, first)


def _text(entry: _Entry, reading: Reading) -> bytes:
    if entry.fault:
        raise DataError(entry.fault)
    if entry.is_html:
        return page_text(entry.body, entry.charset, reading.leave_out).text
    return decode_page(entry.body, entry.charset) if entry.body else b""
