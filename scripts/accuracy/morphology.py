"""The perceptron's tags, features and lemmas in seven languages, on gold tokens."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import tagger
from scripts.figures import Figure
from scripts.models import available, corpus, trained

TREEBANKS = {
    "English-EWT": "ud-ewt",
    "French-Sequoia": "ud-french-sequoia",
    **{
        name: f"treebanks/UD_{name}"
        for name in (
            *("Portuguese-Bosque", "Greek-GDT", "Russian-Taiga"),
            *("Hungarian-Szeged", "Turkish-IMST"),
        )
    },
}
# Each figure's key in an evaluation, and the must and aim for its mean.
MEASURES = {
    "UPOS": ("accuracy", 0.957, 0.963),
    "features": ("feats", 0.915, 0.938),
    "lemmas": ("lemmas", 0.953, 0.963),
}


def seven_treebanks() -> Iterator[Figure]:
    results = {
        name: tagger.evaluate(
            trained(folder, estimator="perceptron", tagset="upos"),
            replace(corpus(folder, "test"), written=None),  # which spares the figures on raw text
        )
        for name, folder in TREEBANKS.items()
        if available(folder)
    }
    for label, (key, must, aim) in MEASURES.items():
        values = {name: result[key] for name, result in results.items()}
        for name in TREEBANKS:
            yield Figure(f"{name}, {label}", values.get(name))
        mean = fmean(values.values()) if len(values) == len(TREEBANKS) else None
        yield Figure(f"Mean of the seven, {label}", mean, "≥", must, aim)
