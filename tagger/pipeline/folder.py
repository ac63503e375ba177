"""An output for each input, in a folder: their names, and writing them on this machine."""

import errno
import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from io import BytesIO
from pathlib import Path, PurePath
from typing import BinaryIO, NamedTuple

from corpora import DataError
from corpora.io.atomic import atomic, refuse_url
from corpora.io.compression import Codec, codec_of_head, codec_of_name, packed
from corpora.io.folders import input_files
from corpora.io.guard import Guard
from corpora.io.streams import HEAD_BYTES
from tagger.base.threads import in_order
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel
from tagger.pipeline.inputs import FileNotes
from tagger.pipeline.job import Job
from tagger.pipeline.running import require_named_format, run
from tagger.pipeline.selection import Keep, settle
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
    same_name: bool  # whether that is the input's
    keep: Keep | None = field(default=None, kw_only=True, compare=False)  # if not the job's own

    @property
    def output(self) -> Path:
        return self.folder / self.name

    @property
    def outputs(self) -> list[Path]:
        if self.rejected_folder is None:
            return [self.output]
        name = self.name if self.same_name else self.name.with_suffix(".rejected")
        return [self.output, self.rejected_folder / name]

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
        tally, job = Tally(), job._replace(keep=self.keep or job.keep)
        with ExitStack() as stack:
            codec = self._codec(path) if self.same_name else None
            output, *rejected = (stack.enter_context(packed(file, codec)) for file in files)
            totals = run(
                *(model, job, [path], output, threads, notes.append, advance),
                rejected=rejected[0] if rejected else None,
                tally=tally,
                alone_as=self.given,
                on_format=partial(require_named_format, str(self.output) * self.same_name),
            )
        return Result(totals, tally, notes)

    def rank(self, model: LanguageModel, job: Job, path: str, threads: int | None) -> Tally:
        """The first pass of a job that keeps the best documents."""
        job, tally = job._replace(survey=False), Tally()
        run(model, job, [path], BytesIO(), threads, tally=tally, alone_as=self.given)
        return tally

    def _codec(self, path: str) -> Codec | None:
        """The input's compression, by its name or else by its content."""
        with suppress(OSError):  # which reading will report
            if not codec_of_name(self.name.name) and os.path.isfile(path):
                with open(path, "rb") as file:
                    return codec_of_head(file.read(HEAD_BYTES))
        return codec_of_name(self.name.name)


class Result(NamedTuple):
    totals: Totals
    tally: Tally
    notes: list[str]

    @property
    def is_skipped(self) -> bool:
        """Whether nothing in the file could be read, so that it is to have no output."""
        return self.tally.skipped + self.tally.bad_shards > 0 and not self.tally.documents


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
    guard = guard or Guard()
    files = input_files(paths, [folder, rejected, *guard.outputs_among_inputs], notify)
    sources = [_absolute(file) for file in files]
    # A mistyped path must not move the outputs of the others.
    present = [source for source in sources if os.path.isfile(source)]
    roots = [_absolute(path) for path in paths if os.path.isdir(path)]
    common = common_folder([*roots, *(source.parent for source in present or sources)])
    folders = Path(folder).resolve(), Path(rejected).resolve() if rejected else None
    suffix = "" if job.same_names else f".{_suffix(job)}"
    targets = [
        Target(
            file, source, *folders, Path(os.path.relpath(source, common) + suffix), job.same_names
        )
        for file, source in zip(files, sources, strict=True)
    ]
    guard.add(map(str, present), "an input")
    outputs = [output for target in dict.fromkeys(targets) for output in target.outputs]
    if len(set(outputs)) < len(outputs):
        raise DataError("with --same-names, --rejected needs another folder than the output's.")
    for output in outputs:
        guard.check(str(output), is_own=not job.same_names)  # a suffix shows whose it is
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
    if job.add is not None:
        return "scored"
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


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0  # a dangling link fails in its turn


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
    if missing := [target.given for target in targets if not os.path.lexists(target.source)]:
        raise DataError(f"{missing[0]}: cannot be read: {os.strerror(errno.ENOENT)}.")
    are_small = all(_size(target.source) <= SMALL_FILE for target in targets)
    totals, done, notes = Totals(), 0, FileNotes(notify)
    files_at_once, threads = (jobs, 1) if are_small else (1, jobs)
    steps = len(targets)
    if job.keep and job.keep.best:
        if pipes := [target.given for target in targets if target.source.is_fifo()]:
            raise DataError(f"{pipes[0]}: with an output folder, --best cannot read a pipe.")
        ranked: list[Tally] = []
        done, steps = steps, 2 * steps

        def note_ranked(tally: Tally) -> None:
            ranked.append(tally)
            update(len(ranked), steps)

        in_order(
            lambda one: one.rank(model, job, one.given, threads),
            note_ranked,
            targets,
            files_at_once,
        )
        keeps = settle(job.keep, ranked)
        targets = [replace(one, keep=keep) for one, keep in zip(targets, keeps, strict=True)]

    def work(target: Target) -> tuple[Target, Result]:
        with suppress(_Skipped), ExitStack() as stack:
            for path in target.outputs:
                path.parent.mkdir(parents=True, exist_ok=True)
            files = [stack.enter_context(atomic(path)) for path in target.outputs]
            found = target.write(model, job, target.given, files, threads)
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
        update(done, steps)

    in_order(work, use, targets, files_at_once)
    notes.sum_up()
    return totals
