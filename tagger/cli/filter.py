"""`hmmtag filter`."""

import re
from typing import Any

import click

from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.score import warn_if_unspelt
from tagger.cli.scoring import crawl_options, model_names, needing_all_input, open_other, reporting
from tagger.cli.streaming import stream
from tagger.models.language.interface import approximation_note
from tagger.pipeline import Tally
from tagger.pipeline.selection import Best, Keep


def _best(context: click.Context, option: click.Parameter, given: str | None) -> Best | None:
    if given is None:
        return None
    if re.fullmatch(r"[0-9]{1,15}", given) and int(given):
        return Best(int(given), is_percent=False)
    if re.fullmatch(r"([0-9]+\.?|[0-9]*\.[0-9]+) ?%", given) and 0 < float(given[:-1]) <= 100:
        return Best(float(given[:-1]), is_percent=True)
    raise click.BadParameter(f"give a share such as 10%, or a number of documents, not {given!r}.")


@click.command("filter")
@options.streaming
@click.option(
    "--max-bits",
    type=options.Finite(),
    metavar="X",
    help="Keep the documents that have at most X bits per byte, with their repeats left out.",
)
@click.option("--min-bits", type=options.Finite(), metavar="X", help="And at least X.")
@click.option(
    "--best",
    metavar="10%|N",
    callback=_best,
    help="Keep this share or number of the documents: those with the fewest bits per byte.",
)
@click.option(
    "--max-repeated",
    type=options.Finite(0, 1),
    metavar="SHARE",
    help="Reject a document if more than this share of it is repeats.",
)
@click.option(
    "--rejected",
    type=options.PATH,
    help="Copy the others to this file, or to this folder if -o is one.",
)
@crawl_options
@options.pruning
def command(
    files: tuple[str, ...],
    model_file: str | None,
    output: str | None,
    rejected: str | None,
    scheduler: str | None,
    jobs: int | None,
    tokenization: str | None,
    against: str | None,
    report: str | None,
    **settings: Any,
) -> None:
    """Copy the documents that read like the model's language, byte for byte.

    A document is a record of jsonl or WARC, a row of csv or Parquet, a line with --from lines, or
    else a whole file. One with no text is rejected. To choose X, see `hmmtag score --report`.

    \b
    Examples:
      hmmtag filter crawl.jsonl.zst --max-bits 3 -o good.jsonl.zst --rejected bad.jsonl.zst
      hmmtag filter shards/ -m law.hmm --against english --best 10% -o law/ --same-names
    """
    keep = _keep({name: settings.pop(name, None) for name in Keep._fields}, against)
    model = options.open_language_model(model_file, tokenization)
    warn_if_unspelt(model)
    settings.update(against=open_other(against, tokenization), survey=bool(report))
    job, tally = options.job(scoring=True, keep=keep, **settings), Tally()
    with (
        needing_all_input(output, rejected, report),
        reporting(report, job, tally, model_names(model_file, against)),
    ):
        totals = stream(model, job, files, output, scheduler, jobs, rejected, tally)
    if totals.approximated:
        note(approximation_note(totals.approximated))
    advice = " To judge each line, add --from lines." * (
        tally.documents == 1 and not job.from_format
    )
    note(f"Kept {tally.kept:,} of {counted(tally.documents, 'document')}.{advice}")


def _keep(limits: dict[str, Any], against: str | None) -> Keep:
    if not (given := {name: value for name, value in limits.items() if value is not None}):
        raise click.UsageError("say what to keep, with --max-bits, --min-bits or --best.")
    keep = Keep(**given)
    if keep.max_bits < 0 and not against:
        raise click.UsageError("--max-bits can be negative only with --against.")
    if keep.min_bits > keep.max_bits:
        raise click.UsageError("--min-bits is above --max-bits, so nothing would be kept.")
    return keep
