"""`train`: choose an estimator, and record what the model was trained on."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from corpora import Corpus, DataError, tagsets
from corpora.corpus import without_traces
from corpora.loading import pooled
from corpora.named import NAMES, terms
from tagger.base.arrays import IntArray
from tagger.base.tokens import keys_of_words
from tagger.conllu_columns import xpos_gaps
from tagger.models.familiarity import held_out_figures
from tagger.models.file import stored_size
from tagger.models.metadata import About, sketch
from tagger.models.model import Model
from tagger.training.morphology import learn_morphology, sharing_budget
from tagger.training.segmenter.train import learn_segmenter

ESTIMATORS = ("refined", "textbook", "perceptron")
ORDERS = (2, 3, 4)
GOLD_WEIGHT, MOST_GOLD_WEIGHT = 3, 1000

Sentences = Iterable[Iterable[tuple[str, str]]]
Progress = Callable[[int, int], None]  # called with the steps done and the steps in all


def train(
    sentences: Sentences,
    estimator: str = "refined",
    order: int = 2,
    *,
    tagset: str | None = None,
    add_k: float = 0.1,
    min_count: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
    max_size: int | None = None,
    model_labelled: Sentences | None = None,
    gold_weight: int = GOLD_WEIGHT,
    base: Model | None = None,
) -> Model:
    """Train on a `Corpus`, or on any lists of (word, tag) pairs.

    `tagset` is what the model prints by default. `add_k` is for the textbook estimator and `seed`
    for the perceptron. A word seen fewer than `min_count` times is unknown in perplexity.
    The model is pruned until its file has at most `max_size` bytes. `model_labelled` are further
    sentences that a tagger labelled; each of `sentences` then counts `gold_weight` times.

    With a `base`, the sentences are corrections to that model, and a tag of None is not checked.
    The result keeps the base's estimator, and its `about.settings` say what it should gain.
    """
    if base is not None:
        if (estimator, order, min_count, max_size, model_labelled) != ("refined", 2, 1, None, None):
            raise ValueError("a base keeps its own settings, so only the tagset can be chosen")
        return _corrected(sentences, base, tagset, progress)
    if estimator not in ESTIMATORS:
        raise ValueError(f"the estimator is one of {', '.join(ESTIMATORS)}, not {estimator!r}")
    if order not in ORDERS:
        raise ValueError(f"the order is 2, 3 or 4, not {order!r}")
    if estimator == "perceptron" and order != 2:
        raise ValueError(f"the perceptron has only order 2, not {order!r}")
    if not 0 <= add_k < math.inf or min_count < 1:
        raise ValueError("add_k must be at least 0, and min_count at least 1")
    if max_size is not None and not max_size >= 1:
        raise ValueError(f"max_size is a number of bytes, at least 1, not {max_size!r}")
    if not 1 <= gold_weight <= MOST_GOLD_WEIGHT or gold_weight != int(gold_weight):
        raise ValueError(f"gold_weight is a whole number from 1 to {MOST_GOLD_WEIGHT}")

    def read(some: Sentences) -> Corpus:
        corpus = Corpus.of(some)
        # Only the native tagset has a tag for a trace.
        return corpus if tagset in (None, "native") else without_traces(corpus)

    corpus = gold = read(sentences)
    weights = None
    settings: dict[str, float] = {}
    if estimator != "refined":
        settings |= {"add_k": float(add_k)} if estimator == "textbook" else {"seed": int(seed)}
    if model_labelled is not None:
        corpus, weights = _weighted(gold, read(model_labelled), int(gold_weight))
        settings |= {"gold_weight": int(gold_weight), "gold_sentences": len(gold)}
    conventions, segmenter = learn_segmenter(gold, max_size, guess_text=True)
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
        settings=settings,
        conventions=conventions.to_json(),
        sketch=sketch(keys_of_words(corpus.words)[corpus.word_ids], corpus.bounds),
        segmenter=segmenter,
        xpos_gaps=xpos_gaps(corpus),
        terms=terms_of(corpus),
        morphology=None if estimator == "textbook" else learn_morphology(corpus, seed),
        held_out=held_out_figures(corpus.words, corpus.word_ids),
    )
    if estimator == "textbook":
        return _textbook(corpus, about, add_k, max_size, weights)

    def estimated(about: About, max_size: int | None) -> Model:
        if estimator == "perceptron":
            from tagger.training.perceptron.train import train_perceptron

            return train_perceptron(corpus, about, seed, progress, max_size, weights)
        from tagger.training.refined.train import train_refined

        return train_refined(corpus, about, progress, max_size, weights)

    if max_size is None or about.morphology is None:
        return estimated(about, max_size)
    return sharing_budget(estimated, about, partial(learn_morphology, corpus, seed), max_size)


def terms_of(corpus: Corpus) -> str:
    """The terms of use of the named corpora among a corpus's sources."""
    found = {name: terms(name) for name in corpus.name.split(", ") if terms(name)}
    if corpus.name in found:
        return found[corpus.name]
    return "; ".join(f"{name}: {one}" for name, one in found.items())


def _corrected(
    sentences: Sentences, base: Model, tagset: str | None, progress: Progress | None
) -> Model:
    from tagger.training.corrected.train import train_corrected

    if not isinstance(base, Model):
        raise TypeError(f"the base is a tagger, such as tagger.load gives, not {base!r:.60}")
    corpus = without_traces(Corpus.of(sentences, unchecked=True))
    model = train_corrected(corpus, base, tagset, progress)
    both = dict.fromkeys([base.about.terms or terms(base.about.corpus), terms_of(corpus)])
    return replace(model, about=replace(model.about, terms="; ".join(filter(None, both))))


def _weighted(gold: Corpus, labelled: Corpus, gold_weight: int) -> tuple[Corpus, IntArray]:
    """Both as one corpus, gold first, and the weight of each sentence."""
    parts = [replace(gold, name=gold.name or "the gold corpus")]
    parts.append(replace(labelled, name=labelled.name or "the model-labelled text"))
    corpus = pooled(parts, lambda note: warnings.warn(note, stacklevel=2))
    name = ", ".join(filter(None, [gold.name, labelled.name]))
    weights = np.array([gold_weight, 1], np.int32).repeat([len(gold), len(labelled)])
    return replace(corpus, name=name), weights


def _textbook(
    corpus: Corpus, about: About, add_k: float, max_size: int | None, weights: IntArray | None
) -> Model:
    from tagger.training.table.textbook import train_textbook

    if weights is not None:
        corpus = corpus.select(np.arange(len(corpus)).repeat(weights))
    model = train_textbook(corpus, about, add_k)
    if max_size is not None and (size := stored_size(model)) > max_size:
        raise DataError(
            f"the model takes {size:,} bytes, and a textbook model cannot be pruned to "
            f"{max_size:,}. Raise --min-count or --max-size, or lower --order."
        )
    return model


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
