"""Sentences, and words without spaces, from raw paragraphs by the official scorer."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import tagger
from scripts import gold, raw_text
from scripts.figures import Figure
from scripts.models import available, corpus

SEVEN = (
    *("Greek-GDT", "Hungarian-Szeged", "Portuguese-Bosque", "Russian-Taiga", "Turkish-IMST"),
    *("Vietnamese-VTB", "French-Sequoia"),
)
# The must and the aim for words, and for UPOS.
UNSPACED = {
    "Chinese-GSD": ((0.95, 0.965), (0.898, 0.92)),
    "Ancient_Hebrew-PTNK": ((0.93, 0.96), (0.87, 0.91)),
}


def _scores(name: str, estimator: str) -> dict[str, float]:
    folder = "ud-french-sequoia" if name == "French-Sequoia" else f"treebanks/UD_{name}"
    if not (available(folder) and (test := gold.treebank(folder, "test"))):
        return {}
    # Lemmas and features change none of these figures, and take time to learn.
    model = tagger.train(replace(corpus(folder, "train"), columns={}), estimator)
    return raw_text.tagged(model, test, raw_text.paragraphs(test), "text")


def sentences() -> Iterator[Figure]:
    scores = {name: _scores(name, "refined") for name in SEVEN}
    for name, found in scores.items():
        yield Figure(f"{name}, sentence F1", found.get("Sentences"))
    mean = fmean(one["Sentences"] for one in scores.values()) if all(scores.values()) else None
    yield Figure("Mean of the seven, sentence F1", mean, "≥", 0.9, 0.93)
    yield Figure("Vietnamese-VTB, word F1", scores["Vietnamese-VTB"].get("Words"), "≥", 0.88)


def characters() -> Iterator[Figure]:
    for name, (words, upos) in UNSPACED.items():
        found = _scores(name, "perceptron")
        yield Figure(f"{name}, word F1", found.get("Words"), "≥", *words)
        yield Figure(f"{name}, UPOS F1", found.get("UPOS"), "≥", *upos)
