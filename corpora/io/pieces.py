"""What a reader is asked for, and what it hands to the threads."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from corpora.batch import Batch, Streamed
from corpora.errors import DataError


class Reading(NamedTuple):
    """How to read a file, beyond its format and its encoding."""

    field: str | None = None  # of a record, that holds its text; "text" if None
    prose: str = "text"  # how to split text that is in no other format: "text" or "lines"
    tokenization: str = "prose"  # how to find the tokens of running text: "spaces" or "chars" too
    skip_bad: bool = False  # leave out a bad record or line, and report it with the batch
    line_documents: bool = False  # where a line is a sentence, mark each as a document
    keep_elements: bool = False  # give the batch its `marks`
    text_only: bool = False  # leave untagged text unsplit
    keep_originals: bool = False  # give each piece its `original`
    carry: tuple[str, ...] = ()  # the fields that each document is to keep; "all" for every one
    leave_out: tuple[str, ...] = ()  # elements of markup whose text is not read


class Parsed(NamedTuple):
    batch: Batch
    skipped: Sequence[DataError] = ()  # why each bad document is not in it


Parse = Callable[[], Parsed]


class Piece(NamedTuple):
    """Whole sentences, not yet parsed: some whole documents, or else a part of one."""

    parse: Parse
    part_of: Streamed | None = None
    next_line: int | None = None  # of the file, if the piece is known to end just before it
    size: int = 0  # bytes of the file as stored that were read for it, to show progress
    original: Any = None  # its `Lines`, or the `Rows` of Parquet, if they are to be copied

    def batch(self) -> Batch:
        return self.parse().batch
