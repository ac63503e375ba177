"""`hmmtag filter`."""

from typing import Any

import click

from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.score import warn_if_unspelt
from tagger.cli.streaming import stream
from tagger.models.language.interface import approximation_note
from tagger.pipeline import Tally
from tagger.pipeline.selection import Keep


@click.command("filter")
@options.streaming
@click.option(
    "--max-bits",
    type=options.Finite(min=0),
    metavar="X",
    required=True,
    help="Keep the documents that have at most X bits per byte.",
)
@click.option(
    "--rejected",
    type=options.PATH,
    help="Copy the others to this file, or to this folder if -o is one.",
)
@options.pruning
def command(
    files: tuple[str, ...],
    model_file: str | None,
    output: str | None,
    rejected: str | None,
    scheduler: str | None,
    jobs: int | None,
    tokenization: str | None,
    **settings: Any,
) -> None:
    """Copy the documents that read like the model's language, byte for byte.

    A document is a record of jsonl, a row of csv, a line with --from lines, or else a whole file.
    One with no text is rejected. To choose X, look at `hmmtag score --by document`.

    \b
    Example:
      hmmtag filter crawl.jsonl --max-bits 4 -o good.jsonl --rejected bad.jsonl
    """
    model = options.open_language_model(model_file, tokenization)
    warn_if_unspelt(model)
    job, tally = options.job(scoring=True, keep=Keep(settings.pop("max_bits")), **settings), Tally()
    totals = stream(model, job, files, output, scheduler, jobs, rejected, tally)
    if totals.approximated:
        note(approximation_note(totals.approximated))
    advice = " To judge each line, add --from lines." * (
        tally.documents == 1 and not job.from_format
    )
    note(f"Kept {tally.kept:,} of {counted(tally.documents, 'document')}.{advice}")
