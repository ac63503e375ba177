"""`hmmtag mix`."""

import os
from itertools import pairwise
from pathlib import Path

import click

from corpora.io.atomic import atomic
from corpora.io.folders import input_files
from corpora.reading import Reading
from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note
from tagger.models.language.mixture import Mixture
from tagger.models.language.mixture_file import Part, render
from tagger.pipeline.mixing import tune


class _Command(click.Command):
    """A command whose `--tune` takes all the names that follow it, up to the next option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spread: list[str] = []
        listing = False
        for before, argument in pairwise(["", *args]):
            is_name = argument == "-" or not argument.startswith("-")
            spread += ["--tune", argument] if listing and is_name else [argument]
            listing = is_name and (listing or before == "--tune")
        return super().parse_args(ctx, spread)


@click.command("mix", cls=_Command)
@click.argument("models", metavar="MODEL MODEL...", nargs=-1, type=options.PATH)
@click.option(
    "--tune",
    "files",
    type=options.PATH,
    multiple=True,
    metavar="FILE...",
    help="Fit the weights to this text, which no MODEL was trained on.  [default: equal weights]",
)
@options.text_input
@options.field
@options.tokenize
@click.option("-o", "--output", type=options.PATH, help="The .toml file to write.")
@options.common
def command(
    models: tuple[str, ...],
    files: tuple[str, ...],
    from_format: str | None,
    encoding: str | None,
    field: str | None,
    tokenization: str | None,
    output: str | None,
    jobs: int | None,
) -> None:
    """Interpolate language models, token by token.

    A MODEL is any that `hmmtag score -m` takes, ARPA and KenLM files included. The output is a
    small file that names them and their weights, and -m opens it.

    \b
    Example:
      hmmtag mix english medical.arpa --tune notes.txt -o both.toml
    """
    if len(models) < 2:
        raise click.UsageError("give at least two models to mix.")
    path = None if output == "-" else output
    if path and not path.lower().endswith(".toml"):
        raise click.UsageError("a mixture is a TOML file. Give a name that ends in .toml.")
    with atomic(path) as file:
        mixture = Mixture.of(models, list(map(options.load_any, models)), [1] * len(models))
        weights = mixture.weights
        if files:
            paths, reading = input_files(files, [path], note), Reading(field=field)
            splitting = mixture.with_tokenization(tokenization)
            weights, perplexity, events = tune(
                splitting, paths, from_format, encoding, reading, note, jobs
            )
            note(f"Perplexity {perplexity:.2f} over {counted(events, 'token')}, ends included.")
        named = [Path(one) if os.path.isfile(one) else one for one in models]
        file.write(render(map(Part, named, weights), path).encode())
    shares = ", ".join(f"{name} {weight:.3f}" for name, weight in zip(models, weights, strict=True))
    note(f"Wrote {path or 'the mixture'}: {shares}.")
