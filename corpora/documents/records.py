"""Many short documents in one batch, so that a crawl is read about as fast as plain text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from corpora.batch import NO_FIELDS, Batch, Documents, Fields, Id
from corpora.errors import DataError
from corpora.io.chunking import Passage
from corpora.wording import listed

BLANK_LINE = b"\n\n"  # the tokeniser carries nothing across one
Parse = Callable[[Passage], Batch]


class Record(NamedTuple):
    """A document that takes up whole lines of a file."""

    id: Id | None  # None for lines that belong to no document, such as a header row
    text: bytes
    line: int
    next_line: int  # the line after its last
    fields: Fields = NO_FIELDS


class Records(NamedTuple):
    """The records of some lines of a file, and the errors of those that could not be read."""

    good: list[Record]
    errors: list[DataError]
    next_line: int


def parse_together(records: Sequence[Record], parse: Parse, name: str, verbatim: bool) -> Batch:
    """Parse records in one call, and find each one's sentences.

    The texts are `verbatim` if they are the file's own lines, and not the values of a field.
    """
    between = b"" if verbatim else BLANK_LINE
    texts = [record.text for record in records]
    line = records[0].line if records else 1
    batch = parse(Passage(between.join(texts), name, line, origins=() if verbatim else [(0, line)]))
    starts = np.fromiter(accumulate((len(text) + len(between) for text in texts), initial=0), int)
    first_tokens = np.searchsorted(batch.spans()[0], starts)
    bounds = np.searchsorted(batch.bounds, first_tokens).astype(np.int32)
    lines = np.array([record[2:4] for record in records], int).reshape(-1, 2)
    fields = [record.fields for record in records]
    ids = [record.id for record in records]
    documents = Documents(ids, bounds, lines, starts[:-1], fields if any(fields) else ())
    return replace(batch, documents=documents)


def faulty(
    records: Sequence[Record], parse: Callable[[Sequence[Record]], Batch]
) -> Iterator[tuple[Record, DataError]]:
    """Each record that cannot be parsed, with its error. They are found by halving."""
    try:
        parse(records)
    except DataError as error:
        if len(records) == 1:
            yield records[0], error
        else:
            middle = len(records) // 2
            yield from faulty(records[:middle], parse)
            yield from faulty(records[middle:], parse)


def no_such_field(field: str, names: Sequence[str], kind: str) -> str:
    """What to say of a record or a table that lacks the field with the text."""
    if not names:
        return f"there is no {kind} {field!r}, nor any other."
    return f"there is no {kind} {field!r}. Choose one with --field: {listed(names)}."
