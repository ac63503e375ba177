"""The figure that `filter` goes by: what padding does to it, and what it does to real articles."""

import json
from collections.abc import Iterator
from statistics import fmean

import tagger
from scripts import gold
from scripts.figures import Figure

PADDED = 60  # documents: the shortest, on which padding has the most effect
RULE, WORD = "-" * 72 + "\n", "the "


def pages(main: bool) -> list[str]:
    """The articles of `boilerplate`, or its pages' other text; empty if it is missing."""
    if not (folder := gold.data("boilerplate")):
        return []
    records = map(json.loads, gold.read_text(folder / "pages.jsonl.gz").rstrip("\n").split("\n"))
    return [one["text"] for one in records if one["main"] == main and one["text"].strip()]


def lowering(text: str, unit: str, model: tagger.Model) -> float:
    """How far padding to ten times the size lowers a document's figure, as a share of it."""
    padded = f"{text}\n{unit * (9 * len(text) // len(unit))}"
    before, after = (
        tagger.score_text(one, model)["unrepeated_bits_per_byte"] for one in (text, padded)
    )
    return 0.0 if after is None else 1 - after / before  # with no figure, it is never kept


def repeats() -> Iterator[Figure]:
    model, articles = tagger.load("english"), pages(main=True)
    texts = sorted(articles + pages(main=False), key=len)[:PADDED]
    for name, unit in ("a rule", RULE), ("a word", WORD), ("its first line", None):
        falls = [lowering(one, unit or one.partition("\n")[0] + "\n", model) for one in texts]
        label = f"Padded with {name}: the most that a figure falls"
        yield Figure(label, max(falls, default=None), "≤", 0.05, 0.01)
    scores = [tagger.score_text(one, model) for one in articles]
    moved = [
        abs(one["unrepeated_bits_per_byte"] / one["bits_per_byte"] - 1) > 0.03 for one in scores
    ]
    label = "Articles whose figure is over 3% from their bits per byte"
    yield Figure(label, fmean(moved) if moved else None, "≤", 0.05)
