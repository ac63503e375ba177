"""A file's documents as Python strings."""

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise, repeat
from typing import NamedTuple

from corpora.batch import NO_FIELDS, Batch, Fields, Id
from corpora.documents.records import BLANK_LINE
from corpora.io.folders import files_under, left_out_note
from corpora.reading import LINE_FORMATS, TAGGED_FORMATS, Reading, open_input
from corpora.tokenizer import Conventions


class _Document(NamedTuple):
    source: str  # its file
    id: Id | None  # None if it is the whole file
    text: str


class Document(_Document):
    """A tuple of `source`, `id` and `text`. The `fields` that were asked for are an attribute."""

    fields: Fields = NO_FIELDS


def _document(source: str, id: Id | None, text: str, fields: Fields) -> Document:
    document = Document(source, id, text)
    document.fields = dict(fields)
    return document


def read_documents(
    path: str | os.PathLike[str],
    format: str | None = None,
    field: str | None = None,
    encoding: str | None = None,
    notify: Callable[[str], None] = lambda note: None,
    *,
    carry: Sequence[str] | str = (),
    leave_out: Sequence[str] | str = (),
) -> Iterator[Document]:
    """The documents of a file or a folder, one at a time, as `hmmtag tag` reads them.

    The text of a tagged format is its words, with a line for each sentence. `carry` names
    the fields to keep, or is "all". `leave_out` names elements of markup whose text is not read.
    """
    reading = Reading(
        field, line_documents=True, text_only=True, carry=_names(carry), leave_out=_names(leave_out)
    )
    for file in _files(os.fspath(path), notify):
        with open_input(file, format, encoding, Conventions(), notify, reading) as source:
            for streamed, pieces in groupby(source.pieces(), lambda piece: piece.part_of):
                batches = (piece.batch() for piece in pieces)
                if streamed:
                    text = "".join(text for batch in batches for _, text in _texts(batch))
                    yield _document(source.name, streamed.id, text, streamed.fields)
                    continue
                for batch in batches:
                    carried = (batch.documents and batch.documents.fields) or repeat(NO_FIELDS)
                    for (id, text), fields in zip(_texts(batch), carried, strict=False):
                        if id is not None:
                            yield _document(source.name, id, text, fields)


def _files(path: str, notify: Callable[[str], None]) -> list[str]:
    skipped: list[str] = []
    files = list(files_under(path, skipped.append))
    if skipped:
        notify(left_out_note(skipped))
    return files


def _names(names: Sequence[str] | str) -> tuple[str, ...]:
    return tuple(names.split(",") if isinstance(names, str) else names)


def _texts(batch: Batch) -> Iterator[tuple[Id | None, str]]:
    """The id and the text of each document of a batch, or of its part of one."""
    documents, text = batch.documents, batch.text
    ids = documents.ids if documents else [None]
    if batch.format in TAGGED_FORMATS:
        lines = [" ".join(words) + "\n" for words in batch.sentences()]
        bounds = documents.bounds.tolist() if documents else [0, len(lines)]
        return zip(ids, ("".join(lines[a:b]) for a, b in pairwise(bounds)), strict=True)
    if not documents:
        return iter([(None, text.decode())])
    if batch.format in LINE_FORMATS:
        return zip(ids, map(bytes.decode, text.splitlines()), strict=True)
    edges = pairwise([*documents.starts.tolist(), len(text) + len(BLANK_LINE)])
    return zip(ids, (text[a : b - len(BLANK_LINE)].decode() for a, b in edges), strict=True)
