"""`hmmtag score`."""

import math
from typing import Any

import click

from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.scoring import crawl_options, model_names, needing_all_input, open_other, reporting
from tagger.cli.streaming import stream
from tagger.evaluation.perplexity import Totals
from tagger.models.language.interface import LanguageModel, approximation_note
from tagger.pipeline import Tally


@click.command("score")
@options.streaming
@click.option(
    "-t",
    "--to",
    "to_format",
    type=click.Choice(["tsv", "jsonl", "csv"]),
    help="The output's format.  [default: tsv]",
)
@click.option(
    "--by",
    type=click.Choice(["sentence", "document"]),
    help="What each line scores.  [default: sentence]",
)
@click.option("--per-token", is_flag=True, help="Give each token's surprisal, in bits.")
@click.option(
    "--no-spelling",
    is_flag=True,
    help="Give every unknown word the whole unknown-word event, however it is spelt.",
)
@click.option("--no-start", is_flag=True, help="A sentence's words may begin anywhere in one.")
@click.option("--no-end", is_flag=True, help="Do not score the end of a sentence.")
@crawl_options
@options.pruning
def command(
    files: tuple[str, ...],
    model_file: str | None,
    output: str | None,
    scheduler: str | None,
    jobs: int | None,
    tokenization: str | None,
    no_spelling: bool,
    no_start: bool,
    no_end: bool,
    against: str | None,
    report: str | None,
    **settings: Any,
) -> None:
    """Give the probability of untagged text, its perplexity and its bits per byte.

    A line of tsv holds a sentence's natural log probability, its perplexity, how many of its tokens
    are unknown, and the tokens. With --by document, the first three are followed by the bits per
    byte, the counts of sentences, tokens and bytes, and the source. The total goes to standard
    error.

    \b
    Examples:
      echo "The dog barked." | hmmtag score --per-token
      hmmtag score crawl.jsonl --by document --to csv
      hmmtag score crawl.parquet --add quality -o scored.parquet --report scores.html
    """
    settings["by"] = _unit(settings, against, report)
    model = options.open_language_model(model_file, tokenization)
    settings.update(against=open_other(against, tokenization), survey=bool(report))
    settings.update(spelling=not no_spelling, start=not no_start, end=not no_end)
    job, tally = options.job(scoring=True, **settings), Tally()
    with needing_all_input(report), reporting(report, job, tally, model_names(model_file, against)):
        totals = stream(model, job, files, output, scheduler, jobs, tally=tally)
    if totals.tokens and not no_spelling and model.about.estimator != "textbook":
        warn_if_unspelt(model)
    if totals.approximated:
        note(approximation_note(totals.approximated))
    if totals.tokens:
        note(_summary(model, totals) + "; pruned, so an upper bound" * bool(job.options.narrow))


def _unit(settings: dict[str, Any], against: str | None, report: str | None) -> str:
    """What is scored. Flags that do not go together are refused."""
    by, needs_documents = settings["by"], "--add" if settings["add"] else report and "--report"
    if needs_documents and by == "sentence":
        raise click.UsageError(f"{needs_documents} is for whole documents, not --by sentence.")
    if settings["per_token"] and (flag := needs_documents or (against and "--against")):
        raise click.UsageError(f"--per-token does not go with {flag}.")
    if settings["per_token"] and by == "document":
        raise click.UsageError("--per-token goes with --by sentence, not --by document.")
    if settings["add"] and settings["to_format"]:
        raise click.UsageError("--add writes each record in its own format, so it takes no --to.")
    return "document" if needs_documents else by or "sentence"


def warn_if_unspelt(model: LanguageModel) -> None:
    """Of a trained model with no spelling model. One written by hand means what it says."""
    if model.spells:
        return
    fault = "unknown words are not charged for their spelling, so junk can score well"
    if model.about.estimator in ("refined", "perceptron"):
        note(f"{fault}. This model is from an older hmmtag; train it again to charge them.")
    elif model.about.estimator == "textbook":
        note(f"{fault}. A model of --estimator refined charges them.")
    elif model.about.estimator in ("kenlm", "mixture"):
        note(f"{fault}, and bits per byte do not compare with those of a model that charges them.")


def _summary(model: LanguageModel, totals: Totals) -> str:
    every = _figure(totals.perplexity())
    known = _figure(totals.perplexity(known_only=True))
    figures = f"perplexity {every} ({known} without unknown words)"
    if totals.log_prob != totals.unspelt_log_prob:
        spelt = _figure(totals.spelt_perplexity())
        figures += f" with each unknown word as one event; with its spelling: perplexity {spelt}"
    size = model.vocabulary_size
    vocabulary = "to every part" if size is None else f"to a vocabulary of {size:,}"
    return (
        f"{figures}, log probability {totals.log_prob:.4f}; "
        f"{_figure(totals.bits_per_byte)} bits per byte; "
        f"{counted(totals.sentences, 'sentence')}, {counted(totals.tokens, 'token')}, "
        f"{totals.unknown_tokens / totals.tokens:.2%} unknown {vocabulary}"
    )


def _figure(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "undefined"
    return f"{value:.4f}" if value < 1e15 else f"{value:.4e}"
