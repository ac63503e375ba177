"""Bits per byte of good text, other languages and junk: the table for choosing `--max-bits`."""

import base64
import inspect
import random
import re
import statistics
from collections.abc import Callable, Iterator
from string import ascii_lowercase

import click

import tagger
from scripts import gold
from scripts.figures import PAGE, markdown, publish

MODELS = ("brown", "english")
DOCUMENT_CHARACTERS = 1000
CYRILLIC = str.maketrans(ascii_lowercase, "абцдефгхийклмнопярстужвьыз")


def documents(pieces: list[str], separator: str = " ") -> list[str]:
    """Consecutive pieces, joined until each document is long enough."""
    texts = [""]
    for piece in pieces:
        if len(texts[-1]) >= DOCUMENT_CHARACTERS:
            texts.append("")
        texts[-1] += piece + separator
    return texts[:-1]


def treebank_documents(name: str, split: str) -> list[str]:
    if not (path := gold.treebank(name, split)):
        raise click.ClickException(f"needs the folder {name}, beside the one that EWT_DATA names.")
    return documents(re.findall(r"^# text = (.*)", gold.read_text(path), re.M))


def kinds() -> Iterator[tuple[str, list[str]]]:
    """Documents of each kind. Neither model was trained on any of them."""
    chance, good = random.Random(0), treebank_documents("ud-gum", "dev")

    def spoilt(spoil: Callable[[str], str]) -> list[str]:
        return list(map(spoil, good))

    def letters(share: float) -> Callable[[str], str]:
        def letter(found: re.Match[str]) -> str:
            return chance.choice(ascii_lowercase) if chance.random() < share else found[0]

        return lambda text: re.sub("[a-z]", letter, text)

    def shuffled(text: str) -> str:
        return " ".join(chance.sample(text.split(), len(text.split())))

    def encoded(text: str) -> str:
        return base64.encodebytes(chance.randbytes(len(text))).decode()

    yield "Edited English (GUM dev)", good
    yield "Web English (EWT test)", treebank_documents("ud-ewt", "test")
    yield "GUM, its first five words repeated", spoilt(lambda t: " ".join(t.split()[:5] * 40))
    yield "GUM, its words shuffled", spoilt(shuffled)
    yield "GUM, 1 letter in 20 wrong", spoilt(letters(0.05))
    yield "GUM in capitals", spoilt(str.upper)
    yield "French (Sequoia test)", treebank_documents("ud-french-sequoia", "test")
    yield "Python source", documents(inspect.getsource(inspect).splitlines(), "\n")
    yield "Random letters", spoilt(letters(1))
    yield "Base64", spoilt(encoded)
    yield "GUM in Cyrillic letters", spoilt(lambda text: text.lower().translate(CYRILLIC))


def spread(texts: list[str], model: str) -> str:
    """The median, with the 5th and 95th percentiles."""
    bits = [tagger.score_text(text, model)["bits_per_byte"] for text in texts]
    cuts = statistics.quantiles(bits, n=20, method="inclusive")
    return f"{cuts[9]:.1f} ({cuts[0]:.1f} to {cuts[-1]:.1f})"


@click.command(help=__doc__)
@click.option("--publish", "to_page", is_flag=True, help="Also write it into the manual.")
def main(to_page: bool) -> None:
    rows = [[name, *(spread(texts, model) for model in MODELS)] for name, texts in kinds()]
    click.echo(table := markdown(["Documents", *(f"`{model}`" for model in MODELS)], rows))
    if to_page:
        publish("thresholds", table, PAGE.with_name("language-model.md"))


if __name__ == "__main__":
    main()
