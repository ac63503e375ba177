"""`english`, corrected by the start of another English treebank."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import corpora
import tagger
from scripts import gold
from scripts.accuracy.bundled import accuracy, shipped
from scripts.figures import Figure

TOKENS = 5000


def first_tokens(path: Path) -> corpora.Corpus:
    """The whole sentences that hold a treebank's first TOKENS tokens."""
    corpus = corpora.load(path, unchecked=True)
    return corpus[: int(corpus.bounds.searchsorted(TOKENS))]


def corrections() -> Iterator[Figure]:
    base, _ = shipped("english")
    for name, must, aim in ("English-ESLSpok", 0.975, 0.982), ("English-Atis", 0.946, 0.965):
        train, test = (gold.treebank(f"treebanks/UD_{name}", split) for split in ("train", "test"))
        if not train or not test:
            yield Figure(f"{name} test", None, "≥", must, aim)
            continue
        with warnings.catch_warnings(action="ignore"):  # of an XPOS that EWT lacks
            model = tagger.train(first_tokens(train), base=base)
        unseen = _upos_only(corpora.load(test))
        before, after = (tagger.evaluate(one, unseen, tagset="upos") for one in (base, model))
        yield Figure(f"{name} test, before", before.accuracy)
        yield Figure(f"{name} test, after", after.accuracy, "≥", must, aim)
        error, most = after.calibration_error, before.calibration_error
        yield Figure(f"{name} test, calibration error before", most, form="{:.4f}")
        yield Figure(f"{name} test, calibration error after", error, "≤", most, form="{:.4f}")
        own = tagger.evaluate(model, _upos_only(first_tokens(train)), tagset="upos").accuracy
        yield Figure(f"{name}, the corrected tokens", own, "≥", 0.99)
        other = accuracy(model, "ud-gum", "dev", "upos")
        yield Figure(f"GUM dev, after {name}", other, "≥", 0.959, 0.97)


def _upos_only(corpus: corpora.Corpus) -> corpora.Corpus:
    return corpora.Corpus.of(list(corpus))
