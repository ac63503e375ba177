"""`make eval`: accuracy, perplexity and calibration, each against its floor.

Models learn from train splits and are measured on test splits, unless a row says otherwise. The
rows on UD English-EWT need its folder in EWT_DATA: without it they are skipped, which in CI fails.
"""

import io
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import corpora
import tagger
from scripts.figures import Figure, table

EWT = os.environ.get("EWT_DATA")
COUNT, PERPLEXITY, SMALL = "{:,.0f}", "{:.2f}", "{:.0e}"
UNSEEN = "zqxjkv"  # a word of no corpus, to stand for the unknown-word event


def ewt_file(split: str) -> Path:
    return Path(EWT or "", f"en_ewt-ud-{split}.conllu")


@cache
def corpus(name: str, split: str) -> corpora.Corpus:
    return corpora.load(ewt_file(split)) if name == "ewt" else corpora.load(name, split)


@cache
def trained(name: str, **settings: Any) -> tagger.Model:
    print(f"Training on {name}", *(f"{k}={v}" for k, v in settings.items()), file=sys.stderr)
    return tagger.train(corpus(name, "train"), **settings)


def accuracy(name: str, **settings: Any) -> float | None:
    if name == "ewt" and not EWT:
        return None
    return tagger.evaluate(trained(name, **settings), corpus(name, "test")).accuracy


def perplexity(split: str, order: int) -> float:
    model = trained("brown", order=order, min_count=2)
    return tagger.evaluate(model, corpus("brown", split), perplexity=True).perplexity or math.inf


def refined() -> Iterator[Figure]:
    brown = tagger.evaluate(trained("brown"), corpus("brown", "test"))
    yield Figure("Brown, universal tags", brown.accuracy, "≥", 0.9825, 0.9845)
    yield Figure("Brown, unknown words", brown.unknown_accuracy, "≥", 0.91, 0.93)
    yield Figure("Brown, order 3", accuracy("brown", order=3), "≥", 0.9835, 0.9855)
    yield Figure("Treebank sample, universal tags", accuracy("treebank"), "≥", 0.971, 0.975)
    native = accuracy("treebank", tagset="native")
    yield Figure("Treebank sample, native tags", native, "≥", 0.958, 0.963)
    yield Figure("EWT, UPOS on gold tokens", accuracy("ewt"), "≥", 0.9515, 0.957)
    words, upos = from_raw_paragraphs() if EWT else (None, None)
    yield Figure("EWT from raw paragraphs, word F1", words, "≥", 0.98, 0.99)
    yield Figure("EWT from raw paragraphs, UPOS F1", upos, "≥", 0.93, 0.947)
    name = "Brown, expected calibration error, 10 bins"
    yield Figure(name, brown.calibration_error, "≤", 0.01, 0.003, "{:.4f}")


def from_raw_paragraphs() -> tuple[float, float]:
    """The F1 of words and of UPOS, by the official scorer of Universal Dependencies."""
    from udtools import udeval

    gold = ewt_file("test").read_text("utf-8")
    paragraphs = re.split(r"^# new(?:par|doc)", gold, flags=re.M)
    raw = "\n\n".join(" ".join(re.findall(r"^# text = (.*)", part, re.M)) for part in paragraphs)
    with tempfile.TemporaryDirectory() as folder:
        trained("ewt").save(model := os.path.join(folder, "ewt.hmm"))
        command = [sys.executable, "-m", "tagger", "tag", "-m", model, "-f", "text", "-t", "jsonl"]
        output = subprocess.check_output(command, input=raw.encode())
    rows = []
    for sentence in map(json.loads, output.splitlines()):
        # The scorer insists on a tree, so each word hangs from the one before.
        for i, (word, tag) in enumerate(zip(sentence["tokens"], sentence["tags"], strict=True)):
            rows.append(f"{i + 1}\t{word}\t_\t{tag}\t_\t_\t{i}\t_\t_\t_\n")
        rows.append("\n")
    both = (udeval.load_conllu(io.StringIO(text), "", {}) for text in (gold, "".join(rows)))
    scores = udeval.evaluate(*both)
    return scores["Words"].f1, scores["UPOS"].f1


