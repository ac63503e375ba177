"""`hmmtag tag`."""

from typing import Any

import click

from corpora.writing import FORMATS
from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.streaming import stream
from tagger.models.columns import SOURCES
from tagger.models.inference import THINNED_NOTE

COLUMNS = ("word", *SOURCES, *options.TAGSETS)


def _names(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> tuple[str, ...]:
    """The names in each use of an option that takes several, with commas between them."""
    names = [name.strip() for text in given for name in text.split(",")]
    if not all(names):
        raise click.BadParameter("a name is empty. Put one comma between each two names.")
    return tuple(dict.fromkeys(names))


def _columns(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> tuple[str, ...]:
    for name in (names := _names(context, option, given)):
        if name not in COLUMNS:
            raise click.BadParameter(
                f"there is no column {name!r}. Choose from {', '.join(COLUMNS)}."
            )
    return names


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
@click.option("--lemmas", is_flag=True, help="Give each word's lemma, after its tag.")
@click.option(
    "--columns",
    multiple=True,
    callback=_columns,
    metavar="NAME,...",
    help=f"What to give for each word, in order, from: {', '.join(COLUMNS)}.",
)
@click.option(
    "--as-written", is_flag=True, help="Keep contractions and hyphenated words whole, as in don't."
)
@click.option(
    "--carry",
    multiple=True,
    callback=_names,
    metavar="FIELD,...",
    help="Copy these fields of each document to the output, or `all`.",
)
@click.option(
    "--leave-out",
    multiple=True,
    callback=_names,
    metavar="ELEMENT,...",
    help="Do not read these elements of XML or HTML.",
)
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
    """Tag text with parts of speech, and with lemmas and features.

    A FILE may be prose, JSON Lines, a table, a web page, XML, Markdown, subtitles, a tagged corpus
    or a folder of those. With no FILE, it reads standard input.

    \b
    Examples:
      echo "Time flies like an arrow." | hmmtag tag -m english
      hmmtag tag novel.txt --to conllu -o novel.conllu
      hmmtag tag novel.txt -m english --columns word,penn,lemma --to vertical
      hmmtag tag reviews.csv --field review --carry stars --to csv -o tokens.csv
    """
    job = options.job(**settings)
    model = options.open_model(model_file, tokenization)
    totals = stream(model, job, files, output, scheduler, jobs)
    if totals.approximated:
        note(THINNED_NOTE)
    if output in (None, "-"):
        options.suggest_english(model_file)
