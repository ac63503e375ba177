"""`hmmtag dp`: four small dynamic programs on one engine."""

import gc
import json
import math
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import click

from corpora.errors import DataError
from corpora.io.encodings import Undecodable, to_utf8
from corpora.io.streams import open_stream
from tagger.cli.messages import note
from tagger.dp import cky, grammar, graph, grid, rna, table
from tagger.dp.errors import ProblemError
from tagger.dp.solution import Solution
from tagger.views.terminal import visible

MAX_MEGABYTES = 32


@click.group("dp")
def command() -> None:
    """Run Viterbi on problems other than tagging.

    Each command prints the best answers with their scores, and how many answers exist.

    \b
    Example:
      hmmtag dp rna GCACGACG --k-best 3
    """


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--encoding", metavar="NAME", help="The input's encoding.  [default: detected]"
    )(command)
    command = click.option("--json", "as_json", is_flag=True, help="Print JSON.")(command)
    return click.option(
        "--k-best",
        "k",
        type=click.IntRange(min=1),
        default=1,
        metavar="K",
        help="List the K best answers.",
    )(command)


def _finite(context: click.Context, option: click.Parameter, value: Any) -> Any:
    numbers = value if isinstance(value, tuple) else [value or 0]
    if not all(abs(number) <= table.LARGEST for number in numbers):
        raise click.BadParameter(f"must be a finite number within ±{table.LARGEST:g}.")
    return value


def _weight_option(name: str, meaning: str) -> Callable[[Callable[..., None]], Any]:
    default = getattr(grid.Weights(), name)
    return click.option(
        f"--{name}-weight", name, default=default, show_default=True, callback=_finite, help=meaning
    )


@command.command("rna")
@click.argument("sequence")
@_shared_options
def rna_command(sequence: str, k: int, as_json: bool, encoding: str | None) -> None:
    """Fold RNA into the most nested base pairs.

    SEQUENCE is up to 300 of A, C, G and U (or T), in either case; - reads it from standard input,
    bare or as FASTA. A-U, G-C and G-U pair. The score is the number of pairs.

    \b
    Example:
      hmmtag dp rna GCACGACG --k-best 3
    """
    with _solving():
        solution = rna.fold(_read("-", encoding) if sequence == "-" else sequence, k)
    _report(solution, as_json, "structures")


@command.command("cky")
@click.argument("file", metavar="GRAMMAR")
@click.argument("sentence", nargs=-1, required=True)
@_shared_options
def cky_command(
    file: str, sentence: tuple[str, ...], k: int, as_json: bool, encoding: str | None
) -> None:
    """Parse a sentence with a probabilistic grammar.

    GRAMMAR is a file in NLTK's PCFG notation, with lines like NP -> Det N [0.7] | 'I' [0.3].
    SENTENCE is up to 200 words, split at spaces. The score is a natural log probability.

    \b
    Example:
      hmmtag dp cky telescope.pcfg "I saw the man with my telescope" --k-best 2
    """
    with _solving(file):
        rules = grammar.read_grammar(_read(file, encoding))
        solution = cky.parse(rules, _composed(" ".join(sentence)).split(), k)
    _report(solution, as_json, "parses", visible)


@command.command("graph")
@click.argument("file", default="-")
@click.option("--source", help="Where paths start.  [default: the vertex that no edge enters]")
@click.option("--target", help="Where paths end.  [default: the vertex that no edge leaves]")
@click.option(
    "--shortest/--longest", help="Seek the lowest total weight, or the highest.  [default: longest]"
)
@_shared_options
def graph_command(
    file: str,
    source: str | None,
    target: str | None,
    shortest: bool,
    k: int,
    as_json: bool,
    encoding: str | None,
) -> None:
    """Find and count paths through a directed acyclic graph.

    Each of FILE's lines, up to 500,000, is an edge: FROM TO WEIGHT. The score is the sum of the
    weights on a path.

    \b
    Example:
      hmmtag dp graph routes.txt --shortest --k-best 3
    """
    source, target = (name and _composed(name) for name in (source, target))
    with _solving(file):
        solution = graph.paths(graph.read_arcs(_read(file, encoding)), k, source, target, shortest)
    _report(solution, as_json, "paths", lambda path: visible(" -> ".join(path)))


