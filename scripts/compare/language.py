"""Perplexity with no tags to learn from. Words seen once or never are one token, for everyone."""

from collections.abc import Iterator

import tagger
from scripts import gold, kenlm
from scripts.accuracy.language import untagged_perplexity
from scripts.figures import COUNT, DECIMAL, Figure
from scripts.gold import Sentences, words_of
from scripts.models import corpus

HELD_OUT = 10  # the last line in this many of each file


def on_brown() -> Iterator[Figure]:
    return perplexities(words_of(corpus("brown", "train")), words_of(corpus("brown", "test")))


def on_modern_text() -> Iterator[Figure]:
    if not (folder := gold.data("english-text")):
        yield Figure("Perplexity on english-text", None)
        return
    train: Sentences = []
    test: Sentences = []
    for path in sorted(folder.glob("*.txt.gz")):
        lines = gold.read_text(path).split("\n")
        cut = len(lines) - len(lines) // HELD_OUT
        train += tagger.tokenize("\n\n".join(lines[:cut]), "english")
        test += tagger.tokenize("\n\n".join(lines[cut:]), "english")
    yield from perplexities(train, test)


def perplexities(train: Sentences, test: Sentences) -> Iterator[Figure]:
    yield Figure("Tokens trained on", sum(map(len, train)), form=COUNT)
    yield Figure("Tokens tested on", sum(map(len, test)), form=COUNT)
    for order in 2, 3, 5:
        yield Figure(f"KenLM, {order}-gram", kenlm.perplexity(train, test, order), form=DECIMAL)
    for classes, order in (1, 3), (None, 2), (None, 3):
        model = tagger.train_untagged(train, order=order, min_count=2, classes=classes)
        label = "one class" if classes else "induced classes"
        name = f"hmmtag, {label}, order {order}"
        yield Figure(name, untagged_perplexity(model, test), form=DECIMAL)
