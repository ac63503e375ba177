"""A block of sentences as spans of one UTF-8 buffer, so that no token is a Python object."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from corpora.elements import Mark

RUNNING_TEXT = ("text", "lines")  # the formats whose tokens the tokeniser finds

Id = str | int
# What a document carries besides its text, by name. A value is one of JSON's, and None if the
# document lacks it. There are none unless `Reading.carry` asks for them.
Fields = Mapping[str, Any]
NO_FIELDS: Fields = {}


class Documents(NamedTuple):
    """Document d of a batch is sentences `bounds[d]` to `bounds[d + 1]`."""

    ids: Sequence[Id | None]  # None for lines that belong to no document, such as a header row
    bounds: NDArray[np.int32]  # (documents + 1,)
    lines: NDArray[np.int64]  # (documents, 2): its first line in the file, and its last + 1
    starts: NDArray[np.int64]  # (documents,): where its text starts in the batch's
    fields: Sequence[Fields] = ()  # for each document, if any were asked for


class Streamed:
    """A document that may take many batches, as a whole file does. They all name this object."""

    def __init__(self, id: Id | None = None, fields: Fields = NO_FIELDS) -> None:
        self.id = id
        self.fields = fields  # known by the time that its first piece is given out


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """Token i is `text[starts[i]:ends[i]]`; sentence s is tokens `bounds[s]` to `bounds[s + 1]`."""

    text: bytes
    starts: NDArray[np.int32]  # (tokens,)
    ends: NDArray[np.int32]  # (tokens,)
    bounds: NDArray[np.int32]  # (sentences + 1,)
    format: str = ""  # how it was split; for conllu and vertical, `text` holds the original lines
    offset: int = 0  # how many characters of its document come before `text`
    # Where each word is written in the input, if some word is not simply that span: its letters
    # then follow the input in `text`. The words of a multiword token share one span.
    written: tuple[NDArray[np.int32], NDArray[np.int32]] | None = None
    documents: Documents | None = None  # if it holds whole documents, and not a part of one
    id: Id | None = None  # otherwise that one's id, unless it is a whole file
    file: str = ""  # its source, if the output is to name that
    marks: Sequence["Mark"] = ()  # the input's elements
    fields: Fields = field(default_factory=dict)  # of the document that it is a part of
    # For each sentence, if any were asked for, the fields in which it differs from that document,
    # such as the speaker of a line in a play.
    sentence_fields: Sequence[Fields] = ()
    odd_apostrophes: Sequence[int] = ()  # where `text` has those of don´t, goin' and 'tis

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "Batch":
        """Lay out sentences that are already split into tokens."""
        tokens = [token.encode() for sentence in sentences for token in sentence]
        edges = np.cumsum([0, *map(len, tokens)], dtype=np.int32)
        bounds = np.cumsum([0, *map(len, sentences)], dtype=np.int32)
        return cls(b"".join(tokens), edges[:-1], edges[1:], bounds)

    def spans(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Where each token starts and ends in the input."""
        return self.written or (self.starts, self.ends)

    def sentences(self) -> list[list[str]]:
        """The tokens as strings, a list for each sentence."""
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        tokens = [self.text[start:end].decode() for start, end in spans]
        return [tokens[first:last] for first, last in pairwise(self.bounds.tolist())]

    def fields_by_sentence(self) -> list[Fields]:
        """All the fields of each sentence: its document's, and its own."""
        if self.documents and self.documents.fields:
            counts = np.diff(self.documents.bounds).tolist()
            pairs = zip(self.documents.fields, counts, strict=True)
            return [fields for fields, count in pairs for _ in range(count)]
        if self.sentence_fields:
            return [{**self.fields, **own} for own in self.sentence_fields]
        return [self.fields] * (len(self.bounds) - 1)

    def filled_bounds(self) -> NDArray[np.int32]:
        """The bounds of the sentences that are not empty."""
        return self.bounds[np.append(True, np.diff(self.bounds) > 0)]
