"""`hmmtag reestimate`."""

import click

from corpora.batch import Batch
from corpora.io.folders import input_files
from corpora.reading import Reading
from corpora.wording import counted
from tagger.cli import options
from tagger.cli.messages import note, steady_progress
from tagger.cli.saving import model_writer
from tagger.models.model import Model
from tagger.pipeline import open_text
from tagger.segmenting import segment
from tagger.training.table.baum_welch import baum_welch
from tagger.training.table.reestimate import ITERATIONS, TOLERANCE, random_model, reestimable


@click.command("reestimate")
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.PATH)
@options.model
@options.text_input
@options.field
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
    help="Stop at a step that gains less log likelihood per token.",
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
@click.option(
    "--min-count",
    type=options.COUNT,
    metavar="N",
    help="For that start too: a word seen fewer times is the unknown word.  [default: 1]",
)
@options.common
def command(
    files: tuple[str, ...],
    model_file: str | None,
    from_format: str | None,
    encoding: str | None,
    field: str | None,
    output: str,
    iterations: int,
    tolerance: float,
    states: int | None,
    seed: int,
    min_count: int | None,
    jobs: int | None,
) -> None:
    """Learn from untagged text, by Baum-Welch.

    It starts from a textbook model, one written by hand, or a random one. Each step's log
    likelihood goes to standard error.

    \b
    Example:
      hmmtag reestimate genome.txt --from chars --states 2 -o learnt.toml
    """
    named_by = click.get_current_context().get_parameter_source("model_file")
    if states and named_by == click.core.ParameterSource.COMMANDLINE:
        raise click.UsageError("give --model or --states, not both.")
    if min_count and not states:
        raise click.UsageError("--min-count goes with --states. A given model keeps its own words.")
    model = None if states else reestimable(options.open_model(model_file))
    steps = 0

    def report(step: int, log_likelihood: float) -> None:
        nonlocal steps
        steps = step
        update(step, iterations)
        note(f"iteration {step}: log likelihood {log_likelihood:.6f}")

    paths = input_files(files, [output], note)
    with model_writer(output) as save, steady_progress("Re-estimating") as update:
        batches = [
            one
            for path in paths or ["-"]
            for one in _read(path, from_format, encoding, field, model)
        ]
        update(0, iterations)
        start = model or random_model(batches, states or 0, seed, min_count or 1)
        save(baum_welch(start, batches, iterations, tolerance, jobs, report))
    outcome = "converged" if steps < iterations else "stopped"
    note(f"Wrote {output}: {outcome} after {counted(steps, 'iteration')}.")


def _read(
    path: str, format: str | None, encoding: str | None, field: str | None, model: Model | None
) -> list[Batch]:
    """A file's sentences, split as `hmmtag tag` would split them."""
    with open_text(model, path, format, encoding, note, Reading(field=field)) as source:
        batches = [piece.batch() for piece in source.pieces()]
    if not format and source.format in ("text", "lines") and _all_tagged(batches):
        note(f"{source.name}: read as word/TAG text, without its tags; --from overrides that.")
        lines = (line for batch in batches for line in batch.text.decode().split("\n"))
        return [Batch.of([[pair.rpartition("/")[0] for pair in line.split()] for line in lines])]
    return [segment(model, batch)[1] for batch in batches] if model else batches


def _all_tagged(batches: list[Batch]) -> bool:
    """Whether this is what `hmmtag sample` prints. A short sample is too little for detection."""
    pairs = (pair for batch in batches for pair in batch.text.split())
    return any(len(batch.starts) for batch in batches) and all(b"/" in pair[1:-1] for pair in pairs)
