"""The task of `hmmtag tag`."""

from typing import Any

import numpy as np

from corpora import DataError
from corpora.batch import Batch, Id
from corpora.reading import Piece
from corpora.writing import Labels, Tagging, Writer, writer
from tagger.base.arrays import take
from tagger.evaluation.perplexity import Totals
from tagger.models.familiarity import is_foreign
from tagger.models.inference import Decoded
from tagger.models.metadata import Tagset
from tagger.models.model import Model
from tagger.pipeline.job import Job, Source, Task, Worked
from tagger.segmenting import segment, tag_words

SAME_AS_INPUT = ("tsv", "conllu", "vertical", "underscore")  # any other input is written as slash


class Tagger(Task):
    model: Model
    writer: Writer

    def start(self, first: Source) -> None:
        job = self.job
        self.format = _output_format(job, first.format)
        self.writer = writer(self.format, first.labels(), job.tag_column and job.tag_column - 1)
        self.write(self.writer.header(job.options.confidence))

    def work(self, batch: Batch, piece: Piece, source: Source) -> Worked:
        batch, read = segment(self.model, batch, self.job.options)
        decoded = tag_words(self.model, read, self.job.options)
        lengths = np.diff(batch.bounds)
        faults = {sentence: why for sentence, why in decoded.faults.items() if lengths[sentence]}
        totals = Totals(
            int(np.count_nonzero(lengths)),
            len(batch.starts),
            len(faults),
            approximated=decoded.approximated,
        )
        foreign = is_foreign(self.model, read, decoded.ids)
        return Worked(self.writer.render(batch, self._tagging(decoded)), totals, faults, foreign)

    def begin(self, source: Source, id: Id | None) -> None:
        self.writer.begin(source.name, id, source.among_others, source.format)

    def use(self, result: Any) -> None:
        self.write(self.writer.finish(result))

    def end(self) -> None:
        self.write(self.writer.end())

    def _tagging(self, found: Decoded) -> Tagging:
        def labels(tagset: Tagset) -> Labels:
            return Labels(take(tagset.tags, found.states), tagset.names)

        asked, upos, xpos = self.job.options.tagset, None, None
        if self.format == "conllu":
            from tagger.conllu_columns import conllu_tagsets

            upos, xpos = (labels(one) if one else None for one in conllu_tagsets(self.model, asked))
        return Tagging(*labels(self.model.tagset(asked)), upos, xpos, found.confidence, found.paths)


def _output_format(job: Job, input_format: str) -> str:
    format = job.to_format or (input_format if input_format in SAME_AS_INPUT else "slash")
    k_best, confidence = job.options.k_best, job.options.confidence
    if k_best and confidence and format != "jsonl":
        raise DataError("only jsonl has room for both --k-best and --confidence. Add --to jsonl.")
    if (k_best or confidence) and format == "conllu":
        raise DataError("CoNLL-U has no place for --k-best or --confidence. Add --to jsonl.")
    if k_best and format in ("vertical", "csv"):
        raise DataError(f"{format} has no place for --k-best. Add --to jsonl.")
    return format
