"""Run a task over files: the threads, the order of results, and what goes wrong on the way."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from corpora import DataError
from corpora.batch import Streamed
from corpora.errors import SetupError
from corpora.formats.detection import format_of_name
from corpora.io.streams import rereadable
from corpora.reading import (
    BINARY_FORMATS,
    LINE_FORMATS,
    Piece,
)
from tagger.base.errors import TooLargeError
from tagger.base.threads import in_order
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel
from tagger.models.model import Model
from tagger.pipeline.inputs import BadShard, FileNotes, Notify, Reader
from tagger.pipeline.job import Job, Source, Task, Worked
from tagger.pipeline.tally import Tally

LARGE_PIECE = 1 << 16  # bytes; an input that starts with this many is worth threads at once
MOST_FAULTS = 20  # impossible sentences that are explained one by one
SKIP_ADVICE = "To leave out bad documents and carry on, add --skip-bad."
FOREIGN_NOTE = (
    "the text does not seem to be in the model's language. -m chooses a model, "
    "and `hmmtag languages` lists them."
)

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Until then it hands each
# batch's arrays back to the system, and a tenth of the time goes on page faults.
np.empty(8 << 20, np.uint8)


def run(
    model: LanguageModel,
    job: Job,
    paths: Sequence[str],
    output: BinaryIO,
    jobs: int | None = None,
    notify: Notify = lambda note: None,
    advance: Callable[[int], object] = lambda size: None,
    *,
    rejected: BinaryIO | None = None,
    tally: Tally | None = None,
    name_files: bool | None = None,
    alone_as: str | None = None,
    on_format: Callable[[str], None] = lambda format: None,
) -> Totals:
    """Tag, score or filter files into one output.

    `advance` is told how many bytes each piece was, and `on_format` the output's format. `tally`
    is added to. The output names each file if there are several, or if `name_files` says so.
    `alone_as` is the name of a file that is one of many, but has this output to itself.

    A job that keeps the best documents is only the first of their two passes: see `run_twice`.
    """
    if job.scoring or job.options.confidence or job.options.decoder == "posterior":
        model.require_probabilities()
    if isinstance(model, Model):
        model.tagset(job.options.tagset)
    if job.against:
        from tagger.pipeline.comparing import require_fair

        require_fair(model, job)
    tally = tally or Tally()
    task = _task(model, job, output, rejected, tally)
    name_files = len(paths) > 1 if name_files is None else name_files
    reader = Reader(task, name_files, alone_as, notify, on_format)
    courier = _Courier(task, tally, notify, advance, has_others=name_files or bool(alone_as))
    with closing(reader.pieces(paths)) as pieces, closing(courier):
        first = list(islice(pieces, 1))
        many = any(piece.size >= LARGE_PIECE for _, piece in first)
        in_order(partial(_work, task), courier.use, chain(first, pieces), jobs, many)
        courier.end_document()
    task.finish()
    courier.notes.sum_up()
    totals = courier.totals
    if totals.impossible > MOST_FAULTS:
        notify(f"{totals.impossible:,} sentences in all are impossible under this model.")
    if totals.impossible and not job.from_format and model.emits_characters:
        notify("the model's symbols are characters; if no spaces divide them, add --from chars.")
    return totals


def run_twice(
    model: LanguageModel,
    job: Job,
    paths: Sequence[str],
    output: BinaryIO,
    jobs: int | None,
    notify: Notify,
    advance: Callable[[int], object],
    **others: Any,
) -> Totals:
    """`run` a job that keeps the best documents: once to find the cut, and once to copy them."""
    from tagger.pipeline.selection import settle

    assert job.keep is not None
    with rereadable(paths) as paths:
        first: dict[str, Any] = others | {"tally": (ranked := Tally())}
        run(model, job._replace(survey=False), paths, output, jobs, advance=advance, **first)
        (keep,) = settle(job.keep, [ranked])
        return run(model, job._replace(keep=keep), paths, output, jobs, notify, advance, **others)


def require_named_format(name: str, format: str) -> None:
    """Refuse a name that promises Parquet or WARC for another format, or the reverse."""
    promised = format_of_name(name)
    if promised in (None, format) or not {promised, format} & {*BINARY_FORMATS}:
        return
    raise SetupError(
        f"{name} would hold {format}, and not {promised}. Parquet and WARC are written only by "
        "filter and --add, and always as the input is. Give the output another name."
    )


def _task(
    model: LanguageModel, job: Job, output: BinaryIO, rejected: BinaryIO | None, tally: Tally
) -> Task:
    if job.keep is not None or job.add is not None:
        from tagger.pipeline.filtering import Filtering, Ranking

        if job.keep and job.keep.best:
            return Ranking(model, job, output, tally)
        return Filtering(model, job, output, tally, rejected)
    if job.scoring and job.by == "document":
        from tagger.pipeline.by_document import DocumentScoring

        return DocumentScoring(model, job, output, tally)
    if job.scoring:
        from tagger.pipeline.scoring import SentenceScoring

        return SentenceScoring(model, job, output)
    from tagger.pipeline.tagging import Tagger

    return Tagger(model, job, output)


class _Done(NamedTuple):
    worked: Worked
    sentences: int  # blank lines too
    documents: int  # that are whole in it
    skipped: list[str]


class _Outcome(NamedTuple):
    source: Source
    part_of: Streamed | None
    size: int
    done: _Done | DataError


def _work(task: Task, item: tuple[Source, Piece]) -> _Outcome:
    source, piece = item
    outcome = partial(_Outcome, source, piece.part_of, piece.size)
    try:
        batch, skipped = piece.parse()
    except DataError as error:
        return outcome(error)
    if source.among_others or (piece.part_of and piece.part_of.id is not None):
        id = piece.part_of.id if piece.part_of else None
        batch = replace(batch, file=source.name if source.among_others else "", id=id)
    try:
        worked = task.work(batch, piece, source)
    except TooLargeError as error:
        raise TooLargeError(f"{source.shown}: {error}") from None
    ids = batch.documents.ids if batch.documents else []
    documents = len(ids) - ids.count(None)
    return outcome(_Done(worked, len(batch.bounds) - 1, documents, list(map(str, skipped))))


class _Courier:
    """Hands results to the task in order.

    A document that may yet be skipped is held back until its last part has proved good.
    """

    def __init__(
        self,
        task: Task,
        tally: Tally,
        notify: Notify,
        advance: Callable[[int], object],
        has_others: bool,
    ) -> None:
        self.totals = Totals()
        self._has_others = has_others  # whether there are more files than one
        self._task, self._tally, self._notify, self._advance = task, tally, notify, advance
        self._source: Source | None = None
        self.notes = FileNotes(notify)
        self._sentences = 0  # of that file so far
        self._document: Streamed | None = None
        self._is_begun = self._is_bad = False
        self._held: Any = None  # a `Spool` of that document's results

    def use(self, outcome: _Outcome) -> None:
        source, part_of, size, done = outcome
        if part_of is not self._document:
            self.end_document()
            self._document = part_of
        if source is not self._source:
            self._source, self._sentences = source, 0
        if isinstance(done, DataError):
            self._fail(source, done)
        elif self._is_bad:
            pass
        elif part_of and self._task.job.skip_bad and source.format not in LINE_FORMATS:
            from tagger.pipeline.spool import Spool

            self._held = self._held or Spool()
            self._held.add(done)
        else:
            self._deliver(done)
        self._advance(size)

    def end_document(self) -> None:
        for done in self._held or ():
            self._deliver(done)
        self.close()
        if self._is_begun:
            self._task.end()
            self._tally.documents += 1
        self._document, self._is_begun, self._is_bad = None, False, False

    def close(self) -> None:
        if self._held:
            self._held.close()
            self._held = None

    def _deliver(self, done: _Done) -> None:
        assert self._source is not None
        if self._document and not self._is_begun:
            self._task.begin(self._source, self._document.id)
            self._is_begun = True
        self._task.use(done.worked.result)
        if self._task.judged is not self._source and done.worked.foreign is not None:
            self._task.judged = self._source
            if done.worked.foreign:
                self.notes.about(self._source.shown, f"{self._source.shown}: {FOREIGN_NOTE}")
        for reason in done.skipped:
            self._skip(reason)
        unit = "line" if self._source.format in LINE_FORMATS else "sentence"
        room = max(MOST_FAULTS - self.totals.impossible, 0)
        for sentence, why in islice(done.worked.faults.items(), room):
            number = self._sentences + sentence + 1
            self._notify(f"{self._source.shown}, {unit} {number} is impossible: {why}.")
        self._sentences += done.sentences
        self._tally.documents += done.documents
        self.totals += done.worked.totals

    def _fail(self, source: Source, error: DataError) -> None:
        if not self._task.job.skip_bad:
            has_others = self._has_others or source.has_ids or source.format in LINE_FORMATS
            raise DataError(f"{error}\n{SKIP_ADVICE}") if has_others else error
        extent = "the rest of " * (self._sentences > 0 and not self._held)
        if isinstance(error, BadShard):
            self._tally.bad_shards += 1
            self._notify(f"Skipped {extent}{' '.join(str(error).splitlines())}")
        elif not self._is_bad:
            self._skip(str(error), extent)
        self._is_bad = self._document is not None
        self.close()

    def _skip(self, reason: str, extent: str = "") -> None:
        self._tally.skipped += 1
        self._notify(f"Skipped {extent}{' '.join(reason.splitlines())}")
