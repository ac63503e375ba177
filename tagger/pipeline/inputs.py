"""The pieces of a run's files, one file after another, and the notes about those files."""

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial

from corpora import DataError
from corpora.errors import SetupError
from corpora.formats.detection import format_of_name
from corpora.io.compression import SUFFIXES
from corpora.reading import (
    FIELD_FORMATS,
    LINE_FORMATS,
    RECORD_FORMATS,
    Piece,
    Reading,
    no_fields,
)
from corpora.wording import counted
from tagger.base.threads import raise_error
from tagger.pipeline.job import Source, Task, open_text

MOST_ALIKE = 10  # files that each get the same note; the rest are counted
Notify = Callable[[str], None]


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


class Reader:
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
                error = BadShard(str(error))
            yield source, Piece(partial(raise_error, error), document)


class BadShard(DataError):
    """A file of many documents cannot be read any further."""


def _is_shard(path: str, format: str | None) -> bool:
    """Whether a file holds many documents. If it failed too soon to show that, its name tells."""
    if format not in (None, "text"):
        return format in (*RECORD_FORMATS, *LINE_FORMATS, "vertical")
    named = format_of_name(path)
    return named in RECORD_FORMATS or (named is None and path.lower().endswith(SUFFIXES))
