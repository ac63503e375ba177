"""The three estimators as taggers."""

import math
from collections.abc import Iterator
from typing import Any

import tagger
from scripts import gold, raw_text
from scripts.figures import COUNT, DECIMAL, Figure
from scripts.models import available, corpus, trained, universal


def accuracy(name: str, **settings: Any) -> float | None:
    if not available(name):
        return None
    return tagger.evaluate(trained(name, **settings), corpus(name, "test")).accuracy


def refined() -> Iterator[Figure]:
    brown = tagger.evaluate(trained("brown"), corpus("brown", "test"))
    yield Figure("Brown, universal tags", brown.accuracy, "≥", 0.9825, 0.9845)
    coarse = tagger.train(universal(corpus("brown", "train")))
    found = tagger.evaluate(coarse, universal(corpus("brown", "test"))).accuracy
    yield Figure("Brown, trained on the 12 universal tags alone", found)
    yield Figure("Brown, unknown words", brown.unknown_accuracy, "≥", 0.91, 0.93)
    yield Figure("Brown, order 3", accuracy("brown", order=3), "≥", 0.9835, 0.9855)
    name = "Brown, expected calibration error, 10 bins"
    yield Figure(name, brown.calibration_error, "≤", 0.01, 0.003, "{:.4f}")
    yield Figure("Treebank sample, universal tags", accuracy("treebank"), "≥", 0.971, 0.975)
    native = accuracy("treebank", tagset="native")
    yield Figure("Treebank sample, native tags", native, "≥", 0.958, 0.963)
    yield Figure("EWT, UPOS", accuracy("ud-ewt"), "≥", 0.9515, 0.957)


def from_raw_text() -> Iterator[Figure]:
    ewt = {}
    if test := gold.treebank("ud-ewt", "test"):
        ewt = raw_text.tagged(trained("ud-ewt"), test, raw_text.paragraphs(test), "text")
    yield Figure("EWT from raw paragraphs, word F1", ewt.get("Words"), "≥", 0.98, 0.99)
    yield Figure("EWT from raw paragraphs, sentence F1", ewt.get("Sentences"))
    yield Figure("EWT from raw paragraphs, UPOS F1", ewt.get("UPOS"), "≥", 0.93, 0.947)

    name, french, loss = "ud-french-sequoia", {}, None
    on_gold_tokens = accuracy(name)
    if on_gold_tokens and (test := gold.treebank(name, "test")):
        french = raw_text.tagged(trained(name), test, raw_text.sentences(test), "lines")
        loss = 100 * (on_gold_tokens - french["UPOS"])
    yield Figure("French Sequoia, UPOS on gold tokens", on_gold_tokens)
    yield Figure("French Sequoia from raw sentences, word F1", french.get("Words"))
    yield Figure("French Sequoia from raw sentences, UPOS F1", french.get("UPOS"))
    yield Figure(
        "French Sequoia, points of UPOS lost on raw sentences", loss, "≤", 1.5, 0.6, DECIMAL
    )


def textbook() -> Iterator[Figure]:
    """The expected figures come from an independent implementation."""
    for label, name, vocabulary, correct, expected in (
        ("Brown", "brown", 49_368, 108_387, 863.09),
        ("Treebank sample", "treebank", 10_345, 7_339, 958.18),
    ):
        model = trained(name, estimator="textbook")
        found = tagger.evaluate(model, corpus(name, "test"), perplexity=True)
        yield Figure(
            f"Textbook, {label}, vocabulary", found.vocabulary, "=", vocabulary, form=COUNT
        )
        yield Figure(f"Textbook, {label}, correct tags", found.correct, "=", correct, form=COUNT)
        rounded = round(found.perplexity or math.inf, 2)
        yield Figure(f"Textbook, {label}, perplexity", rounded, "=", expected, form=DECIMAL)


def perceptron() -> Iterator[Figure]:
    for label, name, tagset, must, aim in (
        ("Brown, universal tags", "brown", "universal", 0.9835, 0.987),
        ("Treebank sample, universal tags", "treebank", "universal", 0.972, 0.978),
        ("Treebank sample, native tags", "treebank", "native", 0.96, 0.966),
        ("EWT, UPOS", "ud-ewt", "upos", 0.954, 0.963),
    ):
        found = accuracy(name, estimator="perceptron", tagset=tagset)
        yield Figure(f"Perceptron, {label}", found, "≥", must, aim)
