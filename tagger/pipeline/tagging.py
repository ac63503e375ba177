"""The task of `hmmtag tag`."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from corpora import DataError
from corpora.batch import Batch, Id
from corpora.reading import Piece
from corpora.tagging import PLAIN
from corpora.writing import Settings, Tagging, Writer, writer
from tagger.base.arrays import IntArray
from tagger.evaluation.perplexity import Totals
from tagger.models.columns import LEARNT, SOURCES, labels_of, require_columns
from tagger.models.familiarity import is_foreign
from tagger.models.inference import Decoded, Options
from tagger.models.language.interface import LanguageModel
from tagger.models.metadata import Tagset
from tagger.models.model import Model
from tagger.models.morphology import columns_of
from tagger.pipeline.job import Job, Source, Task, Worked
from tagger.segmenting import as_written, segment, tag_words

SAME_AS_INPUT = ("tsv", "conllu", "vertical", "underscore")  # for output, unless --to chooses
WITH_FIELDS = ("jsonl", "csv", "vertical", "conllu")  # the formats that have room for --carry


class TaggedBatch(NamedTuple):
    shown: Batch  # the tokens to print
    found: Decoded  # for each of those
    read: Batch  # the words that the model read
    ids: IntArray  # theirs, in its vocabulary


def tag_batch(
    model: Model, batch: Batch, options: Options, columns: Collection[str], whole: bool
) -> TaggedBatch:
    """Tag the tokeniser's tokens. With `whole`, each keeps the form in which it was written."""
    mains = None
    if whole:
        shown, read, mains = as_written(model, batch, options)
    else:
        shown, read = segment(model, batch, options)
    found = tag_words(model, read, options, columns)
    ids = found.ids
    if mains is not None:
        from tagger.models.segmenter.whole_tokens import of_main_words

        found = of_main_words(found, read.bounds, shown.bounds, mains)
    return TaggedBatch(shown, found, read, ids)


class Tagger(Task):
    model: Model
    writer: Writer

    def __init__(self, model: LanguageModel, job: Job, output: BinaryIO) -> None:
        assert isinstance(model, Model)
        super().__init__(model, job, output)
        self._order = _order(job)
        self._needed = [name for name in self._order if name not in PLAIN]
        require_columns(model, self._needed)
        self._options = _options(model, job, self._order)
        self._conllu_tags: dict[str, Tagset] = {}
        if job.to_format:  # so that a cluster is not started for a job that cannot be done
            _check_room(job, job.to_format, self._order)

    def start(self, first: Source) -> None:
        job = self.job
        self.format = job.to_format or _default_format(job, first.format)
        _check_room(job, self.format, self._order)
        if self.format == "conllu":
            self._choose_conllu_columns()
        tag_column = job.tag_column and job.tag_column - 1
        self.writer = writer(
            self.format, Settings(first.labels(), tag_column, job.columns, job.carry)
        )
        self.write(self.writer.header(self._order))

    def _choose_conllu_columns(self) -> None:
        """CoNLL-U has a place for two tags, and for whatever else the model has learnt."""
        from tagger.conllu_columns import conllu_tagsets

        fine = [name for name in _tagsets(self._order) if name != "upos"]
        if len(fine) > 1:
            raise DataError(f"CoNLL-U has one field, XPOS, for {' and '.join(fine)}. Choose one.")
        found = conllu_tagsets(self.model, fine[0] if fine else self._options.tagset)
        self._conllu_tags = {
            name: one for name, one in zip(("upos", "xpos"), found, strict=True) if one
        }
        self._needed = list(columns_of(self.model))

    def work(self, batch: Batch, piece: Piece, source: Source) -> Worked:
        whole = self.job.as_written and self.format != "conllu"  # which has ranges for that
        batch, decoded, read, ids = tag_batch(self.model, batch, self._options, self._needed, whole)
        lengths = np.diff(batch.bounds)
        faults = {sentence: why for sentence, why in decoded.faults.items() if lengths[sentence]}
        totals = Totals(
            int(np.count_nonzero(lengths)),
            len(batch.starts),
            len(faults),
            approximated=decoded.approximated,
        )
        foreign = None if source is self.judged else is_foreign(self.model, read, ids)
        return Worked(self.writer.render(batch, self._tagging(decoded)), totals, faults, foreign)

    def begin(self, source: Source, id: Id | None) -> None:
        self.writer.begin(source.name, id, source.among_others, source.format)

    def use(self, result: Any) -> None:
        self.write(self.writer.finish(result))

    def end(self) -> None:
        self.write(self.writer.end())

    def _tagging(self, found: Decoded) -> Tagging:
        tags = labels_of(self.model.tagset(self._options.tagset), found.states)
        more = {name: labels_of(tagset, found.states) for name, tagset in self._conllu_tags.items()}
        return Tagging(*tags, {**found.columns, **more}, self._order, found.paths)


def _tagsets(order: list[str]) -> list[str]:
    return [name for name in order if name != "word" and name not in SOURCES]


def _order(job: Job) -> list[str]:
    """The columns to print: those that were named, and those that flags add."""
    order = list(job.columns or PLAIN)
    if job.lemmas and "lemma" not in order:
        tags = ["tag"] if "tag" in order else _tagsets(order)
        order.insert(order.index(tags[-1]) + 1 if tags else len(order), "lemma")
    return order + ["confidence"] * (job.options.confidence and "confidence" not in order)


def _options(model: Model, job: Job, order: list[str]) -> Options:
    """How to decode. Confidence and the lexicon go by a tagset, so it must be one that is shown."""
    options, shown = job.options, _tagsets(order)
    has_default = "tag" in order or job.to_format == "jsonl" or model.about.tagset in shown
    if shown and not (has_default or options.tagset):
        options = replace(options, tagset=shown[0])
    return replace(options, confidence=True) if "confidence" in order else options


def _default_format(job: Job, input_format: str) -> str:
    if job.carry:
        return input_format if input_format in WITH_FIELDS else "jsonl"
    return input_format if input_format in SAME_AS_INPUT else "slash"


def _check_room(job: Job, format: str, order: list[str]) -> None:
    """Refuse what an output's format has no place for."""
    k_best = job.options.k_best
    if k_best and format in ("vertical", "csv", "conllu"):
        raise DataError(f"{format} has no place for --k-best. Add --to jsonl.")
    if k_best and tuple(order) != PLAIN and format != "jsonl":
        raise DataError(
            "only jsonl has room for --k-best together with --confidence, --lemmas or --columns. "
            "Add --to jsonl."
        )
    lacking = [name for name in order if name in SOURCES and name not in (*PLAIN, *LEARNT)]
    if lacking and format == "conllu":
        raise DataError(f"CoNLL-U has no place for the column {lacking[0]}. Add --to jsonl.")
    if job.carry and format not in WITH_FIELDS:
        raise DataError(
            f"{format} has no place for --carry. Add --to with one of {', '.join(WITH_FIELDS)}."
        )
