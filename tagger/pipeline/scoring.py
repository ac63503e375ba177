"""The task of `hmmtag score`, and how every task that scores gets its scores."""

from abc import abstractmethod
from typing import Any, NamedTuple

from corpora.batch import Batch
from corpora.formats.boundaries import Flags, without_markers
from corpora.formats.sources import sentence_labels
from corpora.reading import Piece
from tagger.base.arrays import FloatArray
from tagger.evaluation.documents import bits_per_byte, difference
from tagger.evaluation.perplexity import Sums, Totals
from tagger.models.language.interface import LanguageModel, sentence_sums
from tagger.models.language.scoring import Scored, score
from tagger.pipeline.comparing import aligned_steps, require_same_unknown_words, split_again
from tagger.pipeline.job import Job, Source, Task, Worked
from tagger.segmenting import segment
from tagger.views import scores


class Scores(NamedTuple):
    """A batch as the model splits it, with its scores."""

    batch: Batch
    scored: Scored
    sums: Sums  # of each sentence
    other_steps: list[FloatArray]  # those of the model of `--against`, if any, on these tokens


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
        split, job = batch, self.job
        batch, scored = score_batch(self.model, split, job)
        other_steps = []
        if other := job.against:
            resplit = split_again(split, source, self.model, other)
            theirs, their_scores = score_batch(other, resplit, job)
            require_same_unknown_words(self.model, job, scored, their_scores, source)
            other_steps.append(aligned_steps(theirs, their_scores.log_steps, batch))
        sums = Sums.of(batch, scored)
        faults = {sentence: why for sentence, why in scored.faults.items() if sums.tokens[sentence]}
        result = self.result(Scores(batch, scored, sums, other_steps), piece, source)
        return Worked(result, Totals.of(batch, scored, sums), faults)

    @abstractmethod
    def result(self, found: Scores, piece: Piece, source: Source) -> Any: ...


class SentenceScoring(Scoring):
    def start(self, first: Source) -> None:
        self.format = self.job.to_format or "tsv"
        self._labels = first.labels() if self.format == "csv" else ()
        if self.format == "csv":
            self.write(
                scores.csv_header(
                    "sentence", self.job.per_token, self._labels, bool(self.job.against)
                )
            )

    def result(self, found: Scores, piece: Piece, source: Source) -> bytes:
        batch, scored, sums, other_steps = found
        named = sentence_labels(batch, self.format, self._labels)
        differences = None
        for steps in other_steps:
            other_bits = bits_per_byte(sentence_sums(steps, batch), sums.bytes)
            differences = difference(sums.bits_per_byte, other_bits)
        return scores.render(
            batch, scored, self.format, self.job.per_token, named, sums, differences
        )

    def use(self, result: bytes) -> None:
        self.write(result)
