"""What `score` and `filter` share: `--against`, `--add` and `--report`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import click

from corpora import DataError
from tagger.cli import options
from tagger.cli.signals import drop_standard_output
from tagger.cli.streaming import opened
from tagger.models.language.interface import LanguageModel
from tagger.pipeline import Job, Tally


def _field_name(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    if name is not None and not re.fullmatch(r"[\w.-]+", name):
        raise click.BadParameter("use only letters, digits, _, - and full stops.")
    return name


crawl_options = options.together(
    click.option(
        "--against",
        type=options.PATH,
        metavar="MODEL",
        help="Subtract this model's bits per byte: lower is more like -m, and less like MODEL.",
    ),
    click.option(
        "--add",
        metavar="FIELD",
        callback=_field_name,
        help="Write each record whole, with its scores under FIELD.",
    ),
    click.option(
        "--report",
        type=options.PATH,
        metavar="FILE.html",
        help="Also write a page that helps to choose a threshold.",
    ),
)


@contextmanager
def reporting(path: str | None, job: Job, tally: Tally, names: list[str]) -> Iterator[None]:
    """Write the report once the run has filled the tally. A bad path fails before the run.

    `names` are those of the model and of any that it is compared with.
    """
    if not path:
        yield
        return
    from tagger.views.thresholds import thresholds_page

    with opened(path) as file:
        yield
        file.write(thresholds_page(tally.survey, names, is_filtered=bool(job.keep)).encode())


@contextmanager
def needing_all_input(*outputs: str | None) -> Iterator[None]:
    """Fail if a closed pipe ends the run while it has files to write, which would stay stale."""
    try:
        yield
    except BrokenPipeError:
        if not (files := [one for one in outputs if one not in (None, "-", "/dev/stdout")]):
            raise
        drop_standard_output()
        raise DataError(
            f"a pipe was closed before the input ended, so {' and '.join(map(str, files))} "
            f"{'was' if len(files) == 1 else 'were'} not written."
        ) from None


def open_other(name: str | None, tokenization: str | None) -> LanguageModel | None:
    """The model of `--against`, if there is one."""
    return None if name is None else options.load_any(name).with_tokenization(tokenization)


def model_names(model_file: str | None, against: str | None) -> list[str]:
    return [options.model_path(model_file) or "brown", *filter(None, [against])]
