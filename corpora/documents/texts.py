"""A file's documents as Python strings."""

import os
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from corpora.batch import Batch, Id
from corpora.documents.records import BLANK_LINE
from corpora.io.folders import files_under
from corpora.reading import LINE_FORMATS, TAGGED_FORMATS, Reading, open_input
from corpora.tokenizer import Conventions


class Document(NamedTuple):
    source: str  # its file
    id: Id | None  # None if it is the whole file
    text: str


def read_documents(
    path: str | os.PathLike[str],
    format: str | None = None,
    field: str | None = None,
    encoding: str | None = None,
    notify: Callable[[str], None] = lambda note: None,
) -> Iterator[Document]:
    """The documents of a file or a folder, one at a time, as `hmmtag tag` reads them.

    The text of a tagged format is its words, with a line for each sentence.
    """
    reading = Reading(field, line_documents=True, text_only=True)
    for file in files_under(os.fspath(path)):
        with open_input(file, format, encoding, Conventions(), notify, reading) as source:
            for streamed, pieces in groupby(source.pieces(), lambda piece: piece.part_of):
                found = (pair for piece in pieces for pair in _texts(piece.batch()))
                if streamed:
                    yield Document(source.name, streamed.id, "".join(text for _, text in found))
                else:
                    yield from (Document(source.name, *one) for one in found if one[0] is not None)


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
