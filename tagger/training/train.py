"""`train`: choose an estimator, and record what the model was trained on."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from corpora import Corpus, DataError, tagsets
from corpora.corpus import without_traces
from corpora.named import NAMES
from corpora.tokenizer import Conventions
from tagger.base.tokens import join_words, keys_of, split
from tagger.models.metadata import About, sketch
from tagger.models.model import Model

ESTIMATORS = ("refined", "textbook", "perceptron")
ORDERS = (2, 3, 4)

Progress = Callable[[int, int], None]  # called with the steps done and the steps in all


def train(
    sentences: Iterable[Iterable[tuple[str, str]]],
    estimator: str = "refined",
    order: int = 2,
    *,
    tagset: str | None = None,
    add_k: float = 0.1,
    min_count: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
) -> Model:
    """Train on a `Corpus`, or on any lists of (word, tag) pairs.

    `tagset` is what the model prints by default. `add_k` is for the textbook estimator and `seed`
    for the perceptron. A word seen fewer than `min_count` times is unknown in perplexity.
    """
    if estimator not in ESTIMATORS:
        raise ValueError(f"the estimator is one of {', '.join(ESTIMATORS)}, not {estimator!r}")
    if order not in ORDERS:
        raise ValueError(f"the order is 2, 3 or 4, not {order!r}")
    if estimator == "perceptron" and order != 2:
        raise ValueError(f"the perceptron has only order 2, not {order!r}")
    if not 0 <= add_k < math.inf or min_count < 1:
        raise ValueError("add_k must be at least 0, and min_count at least 1")
    corpus = Corpus.of(sentences)
    if tagset not in (None, "native"):  # no other tagset has a tag for them
        corpus = without_traces(corpus)
    settings: dict[str, dict[str, float]] = {
        "textbook": {"add_k": float(add_k)},
        "perceptron": {"seed": int(seed)},
    }
    about = About(
        estimator=estimator,
        order=int(order),
        tagset=_tagset(corpus, tagset),
        scheme=corpus.scheme,
        corpus=corpus.name,
        split=(corpus.split or "all") if corpus.named else "",
        sentences=len(corpus),
        tokens=len(corpus.word_ids),
        min_count=int(min_count),
        settings=settings.get(estimator, {}),
        conventions=Conventions.learn(corpus.words, np.bincount(corpus.word_ids)).to_json(),
        sketch=sketch(keys_of(split(join_words(corpus.words)))[corpus.word_ids], corpus.bounds),
    )
    if estimator == "textbook":
        from tagger.training.table.textbook import train_textbook

        return train_textbook(corpus, about, add_k)
    if estimator == "perceptron":
        from tagger.training.perceptron import train_perceptron

        return train_perceptron(corpus, about, seed, progress)
    from tagger.training.refined.train import train_refined

    return train_refined(corpus, about, progress)


def _tagset(corpus: Corpus, asked: str | None) -> str:
    if asked is not None and asked not in tagsets.TARGETS:
        raise ValueError(f"the tagset is one of {', '.join(tagsets.TARGETS)}, not {asked!r}")
    target = asked or tagsets.default_target(corpus.scheme, corpus.named and corpus.name in NAMES)
    if unmapped := tagsets.unmapped(corpus.scheme, corpus.fine_tags, target):
        if not asked and 2 * len(unmapped) > len(corpus.fine_tags):
            return "native"  # as in CoNLL-X, which has a treebank's own tags where UPOS would be
        shown = ", ".join(repr(tag.replace("\t", " ")) for tag in unmapped[:8])
        shown += ", ..." * (len(unmapped) > 8)
        raise DataError(
            f"these tags have no mapping to the {target} tagset: {shown}. Use --tagset native."
        )
    return target
