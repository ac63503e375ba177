"""Bits per byte of good text, other languages and junk: the tables for choosing `--max-bits`."""

import base64
import inspect
import math
import random
import re
import statistics
from collections.abc import Callable, Iterator
from string import ascii_lowercase

import click

import tagger
from scripts import gold
from scripts.accuracy.repeats import pages
from scripts.figures import PAGE, markdown, publish

MODELS = ("brown", "english")
DOCUMENT_CHARACTERS = 1000
THRESHOLDS = (2.5, 2.7, 3.0, 3.5, 6.0)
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
    yield "Articles of news and blog pages", pages(main=True)
    yield "The same pages' other text", pages(main=False)
    yield "GUM, its first five words repeated", spoilt(lambda t: " ".join(t.split()[:5] * 40))
    yield "GUM, its words shuffled", spoilt(shuffled)
    yield "GUM, 1 letter in 20 wrong", spoilt(letters(0.05))
    yield "GUM in capitals", spoilt(str.upper)
    yield "French (Sequoia test)", treebank_documents("ud-french-sequoia", "test")
    yield "Python source", documents(inspect.getsource(inspect).splitlines(), "\n")
    yield "Random letters", spoilt(letters(1))
    yield "Base64", spoilt(encoded)
    yield "GUM in Cyrillic letters", spoilt(lambda text: text.lower().translate(CYRILLIC))


def figures(texts: list[str], model: str) -> list[float]:
    """What `filter` goes by. A document with no figure is never kept."""
    scores = (tagger.score_text(text, model)["unrepeated_bits_per_byte"] for text in texts)
    return [math.inf if bits is None else bits for bits in scores]


def spread(bits: list[float]) -> str:
    """The median, with the 5th and 95th percentiles."""
    cuts = statistics.quantiles(filter(math.isfinite, bits), n=20, method="inclusive")
    return f"{cuts[9]:.1f} ({cuts[0]:.1f} to {cuts[-1]:.1f})"


def shares_kept(bits: list[float]) -> list[str]:
    return [f"{statistics.fmean(one <= most for one in bits):.0%}" for most in THRESHOLDS]


@click.command(help=__doc__)
@click.option("--publish", "to_page", is_flag=True, help="Also write it into the manual.")
def main(to_page: bool) -> None:
    if not gold.data("boilerplate"):
        raise click.ClickException("needs the folder boilerplate, beside that of EWT_DATA.")
    found = {name: {model: figures(texts, model) for model in MODELS} for name, texts in kinds()}
    tables = {
        "thresholds": markdown(
            ["Documents", *(f"`{model}`" for model in MODELS)],
            ([name, *map(spread, bits.values())] for name, bits in found.items()),
        ),
        "shares kept": markdown(
            ["Kept by `english` at", *map(str, THRESHOLDS)],
            ([name, *shares_kept(bits["english"])] for name, bits in found.items()),
        ),
    }
    for name, table in tables.items():
        click.echo(table + "\n")
        if to_page:
            publish(name, table, PAGE.with_name("filtering.md"))


if __name__ == "__main__":
    main()
