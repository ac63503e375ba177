"""Pieces for the threads, from the formats that are read as documents."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import chain

import numpy as np

from corpora.batch import Batch, Documents, Streamed
from corpora.documents.fields import chosen
from corpora.documents.records import Record, Records, faulty, parse_together
from corpora.errors import DataError
from corpora.formats.plain import Splitter
from corpora.io.chunking import (
    Passage,
    after_last_line,
    bound_lines,
    check_limits,
    count_characters,
    count_lines,
    cut,
    whole_line_ends,
)
from corpora.io.encodings import fault_in
from corpora.io.pieces import Parse, Parsed, Piece, Reading
from corpora.io.text_file import TextFile
from corpora.limits import MAX_RECORD_BYTES, too_large
from corpora.wording import listed

Split = Callable[[Passage], Batch]


def record_pieces(
    file: TextFile, format: str, prose: Splitter, reading: Reading
) -> Iterator[Piece]:
    """The pieces of a `jsonl`, `csv` or `vertical` file."""
    found: Iterator[Records | tuple[Streamed, Record]]
    split: Split = prose.split
    if format == "jsonl":
        from corpora.documents import json_lines

        found = json_lines.read(_lines(file, reading), reading.field or "text", reading.carry)
    elif format == "csv":
        from corpora.documents import tables

        found = tables.read(
            _lines(file, reading), reading.field or "text", file.notify, reading.carry
        )
    else:
        from corpora.documents import verticals
        from corpora.formats import vertical

        blocks = whole_line_ends(file.blocks())
        passages = cut(blocks, file.name, vertical.after_last_sentence)
        found, split = verticals.read(map(vertical.tidy, passages), reading.carry), _split_vertical
    parse = partial(parse_together, parse=split, name=file.name, verbatim=format == "vertical")
    for one in found:
        if isinstance(one, Records):
            yield Piece(partial(parse_records, one, parse, reading.skip_bad), None, one.next_line)
        else:
            document, part = one
            passage = Passage(part.text, file.name, part.line)
            yield Piece(partial(_parse_part, split, passage, document), document, part.next_line)


def _parse_part(split: Split, passage: Passage, document: Streamed) -> Parsed:
    return Parsed(replace(split(passage), fields=document.fields))


def _lines(file: TextFile, reading: Reading) -> Iterator[Passage]:
    """Passages of whole lines. If bad ones are to be skipped, their faults are left in them."""
    blocks = file.blocks(with_faults=reading.skip_bad)
    blocks = whole_line_ends(bound_lines(blocks, go_on=reading.skip_bad))
    return cut(blocks, file.name, after_last_line, bounded=True)


def _split_vertical(passage: Passage) -> Batch:
    from corpora.formats import vertical

    batch = vertical.parse(passage, None)[0]
    check_limits(batch, passage)
    return replace(batch, format="vertical")


def parse_records(
    records: Records, parse: Callable[[Sequence[Record]], Batch], skip_bad: bool
) -> Parsed:
    good, errors = records.good, records.errors
    try:
        batch = parse(good)
    except DataError:
        bad = {record.line: error for record, error in faulty(good, parse)}
        batch = parse([record for record in good if record.line not in bad])
        errors = sorted([*errors, *bad.values()], key=lambda error: error.line)
    if errors and not skip_bad:
        raise errors[0]
    return Parsed(batch, errors)


def line_pieces(file: TextFile, splitter: Splitter, reading: Reading) -> Iterator[Piece]:
    """The pieces of a `lines`, `tokens` or `chars` file, whose every line is a document."""
    whole_file = None if reading.line_documents else Streamed()
    for passage in _lines(file, reading):
        count = count_lines(passage.text) + (not passage.text.endswith((b"\n", b"\r")))
        parse = partial(_parse_lines, passage, count, splitter.split, reading)
        yield Piece(parse, whole_file, passage.line + count)


def _parse_lines(passage: Passage, count: int, split: Split, reading: Reading) -> Parsed:
    """A bad line that is skipped becomes blank, so that the others keep their places."""

    def checked_split(passage: Passage) -> Batch:
        if fault := fault_in(passage.text):
            raise passage.error(0, fault)
        if len(passage.text) > MAX_RECORD_BYTES:
            lengths = list(map(len, passage.text.splitlines()))
            if max(lengths) > MAX_RECORD_BYTES:
                index = lengths.index(max(lengths))
                raise passage.error_on_line(index, too_large("a line", MAX_RECORD_BYTES))
        return split(passage)

    def parse(some: Sequence[Record]) -> Batch:
        return checked_split(
            Passage(b"".join(one.text for one in some), passage.name, some[0].line)
        )

    bad: dict[int, DataError] = {}
    try:
        batch = checked_split(passage)
    except DataError:
        if not reading.skip_bad:
            raise
        lines = passage.text.splitlines(keepends=True)
        records = [Record(at, text, at, at + 1) for at, text in enumerate(lines, passage.line)]
        bad = {record.line - passage.line: error for record, error in faulty(records, parse)}
        for index in bad:
            lines[index] = b" " * max(count_characters(lines[index]) - 1, 1) + b"\n"
        batch = split(passage._replace(text=b"".join(lines)))
    if reading.line_documents:
        kept = np.delete(np.arange(count), list(bad))
        numbers = kept + passage.line
        bounds = np.append(0, kept + 1).astype(np.int32)
        spans = np.column_stack([numbers, numbers + 1])
        batch = replace(batch, documents=Documents(numbers.tolist(), bounds, spans, 0 * kept))
    return Parsed(batch, list(bad.values()))


def markup_parts(
    file: TextFile, format: str, prose: Splitter, reading: Reading, document: Streamed
) -> Iterator[Parse]:
    """How to parse each part of an `html`, `xml`, `markdown` or `subtitles` file.

    `document` is given its fields before the first part is yielded.
    """
    from corpora.documents.flow import Excerpt, Flow

    def parse(excerpt: Excerpt) -> Parsed:
        batch = excerpt.annotate(prose.split(excerpt.passage))
        return Parsed(replace(batch, fields=document.fields))

    flow = Flow(file.name, prose.after_last_sentence, reading, file.notify)
    passages = cut(file.blocks(), file.name, lambda buffer, searched: len(buffer))
    excerpts = filter(None, import_module(f"corpora.documents.{format}").read(passages, flow))
    top = []  # up to the first text, by which a header has been read
    for excerpt in excerpts:
        top.append(excerpt)
        if excerpt.passage.text or not reading.carry:
            break
    document.fields = chosen(flow.fields, reading.carry)
    for excerpt in chain(top, excerpts):
        yield partial(parse, excerpt)
    if flow.is_empty:
        file.notify("it has no text outside its markup, code and scripts.")
    for name in flow.left_out.never_met():
        file.notify(f"it has no element <{name}> to leave out.")
    known = set(map(str.casefold, flow.fields))
    if missing := [name for name in document.fields if name.casefold() not in known]:
        others = f" It has {listed(list(flow.fields))}." if flow.fields else ""
        file.notify(f"it has no field {listed(missing)} to carry.{others}")
