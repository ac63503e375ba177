"""`csv`, as it is written: a header row and then a row a token, for spreadsheets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch, Fields
from corpora.errors import DataError
from corpora.formats import headings
from corpora.formats.carried import as_text, free_names
from corpora.formats.csv_cells import cells
from corpora.formats.delimited import between, printed
from corpora.formats.sources import sentence_labels
from corpora.formats.writer import Settings, Writer
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints
from corpora.tagging import PLAIN, Tagging
from corpora.wording import listed

# A carried field with one of these names would be misread when the table is read as a corpus.
TAKEN = (*PLAIN, *headings.SENTENCE, *headings.POSITION, *headings.COARSE_TAG, *headings.FINE_TAG)


class Rows(NamedTuple):
    """A row for each token, in two halves. Its sentence's fields and number go between them."""

    sources: Column  # (sentences,)
    rest: Column  # (tokens,)
    lengths: Ints  # (sentences,) none of which is empty
    fields: Sequence[Fields]  # (sentences,) if any are carried


class CsvWriter(Writer):
    """Numbers the sentences. With every field carried, the first document decides the columns."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(self._rows)
        self._labels, self._carry = settings.labels, settings.carry
        self._columns: Sequence[str] = PLAIN
        self._fields: list[str] | None = None  # that have a column, once the header is written
        self._numbered = 0

    def header(self, columns: Sequence[str]) -> bytes:
        self._columns = columns
        return b"" if "all" in self._carry else self._header(self._carry)

    def finish(self, rendered: Rows) -> bytes:
        sources, rest, lengths, fields = rendered
        header = self._header(list(fields[0])) if self._fields is None and fields else b""
        numbers = columns.numbers(np.arange(len(lengths)) + self._numbered + 1)
        self._numbered += len(lengths)
        sentences = columns.concat(sources, *self._carried(fields), numbers)
        return (
            header
            + columns.concat(sentences.take(np.arange(len(lengths)).repeat(lengths)), rest).text
        )

    def _header(self, fields: Sequence[str]) -> bytes:
        self._fields = [name for name in fields if name != "id" or "id" not in self._labels]
        shown: list[str] = []
        if self._fields:
            taken = {*map(headings.stem, (*TAKEN, *headings.OTHERS, *self._labels, *self._columns))}
            shown += free_names(
                self._fields, lambda name: headings.stem(name) in taken, as_text
            ).values()
        names = Column.of_strings([*self._labels, *shown, "sentence", "position", *self._columns])
        return b",".join(cells(names).cells()) + b"\n"

    def _carried(self, fields: Sequence[Fields]) -> list[Column]:
        """For each sentence, the cells of its fields, each with its comma."""
        if not fields:
            return []
        distinct = {id(one): one for one in fields}
        names = self._fields or []
        if extra := {name for one in distinct.values() for name in one} - {*names, "id"}:
            raise DataError(
                f"a document has fields that the first one lacks: {listed(sorted(extra))}. "
                "A table needs its columns at the start, so name them after --carry."
            )
        places = {key: place for place, key in enumerate(distinct)}
        rows = columns.ints([places[id(one)] for one in fields])
        texts = ([as_text(one.get(name)) for one in distinct.values()] for name in names)
        return [columns.concat(cells(Column.of_strings(some)), b",").take(rows) for some in texts]

    def _rows(self, batch: Batch, tagging: Tagging) -> Rows:
        lengths = np.diff(batch.bounds)
        filled = np.flatnonzero(lengths)
        sources = columns.either(np.zeros(len(lengths), bool), b"")
        for column in sentence_labels(batch, "csv", self._labels).values():
            sources = columns.concat(sources, column, b",")
        positions = columns.numbers(
            np.arange(len(batch.starts)) - batch.bounds[:-1].repeat(lengths) + 1
        )
        shown = printed(cells(columns.words(batch)), tagging, cells, missing=b"")
        rest = columns.concat(b",", *between(b",", [positions, *shown.values()]), b"\n")
        fields = batch.fields_by_sentence() if self._carry else []
        return Rows(
            sources.take(filled), rest, lengths[filled], fields and [fields[one] for one in filled]
        )
