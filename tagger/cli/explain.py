"""`hmmtag explain`."""

import os
from typing import TYPE_CHECKING

import click

from corpora.io.atomic import atomic
from tagger.cli import options
from tagger.cli.messages import note, quiet_option
from tagger.cli.sentence import split_argument
from tagger.evaluation.explanation import MAX_TOKENS, Explanation, explain
from tagger.models.inference import Options
from tagger.views.trellis_text import trellis_text

if TYPE_CHECKING:
    from tagger.training.table.one_step import Step


@click.command("explain", epilog=f"SENTENCE may have up to {MAX_TOKENS:,} tokens.")
@click.argument("sentence")
@options.model
@click.option(
    "-f",
    "--from",
    "from_format",
    type=click.Choice(["lines", "tokens", "chars"]),
    help="How to split SENTENCE.  [default: lines; chars if the model's symbols are characters]",
)
@options.tagset
@options.lexicon
@click.option("--html", type=options.PATH, metavar="FILE", help="Also write it as a page.")
@click.option(
    "--baum-welch",
    is_flag=True,
    help="Also show one step of re-estimation: the expected counts and the new tables.",
)
@quiet_option
def command(
    sentence: str,
    model_file: str | None,
    from_format: str | None,
    tagset: str | None,
    lexicon: dict[str, list[str]] | None,
    html: str | None,
    baum_welch: bool,
) -> None:
    """Show how a sentence gets its tags.

    It draws the trellis: each word's candidates, their Viterbi values, back-pointers and
    posteriors, and the two best paths.

    \b
    Examples:
      hmmtag explain "Time flies like an arrow." --html trellis.html
      hmmtag explain -m dna.toml ACCGTGCA
      hmmtag explain -m ice-cream.toml "2 3 3" --baum-welch
    """
    if lexicon is not None and baum_welch:
        raise click.UsageError("Baum-Welch takes no lexicon. Give --baum-welch or --lexicon.")
    model = options.open_model(model_file)
    options.suggest_english(model_file)
    settings = Options(tagset=tagset, lexicon=lexicon)
    lines = split_argument(sentence, model, from_format, "lines", settings)
    explanation = explain(model, [token for line in lines for token in line], tagset, lexicon)
    step = _step(explanation) if baum_welch else None
    if html:
        from tagger.views.trellis_svg import explanation_page

        with atomic(html) as file:
            file.write(explanation_page(explanation, step).encode())
    if html != "-":
        colour = False if os.environ.get("NO_COLOR") else None
        click.echo(trellis_text(explanation, step), color=colour)


def _step(explanation: Explanation) -> "Step | None":
    from tagger.training.table.one_step import one_step
    from tagger.training.table.reestimate import reestimable

    model = reestimable(explanation.model)
    if explanation.fault:
        note("Baum-Welch can learn nothing from an impossible sentence.")
        return None
    return one_step(model, explanation.words)
