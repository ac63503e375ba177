"""`hmmtag sample`."""

from itertools import islice

import click
import numpy as np

from corpora.batch import Batch
from corpora.writing import Tagging, writer
from tagger.cli import options
from tagger.cli.streaming import opened
from tagger.models.sampling import ENDLESS_LENGTH, draw

BLOCK = 200  # sentences written at a time


@click.command("sample")
@options.model
@click.option(
    "-n",
    "count",
    type=click.IntRange(min=0),
    default=10,
    show_default=True,
    metavar="N",
    help="How many sentences.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), metavar="S", help="Draw the same ones each time."
)
@click.option(
    "--length",
    type=options.COUNT,
    metavar="N",
    help=f"Stop each at N tokens.  [default: {ENDLESS_LENGTH} if the model has no end state]",
)
@click.option(
    "-t",
    "--to",
    "to_format",
    type=click.Choice(["slash", "tsv", "jsonl", "tokens", "chars"]),
    default="slash",
    show_default=True,
    help="The output's format; the last two leave out the tags.",
)
@click.option("-o", "--output", type=options.PATH, help="A file to write.")
@options.tagset
@options.common
def command(
    model_file: str | None,
    count: int,
    seed: int | None,
    length: int | None,
    to_format: str,
    output: str | None,
    tagset: str | None,
    jobs: int | None,
) -> None:
    """Draw sentences as the model generates them.

    \b
    Example:
      hmmtag sample -n 3 --seed 1
    """
    model = options.open_model(model_file)
    names = model.tagset(tagset).names
    numbers = {name: number for number, name in enumerate(names)}
    sentences = draw(model, count, seed, length, tagset)
    separator = {"tokens": " ", "chars": ""}.get(to_format)
    with opened(output) as file:
        while block := list(islice(sentences, BLOCK)):
            words = [[word for word, _ in sentence] for sentence in block]
            if separator is None:
                tags = np.array(
                    [numbers[tag] for sentence in block for _, tag in sentence], np.int32
                )
                file.write(writer(to_format).render(Batch.of(words), Tagging(tags, names)))
            else:
                file.write("".join(separator.join(sentence) + "\n" for sentence in words).encode())