def language_model() -> Iterator[Figure]:
    for order, must, aim in (2, 210, 195), (3, 190, 170):
        name = f"Brown perplexity, `--min-count 2`, order {order}"
        yield Figure(name, perplexity("test", order), "≤", must, aim, PERPLEXITY)
    name = "The same on dev, order 4, against order 3"
    yield Figure(name, perplexity("dev", 4), "≤", perplexity("dev", 3), form=PERPLEXITY)

    # Each history costs a call for every word, so the other models use the smaller vocabulary.
    gaps = [
        mass_gap(trained("brown"), "brown", ["It", "was", "the"]),
        *(
            mass_gap(trained("treebank", min_count=2, **settings), "treebank", history, 2)
            for settings in ({}, {"order": 3}, {"order": 4}, {"estimator": "textbook"})
            for history in ([], ["Mr.", UNSEEN, "said"], ["of", "of", "."])
        ),
    ]
    name = f"Next-word probabilities: furthest sum from 1, of {len(gaps)}"
    yield Figure(name, max(gaps), "≤", 1e-5, form=SMALL)


def mass_gap(model: tagger.Model, name: str, history: list[str], min_count: int = 1) -> float:
    """How far from 1 the vocabulary, the unknown word and the end sum to, after a history."""
    counts = Counter(word for sentence in corpus(name, "train") for word, _ in sentence)
    words = [word for word, count in counts.items() if count >= min_count]
    bits = [model.surprisal([*history, word])[-2] for word in (*words, UNSEEN)]
    return abs(math.fsum(2**-one for one in (*bits, model.surprisal(history)[-1])) - 1)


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
        yield Figure(f"Textbook, {label}, perplexity", rounded, "=", expected, form=PERPLEXITY)


def perceptron() -> Iterator[Figure]:
    for label, name, tagset, must, aim in (
        ("Brown, universal tags", "brown", "universal", 0.9835, 0.987),
        ("Treebank sample, universal tags", "treebank", "universal", 0.972, 0.978),
        ("Treebank sample, native tags", "treebank", "native", 0.96, 0.966),
        ("EWT, UPOS", "ewt", "upos", 0.954, 0.963),
    ):
        found = accuracy(name, estimator="perceptron", tagset=tagset)
        yield Figure(f"Perceptron, {label}", found, "≥", must, aim)


def bundled() -> Iterator[Figure]:
    model, fresh, test = tagger.load(), trained("brown"), corpus("brown", "test")
    size = len((files("tagger") / "data" / "brown.hmm").read_bytes())
    yield Figure("Bundled model, size", size / 1e6, "≤", 10, form="{:.2f} MB")

    # Not byte for byte: another processor may round the last bit of a weight the other way.
    sentences = [[word for word, _ in sentence] for sentence in test]
    changed = sum(
        old != new
        for tagset in fresh.tagsets
        for old, new in zip(
            *(one.predict(sentences, tagset=tagset) for one in (model, fresh)), strict=True
        )
    )
    name = "Bundled model against `make model`"
    yield Figure(f"{name}, sentences tagged otherwise", changed, "=", 0, form=COUNT)
    old, new = (tagger.evaluate(one, test, perplexity=True).log_prob for one in (model, fresh))
    yield Figure(f"{name}, change in log probability", abs(old / new - 1), "≤", 1e-6, form=SMALL)

    upos = tagger.evaluate(model, corpus("ewt", "test"), tagset="upos").accuracy if EWT else None
    yield Figure("Bundled model on EWT, UPOS", upos, "≥", 0.93)
    penn = tagger.evaluate(model, corpus("treebank", "test"), tagset="penn").accuracy
    yield Figure("Bundled model on the Treebank sample, Penn tags", penn, "≥", 0.953)


def main() -> None:
    groups = refined, language_model, textbook, perceptron, bundled
    figures = [figure for group in groups for figure in group()]
    print(table(figures))
    verdicts = Counter(figure.verdict for figure in figures)
    failed, skipped = verdicts["SHORT"], verdicts["skipped"]
    print(f"\n{len(figures) - failed - skipped} passed, {failed} failed, {skipped} skipped")
    if skipped:
        print("The skipped rows need UD English-EWT: point EWT_DATA at its folder.")
    sys.exit(bool(failed or (skipped and os.environ.get("CI") == "true")))


if __name__ == "__main__":
    try:
        main()
    except (corpora.DataError, tagger.ModelError) as error:
        sys.exit(f"Error: {error}")
