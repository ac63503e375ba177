"""What `tag` and `score` share: running a job over files, here or on a cluster."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import click

from corpora.io.atomic import atomic
from tagger.cli.messages import note, progress
from tagger.cli.options import protect
from tagger.evaluation.perplexity import Totals
from tagger.models.model import Model
from tagger.pipeline import Job, run


class _Terminal:
    """An output on which the text's control characters are shown, and not obeyed."""

    def __init__(self, file: BinaryIO) -> None:
        self.file, self.flush = file, file.flush

    def write(self, data: bytes) -> None:
        controls = rb"[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]"
        self.file.write(re.sub(controls, lambda found: b"\\x%02x" % found[0][-1], data))


@contextmanager
def opened(path: str | None) -> Iterator[Any]:
    """Standard output, or a file that is written whole or not at all."""
    with atomic(path) as file:
        yield _Terminal(file) if file.isatty() else file


def stream(
    model: Model,
    job: Job,
    files: tuple[str, ...],
    output: str | None,
    scheduler: str | None,
    jobs: int | None,
) -> Totals:
    label = "Scoring" if job.scoring else "Tagging"
    if scheduler:
        if not files or "-" in files or output in (None, "-"):
            raise click.UsageError("--scheduler needs FILEs to read and -o FOLDER to write to.")
        from tagger.integrations.dask import distribute

        with progress(label, unit=" files") as update:
            return distribute(model, job, files, str(output), scheduler, jobs, note, update)

    if output in (None, "-"):  # `hmmtag tag FILE >> FILE` would read its own output for ever
        protect("also an input", files, "/dev/stdout")
    size = sum(map(os.path.getsize, files)) if files and all(map(os.path.isfile, files)) else None
    done = 0
    with opened(output) as file, progress(label, unit="B", unit_scale=True) as update:

        def advance(more: int) -> None:
            nonlocal done
            done += more
            if not isinstance(file, _Terminal):
                update(done, size)

        return run(model, job, files or ["-"], file, jobs, note, advance)
