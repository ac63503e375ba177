"""The tasks of `hmmtag filter` and of `--add`, which copy documents as they were stored."""

from typing import BinaryIO

import numpy as np

from corpora.batch import Id
from corpora.errors import SetupError
from corpora.io.originals import Lines
from corpora.reading import RECORD_FORMATS
from tagger.base.arrays import Array
from tagger.models.language.interface import LanguageModel
from tagger.pipeline.by_document import ByDocument, Judged, Part
from tagger.pipeline.copying import Chosen, Copy
from tagger.pipeline.job import Job, Source
from tagger.pipeline.selection import judged_bits
from tagger.pipeline.spool import Spool
from tagger.pipeline.tally import Tally


class Ranking(ByDocument):
    """The first pass of `--best`. It writes nothing, and notes the figures in the tally."""

    def start(self, first: Source) -> None:
        self.format = first.format

    def take(self, documents: Judged) -> None:
        assert self.job.keep is not None
        bits = judged_bits(documents.figures)[self.job.keep.admits(documents.figures)]
        self.tally.bits += bits.tobytes()


class Filtering(ByDocument):
    """Copies each document to one of two outputs. If the job has no limits, all go to the first."""

    keep_originals = True

    def __init__(
        self,
        model: LanguageModel,
        job: Job,
        output: BinaryIO,
        tally: Tally,
        rejected: BinaryIO | None,
    ) -> None:
        super().__init__(model, job, output, tally)
        self._kept, self._rejected = Copy(output, job), Copy(rejected, job)
        self._ties_left = job.keep and job.keep.ties

    def start(self, first: Source) -> None:
        self.format = first.format

    def begin(self, source: Source, id: Id | None) -> None:
        super().begin(source, id)
        self._parts = Spool()

    def use_part(self, part: Part) -> None:
        assert isinstance(part.original, Lines)
        if part.original.data.strip():  # an empty shard shows no format
            self._require_fields(self._source)
        self._parts.add(part.original)

    def take(self, documents: Judged) -> Array:
        source, is_kept = documents.source, self._are_kept(documents)
        self.tally.kept += int(is_kept.sum())
        if documents.original is None:  # it came in parts
            for original in self._parts:
                (self._kept if is_kept[0] else self._rejected).add_lines(source, original)
            self._parts.close()
            return is_kept
        self._require_fields(source)
        is_document = documents.is_document
        for copy, side in (self._kept, is_kept), (self._rejected, ~is_kept):
            rows = side | ~is_document  # lines of no document, such as a header row, go to both
            figures = {name: values[rows] for name, values in documents.figures.items()}
            lines = documents.lines[rows]
            copy.add(Chosen(source, documents.original, lines, is_document[rows], figures))
        return is_kept

    def finish(self) -> None:
        self._kept.finish()
        self._rejected.finish()

    def _are_kept(self, documents: Judged) -> Array:
        if not (keep := self.job.keep):
            return documents.is_document
        is_kept = keep.admits(documents.figures)
        if self._ties_left is not None:
            tied = np.flatnonzero(is_kept & (judged_bits(documents.figures) == keep.max_bits))
            is_kept[tied[self._ties_left :]] = False
            self._ties_left = max(self._ties_left - len(tied), 0)
        return is_kept

    def _require_fields(self, source: Source) -> None:
        if self.job.add is not None and source.format not in RECORD_FORMATS:
            raise SetupError(
                f"{source.shown} is {source.format}, which has no fields for --add to join. "
                f"That needs one of {', '.join(RECORD_FORMATS)}; for this, use score --by document."
            )
