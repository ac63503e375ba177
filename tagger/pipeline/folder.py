"""An output for each input, in a folder: their names, and writing them on this machine."""

import errno
import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import BinaryIO, NamedTuple

from corpora import DataError
from corpora.io.atomic import atomic, refuse_url
from corpora.io.folders import input_files
from corpora.io.guard import Guard
from tagger.base.threads import in_order
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel
from tagger.pipeline.job import Job
from tagger.pipeline.running import FileNotes, run
from tagger.pipeline.tally import Tally

SMALL_FILE = 2 << 20  # bytes; up to this, a thread for each file beats threads for its pieces


@dataclass(frozen=True)
class Target:
    """An input, and where its output goes."""

    given: str = field(compare=False)  # the input, as the user named it
    source: Path  # absolute, as are the next two
    folder: Path
    rejected_folder: Path | None  # for the other output of `filter`
    name: Path  # of the output, within the folder

    @property
    def output(self) -> Path:
        return self.folder / self.name

    @property
    def outputs(self) -> list[Path]:
        if self.rejected_folder is None:
            return [self.output]
        return [self.output, self.rejected_folder / self.name.with_suffix(".rejected")]

    def write(
        self,
        model: LanguageModel,
        job: Job,
        path: str,
        files: Sequence[BinaryIO],
        threads: int | None,
        advance: Callable[[int], object] = lambda size: None,
    ) -> "Result":
        """Read the input at `path`, and fill a file for each of the outputs."""
        notes: list[str] = []
        tally, rejected = Tally(), files[1] if len(files) > 1 else None
        totals = run(
            model,
            job,
            [path],
            files[0],
            threads,
            notes.append,
            advance,
            rejected=rejected,
            tally=tally,
            alone_as=self.given,
        )
        return Result(totals, tally, notes)


class Result(NamedTuple):
    totals: Totals
    tally: Tally
    notes: list[str]

    @property
    def is_skipped(self) -> bool:
        """Whether nothing in the file could be read, so that it is to have no output."""
        return self.tally.skipped > 0 and not self.tally.documents


def plan(
    job: Job,
    paths: Sequence[str],
    folder: str,
    rejected: str | None = None,
    notify: Callable[[str], None] = lambda note: None,
    guard: Guard | None = None,
) -> list[Target]:
    """An output's name is its input's path below the folder common to all, and a suffix."""
    for name in folder, rejected or "":
        refuse_url(name)
    files = input_files(paths, [folder, rejected], notify)
    sources = [_absolute(file) for file in files]
    # A mistyped path must not move the outputs of the others.
    present = [source for source in sources if os.path.isfile(source)]
    roots = [_absolute(path) for path in paths if os.path.isdir(path)]
    common = common_folder([*roots, *(source.parent for source in present or sources)])
    folders = Path(folder).resolve(), Path(rejected).resolve() if rejected else None
    targets = [
        Target(file, source, *folders, Path(f"{os.path.relpath(source, common)}.{_suffix(job)}"))
        for file, source in zip(files, sources, strict=True)
    ]
    guard = guard or Guard()
    guard.add(map(str, present), "an input")
    for output in (output for target in targets for output in target.outputs):
        guard.check(str(output), is_own=True)  # its suffix shows whose it is
    for name in filter(None, [folder, rejected]):
        try:
            Path(name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise DataError(
                f"{name}: cannot be the folder for outputs: {error.strerror}."
            ) from None
    return targets


def _suffix(job: Job) -> str:
    if job.keep is not None:
        return "kept"
    return f"scores.{job.to_format or 'tsv'}" if job.scoring else job.to_format or "tagged"


def common_folder(folders: Sequence[PurePath]) -> Path:
    if len(drives := {folder.drive.upper() for folder in folders}) > 1:
        raise DataError(
            f"the inputs are on different drives, {' and '.join(sorted(drives))}, so their outputs "
            "have no names under one folder. Run this once for each drive."
        )
    return Path(os.path.commonpath(folders))


def _absolute(file: str) -> Path:
    path = Path(file).absolute()
    if ".." not in path.parts:
        return path
    return path.resolve() if path.name == ".." else path.parent.resolve() / path.name


class _Skipped(Exception):
    """Discards the outputs of a file that was skipped."""


def run_each(
    model: LanguageModel,
    job: Job,
    paths: Sequence[str],
    folder: str,
    jobs: int | None = None,
    notify: Callable[[str], None] = lambda note: None,
    update: Callable[[int, int], None] = lambda done, total: None,
    rejected: str | None = None,
    tally: Tally | None = None,
    guard: Guard | None = None,
) -> Totals:
    """Write each output whole, and return the totals. `update` is told the files done, of all."""
    targets = plan(job, paths, folder, rejected, notify, guard)
    if missing := [target.given for target in targets if not os.path.exists(target.source)]:
        raise DataError(f"{missing[0]}: cannot be read: {os.strerror(errno.ENOENT)}.")
    are_small = all(target.source.stat().st_size <= SMALL_FILE for target in targets)
    totals, done, notes = Totals(), 0, FileNotes(notify)

    def work(target: Target) -> tuple[Target, Result]:
        with suppress(_Skipped), ExitStack() as stack:
            for path in target.outputs:
                path.parent.mkdir(parents=True, exist_ok=True)
            files = [stack.enter_context(atomic(path)) for path in target.outputs]
            found = target.write(model, job, target.given, files, 1 if are_small else jobs)
            if found.is_skipped:
                raise _Skipped
        return target, found

    def use(outcome: tuple[Target, Result]) -> None:
        nonlocal totals, done
        target, found = outcome
        totals, done = totals + found.totals, done + 1
        if tally:
            tally.add(found.tally)
        for note in found.notes:
            notes.about(target.given, note)
        update(done, len(targets))

    in_order(work, use, targets, jobs if are_small else 1)
    notes.sum_up()
    return totals
