"""The task of `hmmtag filter`: copy the bytes of each document to one of two outputs."""

from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora import DataError
from corpora.batch import Id
from corpora.io.originals import Lines
from corpora.reading import RECORD_FORMATS, Piece
from tagger.evaluation.perplexity import Sums
from tagger.models.language.interface import LanguageModel
from tagger.pipeline.job import Job, Source
from tagger.pipeline.scoring import Scores, Scoring, added
from tagger.pipeline.spool import Spool
from tagger.pipeline.tally import Tally


class _Sorted(NamedTuple):
    """Whole documents. Lines that belong to none, such as a header row, are on both sides."""

    source: Source
    kept: Lines
    rejected: Lines
    kept_count: int
    is_header: bool


class _Part(NamedTuple):
    source: Source
    original: Lines
    sums: Sums


class _Copy:
    """An output that takes lines from several files, and stays one readable file."""

    def __init__(self, file: BinaryIO | None) -> None:
        self._file = file
        self._newline = b""  # of what has been written
        self._source: Source | None = None
        self._ends_line = True

    def add(self, source: Source, lines: Lines) -> None:
        if self._file is None or not lines.data:
            return
        if self._source is None:
            self._file.write(lines.bom)
        elif lines.newline != self._newline:
            raise _cannot_join(source, "is not in the encoding of the file before it")
        elif _formats_clash(source.format, self._source.format):
            raise _cannot_join(source, f"is {source.format}, after a file of {self._source.format}")
        elif source is not self._source and not self._ends_line:
            self._file.write(lines.newline)
        self._file.write(lines.data)
        self._file.flush()
        self._source, self._newline = source, lines.newline
        self._ends_line = lines.data.endswith((lines.newline, b"\r"))


class Filtering(Scoring):
    line_documents = keep_originals = True

    def __init__(
        self,
        model: LanguageModel,
        job: Job,
        output: BinaryIO,
        rejected: BinaryIO | None,
        tally: Tally,
    ) -> None:
        super().__init__(model, job, output)
        self._kept, self._rejected, self._tally = _Copy(output), _Copy(rejected), tally
        self._header: bytes | None = None

    def result(self, found: Scores, piece: Piece, source: Source) -> _Sorted | _Part:
        assert piece.original is not None
        batch, sums = found.batch, found.by_document()
        if not batch.documents:
            return _Part(source, piece.original, sums)
        ids, lines = batch.documents.ids, batch.documents.lines
        good, shared = self._is_good(sums), np.array([id is None for id in ids], bool)
        kept, rejected = (piece.original.select(lines[side | shared]) for side in (good, ~good))
        is_header = source.format == "csv" and bool(shared.any())
        return _Sorted(source, kept, rejected, int(good.sum()), is_header)

    def begin(self, source: Source, id: Id | None) -> None:
        self._source, self._parts = source, Spool()
        self._sums: Sums | None = None

    def use(self, result: _Sorted | _Part) -> None:
        if isinstance(result, _Part):
            self._parts.add(result.original)
            self._sums = added(self._sums, result.sums)
        elif not (result.is_header and self._repeats_header(result)):
            self._kept.add(result.source, result.kept)
            self._rejected.add(result.source, result.rejected)
            self._tally.kept += result.kept_count

    def end(self) -> None:
        assert self._sums is not None
        is_good = bool(self._is_good(self._sums)[0])
        self._tally.kept += is_good
        for original in self._parts:
            (self._kept if is_good else self._rejected).add(self._source, original)
        self._parts.close()

    def _is_good(self, sums: Sums) -> NDArray[np.bool_]:
        """A document with no text has NaN, and fails."""
        assert self.job.keep is not None
        return sums.bits_per_byte <= self.job.keep.max_bits

    def _repeats_header(self, result: _Sorted) -> bool:
        header = result.kept.data.removeprefix(b"\xef\xbb\xbf").strip(b"\r\n\0")
        is_repeat, earlier, self._header = self._header is not None, self._header, header
        if is_repeat and header != earlier:
            raise _cannot_join(result.source, "has another header row than the table before it")
        return is_repeat


def _formats_clash(one: str, other: str) -> bool:
    """Records cannot be read back from among anything else."""
    return one != other and (one in RECORD_FORMATS or other in RECORD_FORMATS)


def _cannot_join(source: Source, why: str) -> DataError:
    return DataError(f"{source.shown} {why}, so they cannot share an output. Use -o FOLDER/.")
