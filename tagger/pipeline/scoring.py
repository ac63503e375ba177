"""The tasks of `hmmtag score`, and what `filter` shares with them."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from corpora.batch import Batch, Id
from corpora.formats.boundaries import Flags, without_markers
from corpora.formats.sources import labels, sentence_labels
from corpora.reading import Piece
from tagger.evaluation.perplexity import Sums, Totals
from tagger.models.language.interface import LanguageModel
from tagger.models.language.scoring import Scored, score
from tagger.pipeline.job import Job, Source, Task, Worked
from tagger.segmenting import segment
from tagger.views import scores


class Scores(NamedTuple):
    """A batch as the model splits it, with its scores."""

    batch: Batch
    scored: Scored
    sums: Sums  # of each sentence

    def by_document(self) -> Sums:
        """A row for each whole document of the batch, or one for the part that it is."""
        documents = self.batch.documents
        return self.sums.grouped(documents.bounds if documents else [0, len(self.sums)])


def added(so_far: Sums | None, more: Sums) -> Sums:
    """The one row for a document's parts."""
    return more if so_far is None else Sums.joined([so_far, more]).grouped([0, 2])


class Words(NamedTuple):
    """A batch as a language model splits it."""

    shown: Batch
    read: Batch  # as the model should read them
    opened: Flags  # which sentences began with their own <s>
    closed: Flags  # and which ended with </s>


def words_to_score(model: LanguageModel, batch: Batch) -> Words:
    opened: Flags = False
    closed: Flags = False
    if not model.learnt_markers:
        batch, opened, closed = without_markers(batch)
    shown, read = segment(model.tagger, batch) if model.tagger else (batch, batch)
    return Words(shown, read, opened, closed)


def score_batch(model: LanguageModel, batch: Batch, job: Job) -> tuple[Batch, Scored]:
    """The words of a batch as they are shown, and their scores."""
    shown, read, opened, closed = words_to_score(model, batch)
    start, end = job.start | opened, job.end | closed
    return shown, score(model, read, job.options.narrow, job.spelling, start, end)


class Scoring(Task):
    def work(self, batch: Batch, piece: Piece, source: Source) -> Worked:
        batch, scored = score_batch(self.model, batch, self.job)
        sums = Sums.of(batch, scored)
        faults = {sentence: why for sentence, why in scored.faults.items() if sums.tokens[sentence]}
        result = self.result(Scores(batch, scored, sums), piece, source)
        return Worked(result, Totals.of(batch, scored, sums), faults)

    @abstractmethod
    def result(self, found: Scores, piece: Piece, source: Source) -> Any: ...


class SentenceScoring(Scoring):
    def start(self, first: Source) -> None:
        self.format = self.job.to_format or "tsv"
        self._labels = first.labels() if self.format == "csv" else ()
        if self.format == "csv":
            self.write(scores.csv_header("sentence", self.job.per_token, self._labels))

    def result(self, found: Scores, piece: Piece, source: Source) -> bytes:
        batch, scored, sums = found
        named = sentence_labels(batch, self.format, self._labels)
        return scores.render(batch, scored, self.format, self.job.per_token, named, sums)

    def use(self, result: bytes) -> None:
        self.write(result)


class DocumentScoring(Scoring):
    line_documents = True

    def start(self, first: Source) -> None:
        self.format = self.job.to_format or "tsv"
        self._labels = () if self.format == "jsonl" else first.labels(line_documents=True)
        if self.format == "csv":
            self.write(scores.csv_header("document", False, self._labels))

    def result(self, found: Scores, piece: Piece, source: Source) -> bytes | Sums:
        batch, sums = found.batch, found.by_document()
        if not batch.documents:
            return sums
        rows = [row for row, id in enumerate(batch.documents.ids) if id is not None]
        ids = [batch.documents.ids[row] for row in rows]
        return self._render(sums[np.array(rows, int)], batch.file, ids) if rows else b""

    def begin(self, source: Source, id: Id | None) -> None:
        self._file, self._id = source.name if source.among_others else "", id
        self._sums: Sums | None = None

    def use(self, result: bytes | Sums) -> None:
        if isinstance(result, bytes):
            self.write(result)
        else:
            self._sums = added(self._sums, result)

    def end(self) -> None:
        assert self._sums is not None
        self.write(self._render(self._sums, self._file, [self._id]))

    def _render(self, sums: Sums, file: str, ids: list[Id | None]) -> bytes:
        named = labels(file, ids, self.format, self._labels)
        return scores.render_documents(sums, self.format, named)
