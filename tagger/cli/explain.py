"""`hmmtag explain`."""

import os

import click

from corpora import DataError
from corpora.formats.plain import split_chars, split_tokens
from corpora.io.atomic import atomic
from corpora.tokenizer import tokenize
from tagger.cli import options
from tagger.cli.messages import quiet_option
from tagger.evaluation.explanation import MAX_TOKENS, explain
from tagger.models.model import Model
from tagger.models.table.model import TableModel
from tagger.pipeline import conventions_of
from tagger.views.trellis_text import trellis_text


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
@click.option("--html", type=options.PATH, metavar="FILE", help="Also write it as a page.")
@quiet_option
def command(
    sentence: str,
    model_file: str | None,
    from_format: str | None,
    tagset: str | None,
    html: str | None,
) -> None:
    """Show how a sentence gets its tags.

    It draws the trellis: each word's candidates, their Viterbi values, back-pointers and
    posteriors, and the two best paths.

    \b
    Examples:
      hmmtag explain "Time flies like an arrow." --html trellis.html
      hmmtag explain -m dna.toml ACCGTGCA
    """
    model = options.open_model(model_file)
    explanation = explain(model, _tokens(sentence, model, from_format), tagset)
    if html:
        from tagger.views.trellis_svg import explanation_page

        with atomic(html) as file:
            file.write(explanation_page(explanation).encode())
    if html != "-":
        click.echo(trellis_text(explanation), color=False if os.environ.get("NO_COLOR") else None)


def _tokens(sentence: str, model: Model, format: str | None) -> list[str]:
    """The tokens of all its lines, as one sentence."""
    try:
        text = sentence.encode()
    except UnicodeEncodeError:
        raise DataError("the sentence is not valid text in this terminal's encoding.") from None
    if format is None and isinstance(model, TableModel) and model.emits_characters:
        spaced = " " in sentence.strip() and " " not in model.vocabulary.words
        format = "tokens" if spaced else "chars"
    if format in ("tokens", "chars"):
        batch = split_tokens(text) if format == "tokens" else split_chars(text)
    else:
        batch = tokenize(text, conventions_of(model), True)
    return [token for line in batch.sentences() for token in line]