@command.command("grid")
@click.argument("file", default="-")
@_weight_option("cell", "Earned by a cell whose pixel is just like its label.")
@_weight_option("above", "Earned by a cell with the same label as the one above.")
@_weight_option("left", "Earned by a cell with the same label as the one to its left.")
@click.option(
    "--levels",
    type=(float, float),
    callback=_finite,
    metavar="LOW HIGH",
    help="The pixel values of a pure 0 and a pure 1.  [default: from the pixels]",
)
@_shared_options
def grid_command(
    file: str,
    levels: tuple[float, float] | None,
    k: int,
    as_json: bool,
    encoding: str | None,
    **weights: float,
) -> None:
    """Label a grid of noisy pixels with 0 and 1.

    Each line of FILE is a row of pixel values. The work doubles with each cell on the shorter side:
    the largest grids are 8 x 537, 10 x 107 and 12 x 22.

    \b
    Example:
      hmmtag dp grid noisy-face.txt --above-weight 0.6 --left-weight 0.6
    """
    with _solving(file):
        solution = grid.label(
            grid.read_pixels(_read(file, encoding)), grid.Weights(**weights), k, levels
        )
    _report(solution, as_json, "labellings", _show_grid)


def _read(file: str, encoding: str | None) -> str:
    text = bytearray()
    with open_stream(file) as stream:

        def notify(message: str) -> None:
            note(f"{stream.name}: {message}")

        try:
            for block in to_utf8(stream.blocks(), encoding, notify):
                text += block
                if len(text) > MAX_MEGABYTES << 20:
                    raise DataError(f"{stream.name}: larger than the limit, {MAX_MEGABYTES} MB.")
        except Undecodable as error:
            line = len((text + b".").splitlines())
            raise DataError(f"{stream.name}, line {line}: {error}") from None
    return _composed(text.decode())


def _composed(text: str) -> str:
    """One spelling for é, whether it came as one character or as two."""
    return unicodedata.normalize("NFC", text)


@contextmanager
def _solving(file: str | None = None) -> Iterator[None]:
    """Turn bad input into a message that names the file.

    The garbage collector is paused, because it would scan millions of edges again and again.
    """
    gc.disable()
    try:
        yield
    except ProblemError as error:
        name = "standard input" if file == "-" else file
        joint = ", " if str(error).startswith("line ") else ": "
        raise click.ClickException(
            visible(f"{name}{joint}{error}" if name else str(error))
        ) from None
    except DataError as error:
        raise click.ClickException(visible(str(error))) from None
    finally:
        gc.enable()


def _show_grid(rows: grid.Pixels) -> str:
    return "".join("\n" + " ".join(map(str, row)) for row in rows)


def _report(solution: Solution, as_json: bool, noun: str, show: Callable[[Any], str] = str) -> None:
    best, size, log_prob = solution
    count = None if size is None else str(Decimal(size))  # str(int) refuses over 4,300 digits
    if as_json:
        fields: dict[str, Any] = {"best": [{"score": s, "answer": answer} for s, answer in best]}
        if log_prob is not None:
            fields["log_prob"] = log_prob if math.isfinite(log_prob) else None
        # The count is added by hand, since json cannot write so long a number either.
        click.echo(f'{json.dumps(fields, allow_nan=False)[:-1]}, "count": {count or "null"}}}')
        return
    for score, answer in best:
        number = score if isinstance(score, int) else f"{score:.12g}"
        chance = "" if log_prob is None else f"\t{_probability(score)}"
        click.echo(f"{number}{chance}\t{show(answer)}".replace("\t\n", "\n"))
    click.echo(f"{noun}: {count or 'infinitely many'}")
    if log_prob is not None and best:
        click.echo(f"sentence probability: {_probability(log_prob)} (log {log_prob:.12g})")


def _probability(log_prob: float) -> str:
    """Print even a probability that is too small for a float."""
    return f"{math.exp(log_prob) if log_prob > -700 else Decimal(log_prob).exp():.6g}"
