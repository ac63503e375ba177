"""The task of `hmmtag score --by document`, and what `filter` shares with it."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from corpora.batch import Batch, Id
from corpora.formats.sources import labels
from corpora.reading import Piece
from tagger.base.arrays import Array
from tagger.evaluation.documents import DocumentSums, LongDocument, ScoredTokens
from tagger.evaluation.perplexity import Sums
from tagger.evaluation.survey import Sample
from tagger.models.language.interface import LanguageModel
from tagger.pipeline.job import Job, Source
from tagger.pipeline.scoring import Scores, Scoring
from tagger.pipeline.selection import judged_bits
from tagger.pipeline.tally import Tally
from tagger.views import scores

EXCERPT_BYTES = 200  # from the start of a document, and as many from its middle


class Judged(NamedTuple):
    """Whole documents, and any lines among them that belong to none."""

    source: Source
    ids: Sequence[Id | None]
    is_document: Array
    figures: dict[str, Array]
    excerpts: list[str]  # if the job asks for a survey
    lines: Array = np.zeros((0, 2), int)  # as in `Documents`
    original: Any = None  # as in `Piece`


class Part(NamedTuple):
    """A part of a document."""

    sums: Sums  # of each sentence
    tokens: ScoredTokens
    excerpt: str
    original: Any


class ByDocument(Scoring):
    """A task that takes whole documents with their figures, in however many parts they came."""

    line_documents = True

    def __init__(self, model: LanguageModel, job: Job, output: BinaryIO, tally: Tally) -> None:
        super().__init__(model, job, output)
        self.tally = tally

    @abstractmethod
    def take(self, documents: Judged) -> Array | None:
        """Write them. A filter returns whether each was kept."""

    def use_part(self, part: Part) -> None:
        """Hold what is needed of a part, until `take` is given its document."""

    def result(self, found: Scores, piece: Piece, source: Source) -> Judged | Part:
        batch = found.batch
        tokens = ScoredTokens.of(batch, [found.scored.log_steps, *found.other_steps])
        bounds = batch.documents.bounds if batch.documents else [0, len(found.sums)]
        excerpts = _excerpts(batch, bounds) if self.job.survey else []
        if not batch.documents:
            return Part(found.sums, tokens, "".join(excerpts), piece.original)
        ids, lines = batch.documents.ids, batch.documents.lines
        figures = DocumentSums.of(found.sums, tokens, bounds).figures()
        is_document = np.array([id is not None for id in ids], bool)
        return Judged(source, ids, is_document, figures, excerpts, lines, piece.original)

    def begin(self, source: Source, id: Id | None) -> None:
        self._source, self._id = source, id
        self._long, self._excerpt = LongDocument(), ""

    def use(self, result: Judged | Part) -> None:
        if isinstance(result, Part):
            self._long.add(result.sums, result.tokens)
            self._excerpt = self._excerpt or result.excerpt
            self.use_part(result)
            return
        is_kept = self.take(result)
        if self.job.survey:
            self._survey(result, result.is_document if is_kept is None else is_kept)

    def end(self) -> None:
        figures = self._long.total().figures()
        self.use(Judged(self._source, [self._id], np.ones(1, bool), figures, [self._excerpt]))

    def _survey(self, documents: Judged, is_kept: Array) -> None:
        figures, file = documents.figures, documents.source.name
        bits, sizes = judged_bits(figures).tolist(), figures["bytes"].tolist()
        shares = figures["repeated_share"].tolist()
        for row in np.flatnonzero(documents.is_document).tolist():
            source = file if (id := documents.ids[row]) is None else f"{file}: {str(id)[:200]}"
            sample = Sample(bits[row], source, documents.excerpts[row], sizes[row], shares[row])
            self.tally.survey.add(sample, bool(is_kept[row]))


class DocumentScoring(ByDocument):
    def start(self, first: Source) -> None:
        self.format = self.job.to_format or "tsv"
        self._labels = () if self.format == "jsonl" else first.labels(line_documents=True)
        if self.format == "csv":
            self.write(scores.csv_header("document", False, self._labels, bool(self.job.against)))

    def take(self, documents: Judged) -> None:
        source, rows = documents.source, np.flatnonzero(documents.is_document)
        if len(rows):
            ids = [documents.ids[row] for row in rows.tolist()]
            named = labels(source.name * source.among_others, ids, self.format, self._labels)
            figures = {name: values[rows] for name, values in documents.figures.items()}
            self.write(scores.render_documents(figures, self.format, named))


def _excerpts(batch: Batch, bounds: Array | Sequence[int]) -> list[str]:
    """The start of each document, and if it is long its middle too."""
    starts, ends = batch.spans()

    def text(first: int, last: int, most: int) -> str:
        stop = min(ends[last - 1], starts[first] + most)
        shown = batch.text[starts[first] : stop].decode(errors="ignore")
        lines = filter(None, (" ".join(line.split()) for line in shown.splitlines()))
        return " ¶ ".join(lines) + " …" * int(stop < ends[last - 1])

    def excerpt(first: int, last: int) -> str:
        if first == last:
            return ""
        middle = (first + last) // 2
        if starts[middle] - starts[first] <= EXCERPT_BYTES:
            return text(first, last, 2 * EXCERPT_BYTES)
        return f"{text(first, last, EXCERPT_BYTES)} {text(middle, last, EXCERPT_BYTES)}"

    return [excerpt(*edges) for edges in pairwise(batch.bounds[bounds].tolist())]
