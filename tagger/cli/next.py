"""`hmmtag next`."""

import json
import warnings

import click

from corpora import DataError
from tagger.base.errors import ImpossibleWarning
from tagger.cli import options
from tagger.cli.messages import quiet_option
from tagger.cli.sentence import split_argument
from tagger.views.terminal import visible


@click.command("next")
@click.argument("text", metavar='"THE WORDS SO FAR"')
@options.model
@click.option(
    "-k", type=options.COUNT, default=10, show_default=True, metavar="N", help="How many words."
)
@click.option(
    "-f",
    "--from",
    "from_format",
    type=click.Choice(["text", "lines", "tokens", "chars"]),
    help="How to split the words.  [default: text; chars if the model's symbols are characters]",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@quiet_option
def command(
    text: str, model_file: str | None, k: int, from_format: str | None, as_json: bool
) -> None:
    """Give the likeliest next words, with their probabilities.

    </s> is the end of the sentence, and <unk> is any word that the model does not know. Only the
    last sentence of the words so far counts; "" gives the first words of a sentence.

    \b
    Example:
      hmmtag next "The president of the" -k 5
    """
    model = options.open_model(model_file)
    sentences = split_argument(text, model, from_format, "text")
    words = next(filter(None, reversed(sentences)), [])
    with warnings.catch_warnings(action="error", category=ImpossibleWarning):
        try:
            found = model.next_words(words, k)
        except ImpossibleWarning as warning:
            raise DataError(f"{warning}.") from None
    if as_json:
        records = [{"word": word, "probability": probability} for word, probability in found]
        click.echo(json.dumps(records, ensure_ascii=False, indent=2))
    else:
        click.echo("\n".join(f"{visible(word)}\t{probability:.6g}" for word, probability in found))
