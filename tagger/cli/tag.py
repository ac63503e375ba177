"""`hmmtag tag`."""

from typing import Any

import click

from corpora.writing import FORMATS
from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.streaming import stream
from tagger.models.inference import THINNED_NOTE


@click.command("tag")
@options.streaming
@click.option(
    "-t",
    "--to",
    "to_format",
    type=click.Choice(FORMATS),
    help="The output's format.  [default: slash, or as the input if that has tags]",
)
@options.tagset
@options.lexicon
@options.tag_column
@click.option("--k-best", type=options.COUNT, metavar="K", help="Give the K best tag sequences.")
@click.option("--confidence", is_flag=True, help="Give each tag's posterior probability.")
@options.decoder
@options.pruning
def command(
    files: tuple[str, ...],
    model_file: str | None,
    output: str | None,
    scheduler: str | None,
    jobs: int | None,
    tokenization: str | None,
    **settings: Any,
) -> None:
    """Tag text with parts of speech.

    A FILE may be prose, JSON Lines, a table, a web page, XML, Markdown, subtitles, a tagged corpus
    or a folder of those. With no FILE, it reads standard input.

    \b
    Examples:
      echo "Time flies like an arrow." | hmmtag tag -m english
      hmmtag tag novel.txt --to conllu -o novel.conllu
      hmmtag tag reviews.csv --field review --to csv -o tokens.csv
    """
    job = options.job(**settings)
    model = options.open_model(model_file, tokenization)
    totals = stream(model, job, files, output, scheduler, jobs)
    if totals.approximated:
        note(THINNED_NOTE)
    if output in (None, "-"):
        options.suggest_english(model_file)
