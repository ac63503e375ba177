"""`hmmtag score`."""

import math
from typing import Any

import click

from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.streaming import stream
from tagger.models.inference import Options
from tagger.pipeline import Job


@click.command("score")
@options.streaming
@click.option(
    "-t",
    "--to",
    "to_format",
    type=click.Choice(["tsv", "jsonl"]),
    default="tsv",
    show_default=True,
    help="The output's format.",
)
@click.option("--per-token", is_flag=True, help="Give each token's surprisal, in bits.")
@options.pruning
def command(
    files: tuple[str, ...],
    model_file: str | None,
    from_format: str | None,
    to_format: str,
    encoding: str | None,
    output: str | None,
    scheduler: str | None,
    jobs: int | None,
    per_token: bool,
    **pruning: Any,
) -> None:
    """Give the probability and perplexity of untagged text.

    A line of tsv holds a sentence's natural log probability, its perplexity, how many of its tokens
    are unknown, and the tokens. The total goes to standard error.

    \b
    Example:
      echo "The dog barked." | hmmtag score --per-token
    """
    model = options.open_model(model_file, output)
    job = Job(True, Options(**pruning), per_token, from_format, to_format, encoding)
    totals = stream(model, job, files, output, scheduler, jobs)
    if totals.tokens:
        every = _figure(totals.perplexity(model.has_end))
        known = _figure(totals.perplexity(model.has_end, known_only=True))
        note(
            f"perplexity {every} ({known} without unknown words), "
            f"log probability {totals.log_prob:.4f}; "
            f"{totals.sentences:,} sentences, {totals.tokens:,} tokens, "
            f"{totals.unknown_tokens / totals.tokens:.2%} unknown "
            f"to a vocabulary of {model.vocabulary_size:,}"
            + ("; pruned, so an upper bound" if job.options.narrow else "")
        )


def _figure(perplexity: float) -> str:
    return "undefined" if math.isnan(perplexity) else f"{perplexity:.4f}"
