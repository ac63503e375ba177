"""The two bundled models, as they are shipped."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from importlib.resources import as_file, files
from itertools import chain
from pathlib import Path
from statistics import fmean
from typing import Any

import tagger
from scripts import gold
from scripts.figures import COUNT, SMALL, Figure
from scripts.models import available, corpus, trained

EVERYDAY = Path(__file__).parents[2] / "tests" / "data" / "inputs" / "everyday.txt"
SIZE = "{:.2f} MB"


def shipped(name: str) -> tuple[tagger.Model, float]:
    """A bundled model, whatever files the current folder has, and its size in megabytes."""
    with as_file(files("tagger") / "data" / f"{name}.hmm") as path:
        return tagger.load(path), path.stat().st_size / 1e6


def accuracy(model: tagger.Model, name: str, split: str, tagset: str) -> float | None:
    """Against the treebank's own UPOS or XPOS column, with no conversion of the gold tags."""
    if not (path := gold.treebank(name, split)):
        return None
    sentences = gold.read_conllu(path)
    found = model.predict(gold.words_of(sentences), tagset=tagset)
    return fmean(
        tag == (row.upos if tagset == "upos" else row.xpos)
        for row, tag in zip(chain(*sentences), chain(*found), strict=True)
    )


@cache
def evaluated(model: tagger.Model, name: str, split: str) -> dict[str, Any]:
    """The figures of `eval` on a treebank's own tokens; none if the treebank is missing."""
    if not available(name):
        return {}
    return tagger.evaluate(model, replace(corpus(name, split), written=None), tagset="upos")


def noun_verb(model: tagger.Model) -> float | None:
    if not (folder := gold.data("noun-verb")):
        return None
    return gold.noun_verb_accuracy(folder / "dev.conll", partial(model.predict, tagset="penn"))


def everyday(model: tagger.Model) -> int:
    return gold.lines_right(EVERYDAY, partial(model.predict, tagset="universal"))


def english() -> Iterator[Figure]:
    model, size = shipped("english")
    for label, name, split, tagset, must, aim in (
        ("EWT test, UPOS", "ud-ewt", "test", "upos", 0.968, 0.973),
        ("EWT test, Penn tags", "ud-ewt", "test", "penn", 0.961, 0.968),
        ("GUM dev, UPOS", "ud-gum", "dev", "upos", 0.9715, 0.976),
        ("GUM dev, Penn tags", "ud-gum", "dev", "penn", 0.9625, 0.969),
    ):
        yield Figure(label, accuracy(model, name, split, tagset), "≥", must, aim)
    for label, name, split, key, must, aim in (
        ("EWT test, lemmas", "ud-ewt", "test", "lemmas", 0.974, 0.98),
        ("EWT test, features", "ud-ewt", "test", "feats", 0.962, 0.972),
        ("GUM dev, lemmas", "ud-gum", "dev", "lemmas", 0.972, 0.98),
    ):
        yield Figure(label, evaluated(model, name, split).get(key), "≥", must, aim)
    universal = tagger.evaluate(model, corpus("treebank", "test")).accuracy
    yield Figure("Treebank sample test, universal tags", universal, "≥", 0.965)
    yield Figure("Noun-verb dev", noun_verb(model), "≥", 0.79, 0.85)
    yield Figure("`everyday.txt`, lines right of 40", everyday(model), "≥", 35, 39, COUNT)
    error = evaluated(model, "ud-gum", "dev").get("calibration_error")
    yield Figure("GUM dev, calibration error of UPOS, 10 bins", error, "≤", 0.01, 0.005, "{:.4f}")
    yield Figure("File size", size, "≤", 16, form=SIZE)


def brown() -> Iterator[Figure]:
    model, size = shipped("brown")
    yield Figure("EWT test, UPOS", accuracy(model, "ud-ewt", "test", "upos"), "≥", 0.93)
    yield Figure("EWT test, Penn tags", accuracy(model, "ud-ewt", "test", "penn"))
    yield Figure("GUM dev, UPOS", accuracy(model, "ud-gum", "dev", "upos"))
    yield Figure("GUM dev, Penn tags", accuracy(model, "ud-gum", "dev", "penn"))
    penn = tagger.evaluate(model, corpus("treebank", "test"), tagset="penn").accuracy
    yield Figure("Treebank sample test, Penn tags", penn, "≥", 0.953)
    yield Figure("Noun-verb dev", noun_verb(model))
    yield Figure("`everyday.txt`, lines right of 40", everyday(model), "≥", 18, form=COUNT)
    yield Figure("File size", size, "≤", 10, form=SIZE)
    yield from against_fresh(model, trained("brown"))


def against_fresh(model: tagger.Model, fresh: tagger.Model) -> Iterator[Figure]:
    """Not byte for byte: another processor may round the last bit of a weight the other way."""
    sentences = gold.words_of(corpus("brown", "test"))
    changed = sum(
        old != new
        for tagset in fresh.tagsets
        for old, new in zip(
            *(one.predict(sentences, tagset=tagset) for one in (model, fresh)), strict=True
        )
    )
    name = "Against a fresh `make model`"
    yield Figure(f"{name}, sentences tagged otherwise", changed, "=", 0, form=COUNT)
    old, new = (sum(one.log_probs(sentences)) for one in (model, fresh))
    yield Figure(f"{name}, change in log probability", abs(old / new - 1), "≤", 1e-6, form=SMALL)
