"""Run a task over files: the threads, the order of results, and what goes wrong on the way."""

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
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
from corpora.io.compression import SUFFIXES
from corpora.io.streams import rereadable
from corpora.reading import (
    BINARY_FORMATS,
    FIELD_FORMATS,
    LINE_FORMATS,
    RECORD_FORMATS,
    Piece,
    Reading,
    no_fields,
)
from corpora.wording import counted
from tagger.base.errors import TooLargeError
from tagger.base.threads import in_order, raise_error
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel
from tagger.models.model import Model
from tagger.pipeline.job import Job, Source, Task, Worked, open_text
from tagger.pipeline.tally import Tally

LARGE_PIECE = 1 << 16  # bytes; an input that starts with this many is worth threads at once
MOST_FAULTS = 20  # impossible sentences that are explained one by one
MOST_ALIKE = 10  # files that each get the same note; the rest are counted
SKIP_ADVICE = "To leave out bad documents and carry on, add --skip-bad."
FOREIGN_NOTE = (
    "the text does not seem to be in the model's language. -m chooses a model, "
    "and `hmmtag languages` lists them."
)
Notify = Callable[[str], None]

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
    reader = _Reader(task, name_files, alone_as, notify, on_format)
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


class FileNotes:
    """Passes on notes about files, but only the first few that say the same thing."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._counts: Counter[str] = Counter()

    def about(self, name: str, note: str) -> None:
        news = note.removeprefix(f"{name}: ")
        self._counts[news] += 1
        if self._counts[news] <= MOST_ALIKE:
            self._notify(note)

    def sum_up(self) -> None:
        for news, count in self._counts.items():
            if count > MOST_ALIKE:
                self._notify(f"{counted(count - MOST_ALIKE, 'more file')}: {news}")


class _Reader:
    """The pieces of all the files in turn, so that many small files keep the threads busy too."""

    def __init__(
        self,
        task: Task,
        name_files: bool,
        alias: str | None,
        notify: Notify,
        on_format: Callable[[str], None],
    ) -> None:
        self._task, self._name_files, self._on_format = task, name_files, on_format
        self._alias, self._notes = alias, FileNotes(notify)
        self._started = False

    def pieces(self, paths: Sequence[str]) -> Generator[tuple[Source, Piece], None, None]:
        for path in paths:
            yield from self._file(path)
        self._notes.sum_up()

    def _file(self, path: str) -> Iterator[tuple[Source, Piece]]:
        """A fault in reading becomes a piece too, so that it is met in its turn."""
        task, job = self._task, self._task.job
        reading = Reading(
            field=job.field,
            skip_bad=job.skip_bad,
            line_documents=task.line_documents,
            keep_elements=job.to_format == "vertical",
            keep_originals=task.keep_originals,
            carry=job.carry,
            leave_out=job.leave_out,
        )
        name = (
            "stdin"
            if path == "-"
            else os.fsencode(self._alias or path).decode(errors="backslashreplace")
        )
        source, document = Source(name, "", self._name_files), None
        notify = partial(self._notes.about, path)
        try:
            with open_text(
                task.model, path, job.from_format, job.encoding, notify, reading, job.options
            ) as file:
                source = source._replace(format=file.format, shown=file.name)
                is_alone = not (self._name_files or self._alias)  # else a folder may be mixed
                if (
                    job.field
                    and is_alone
                    and file.format not in FIELD_FORMATS
                    and not file.is_blank
                ):
                    raise no_fields(file.name, file.format)
                if not self._started:
                    task.start(source)
                    self._started = True
                    self._on_format(task.format)
                for piece in file.pieces():
                    document = piece.part_of
                    yield source, piece
        except DataError as error:
            # Neither a job that cannot be done nor a mistyped name is a bad document.
            is_missing = path != "-" and not os.path.lexists(path)
            if is_missing or isinstance(error, SetupError) or (source.format and not self._started):
                raise
            if _is_shard(path, source.format or job.from_format):
                error = _BadShard(str(error))
            yield source, Piece(partial(raise_error, error), document)


class _BadShard(DataError):
    """A file of many documents cannot be read any further."""


def _is_shard(path: str, format: str | None) -> bool:
    """Whether a file holds many documents. If it failed too soon to show that, its name tells."""
    if format not in (None, "text"):
        return format in (*RECORD_FORMATS, *LINE_FORMATS, "vertical")
    named = format_of_name(path)
    return named in RECORD_FORMATS or (named is None and path.lower().endswith(SUFFIXES))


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
        if isinstance(error, _BadShard):
            self._tally.bad_shards += 1
            self._notify(f"Skipped {extent}{' '.join(str(error).splitlines())}")
        elif not self._is_bad:
            self._skip(str(error), extent)
        self._is_bad = self._document is not None
        self.close()

    def _skip(self, reason: str, extent: str = "") -> None:
        self._tally.skipped += 1
        self._notify(f"Skipped {extent}{' '.join(reason.splitlines())}")
