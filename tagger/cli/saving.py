"""Writing a model from a command."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from corpora.output import atomic
from tagger.models.file import serialise
from tagger.models.model import Model


@contextmanager
def model_writer(path: str, sources: Sequence[str]) -> Iterator[Callable[[Model], object]]:
    """A function that saves a model. A path that cannot be written fails now, not after the work."""
    if os.path.isfile(path) and any(
        os.path.isfile(one) and os.path.samefile(one, path) for one in sources
    ):
        raise click.UsageError(f"-o names {path}, which is the data. Give the model another name.")
    with atomic(path) as file:
        if file.isatty():
            raise click.UsageError("a model is not text. Give -o a file name.")
        yield lambda model: file.write(serialise(model, path))
