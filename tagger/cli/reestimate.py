"""`hmmtag reestimate`."""

import click

from corpora.reading import open_input
from corpora.text import Habits
from tagger.cli import options
from tagger.cli.messages import note
from tagger.cli.saving import model_writer
from tagger.pipeline import habits_of
from tagger.training.baum_welch import ITERATIONS, TOLERANCE, baum_welch, random_model, reestimable


@click.command("reestimate")
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.PATH)
@options.model
@options.text_input
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    required=True,
    metavar="MODEL",
    help="The file to write; name it .toml to read it.",
)
@click.option(
    "--iterations",
    type=click.IntRange(min=0),
    default=ITERATIONS,
    show_default=True,
    metavar="N",
    help="The most steps to take.",
)
@click.option(
    "--tolerance",
    type=options.Finite(min=0),
    default=TOLERANCE,
    show_default=True,
    metavar="GAIN",
    help="Stop at a step that gains less log likelihood a token.",
)
@click.option(
    "--states", type=options.COUNT, metavar="N", help="Start from a random model of N states."
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    metavar="S",
    help="For that random start.",
)
@options.common
def command(
    files: tuple[str, ...],
    model_file: str | None,
    from_format: str | None,
    encoding: str | None,
    output: str,
    iterations: int,
    tolerance: float,
    states: int | None,
    seed: int,
    jobs: int | None,
) -> None:
    """Learn from untagged text, by Baum-Welch.

    It starts from a textbook model, one written by hand, or a random one. Each step's log
    likelihood goes to standard error.

    \b
    Example:
      hmmtag reestimate genome.txt --from chars --states 2 -o learnt.toml
    """
    if (
        states
        and click.get_current_context().get_parameter_source("model_file")
        == click.core.ParameterSource.COMMANDLINE
    ):
        raise click.UsageError("give --model or --states, not both.")
    model = None if states else reestimable(options.open_model(model_file))
    steps = 0

    def report(step: int, log_likelihood: float) -> None:
        nonlocal steps
        steps = step
        note(f"iteration {step}: log likelihood {log_likelihood:.6f}")

    with model_writer(output, files) as save:
        batches = []
        for path in files or ["-"]:
            with open_input(
                path, from_format, encoding, habits_of(model) if model else Habits(), note
            ) as source:
                batches += [piece.batch() for piece in source.pieces()]
        start = model or random_model(batches, states or 0, seed)
        save(baum_welch(start, batches, iterations, tolerance, jobs, report))
    note(
        f"Wrote {output}: {'converged' if steps < iterations else 'stopped'} after {steps} iterations."
    )
