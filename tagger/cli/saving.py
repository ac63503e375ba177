"""Writing a model from a command."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from corpora.io.atomic import atomic
from tagger.models.file import serialise
from tagger.models.model import Model


@contextmanager
def model_writer(path: str) -> Iterator[Callable[[Model], object]]:
    """A function that saves a model. A path that cannot be written fails before the work."""
    with atomic(path) as file:
        if file.isatty():
            raise click.UsageError("a model is not text. Give -o a file name.")
        yield lambda model: file.write(serialise(model, path))
