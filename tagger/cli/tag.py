"""`hmmtag tag`."""

from typing import Any

import click

from corpora.io.writing import FORMATS
from tagger.cli import options
from tagger.cli.streaming import stream
from tagger.models.inference import Options
from tagger.pipeline import Job


@click.command("tag")
@options.streaming
@click.option(
    "-t",
    "--to",
    "to_format",
    type=click.Choice(FORMATS),
    help="The output's format.  [default: slash, or as the input if tsv or conllu]",
)
@options.tagset
@click.option("--k-best", type=options.COUNT, metavar="K", help="Give the K best tag sequences.")
@click.option("--confidence", is_flag=True, help="Give each tag's posterior probability.")
@options.decoder
@options.pruning
def command(
    files: tuple[str, ...],
    model_file: str | None,
    from_format: str | None,
    to_format: str | None,
    encoding: str | None,
    output: str | None,
    scheduler: str | None,
    jobs: int | None,
    **decoding: Any,
) -> None:
    """Tag text with parts of speech.

    With no FILE, it reads standard input.

    \b
    Examples:
      echo "Time flies like an arrow." | hmmtag tag
      hmmtag tag novel.txt --to conllu -o novel.conllu
    """
    job = Job(
        options=Options(**decoding), from_format=from_format, to_format=to_format, encoding=encoding
    )
    stream(options.open_model(model_file, output), job, files, output, scheduler, jobs)
