"""A comparison broken down: by kind of word, by tag, by frequency, and error by error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array
from tagger.evaluation.comparison import Comparison, interval
from tagger.evaluation.unknown_words import refined_part

BANDS = (0, 1, 2, 5, 10, 100, 1000)  # the least frequency in each band; 0 is for unknown words
CONTEXT = 12  # tokens on each side of an error


class Share(NamedTuple):
    value: float
    low: float  # of the 95% interval
    high: float
    total: int


class TagScore(NamedTuple):
    precision: float | None  # None if the tag was never given
    recall: float | None  # None if the corpus lacks it
    f1: float


class Band(NamedTuple):
    least: int
    most: int | None
    tokens: int
    accuracies: list[float]  # a model each


class Error(NamedTuple):
    token: int
    sentence: int
    before: list[str]
    word: str
    after: list[str]
    gold: str
    confidence: float | None


def accuracies(comparison: Comparison) -> list[Share | None]:
    """Over all tokens, known words, unknown words and whole sentences; None if there are none."""
    bounds = comparison.corpus.bounds
    known = comparison.model.is_known(comparison.ids)

    def by_sentence(flags: Array) -> Array:
        return np.add.reduceat(flags, bounds[:-1], dtype=np.int64)

    result = [
        _share(by_sentence(comparison.right & chosen), by_sentence(chosen))
        for chosen in (np.ones_like(known), known, ~known)
    ]
    whole = comparison.right_by_sentence == np.diff(bounds)
    return [*result, _share(whole.astype(int), np.ones(len(whole), int))]


def _share(counts: Array, totals: Array) -> Share | None:
    if not (total := int(totals.sum())):
        return None
    low, high = interval(counts[totals > 0], totals[totals > 0])
    return Share(int(counts.sum()) / total, low, high, total)


def gold_counts(comparison: Comparison) -> dict[str, int]:
    """How many tokens of the corpus have each of its tags, commonest first."""
    counts = np.bincount(comparison.gold)
    return {comparison.names[tag]: int(counts[tag]) for tag in np.argsort(-counts, kind="stable")}


def tag_scores(comparison: Comparison) -> dict[str, TagScore]:
    """For each tag that the corpus has or that the model gave."""
    gold, predicted = comparison.gold, comparison.predicted
    counts = (
        np.bincount(tags, minlength=len(comparison.names)).tolist()
        for tags in (gold, predicted[predicted >= 0], gold[comparison.right])
    )
    return {
        name: TagScore(
            right / given if given else None,
            right / wanted if wanted else None,
            2 * right / (wanted + given),
        )
        for name, wanted, given, right in zip(comparison.names, *counts, strict=True)
        if wanted or given
    }


def confused_tags(comparisons: Sequence[Comparison], count: int) -> list[str]:
    """Up to `count` tags: those with a part in the most errors, whether wanted or given."""
    parts: dict[str, int] = {}
    for one in comparisons:
        wrong = ~one.right & (one.predicted >= 0)
        sums = np.bincount([*one.gold[wrong], *one.predicted[wrong]], minlength=len(one.names))
        for tag in np.union1d(one.gold, one.predicted[wrong]):
            parts[one.names[tag]] = parts.get(one.names[tag], 0) + int(sums[tag])
    return sorted(parts, key=lambda name: -parts[name])[:count]


def confusion_matrix(comparison: Comparison, tags: list[str]) -> Array:
    """Tokens by gold tag and given tag: (tags + 1, tags + 1). The last of each is for all others.

    A token on the diagonal is right, so the last cell leaves out the other tags' right tokens.
    """
    size = len(tags) + 1
    places = np.array(
        [tags.index(name) if name in tags else len(tags) for name in comparison.names]
    )
    gold, given = places[comparison.gold], places[comparison.predicted]
    counted = (comparison.predicted >= 0) & ~(comparison.right & (gold == len(tags)))
    return np.bincount((gold * size + given)[counted], minlength=size**2).reshape(size, size)


def frequency_bands(comparisons: Sequence[Comparison]) -> tuple[int | None, list[Band]]:
    """Accuracy by word frequency, and which model's training counts give the frequencies.

    All the models are measured on the same bands. If none keeps its counts, the first tells which
    words are unknown, and the rest are counted in the corpus itself.
    """
    one, source = comparisons[0], None
    counts = np.bincount(one.corpus.word_ids)[one.corpus.word_ids]
    for i, other in enumerate(comparisons):
        if hmm := refined_part(other.model):
            one, source, counts = other, i, np.maximum(hmm.lexicon.counts[other.ids], 1)
            break
    bands = np.searchsorted(BANDS, counts * one.model.is_known(one.ids), "right") - 1
    return source, [
        Band(
            BANDS[band],
            BANDS[band + 1] - 1 if band + 1 < len(BANDS) else None,
            int((bands == band).sum()),
            [float(each.right[bands == band].mean()) for each in comparisons],
        )
        for band in np.unique(bands).tolist()
    ]


def worst_errors(comparison: Comparison, count: int) -> list[Error]:
    """The most confident errors, or the first if there are no confidences; no two of them alike."""
    corpus, confidence = comparison.corpus, comparison.confidence
    wrong = np.flatnonzero(~comparison.right & (comparison.predicted >= 0))
    if confidence is not None:
        wrong = wrong[np.argsort(-confidence[wrong], kind="stable")]
    kinds = np.stack([corpus.word_ids, comparison.gold, comparison.predicted], axis=1)[wrong]
    firsts = np.sort(np.unique(kinds, axis=0, return_index=True)[1])

    def error(token: int) -> Error:
        sentence = int(np.searchsorted(corpus.bounds, token, "right")) - 1
        words = [word for word, _ in corpus[sentence]]
        place = token - corpus.bounds[sentence]
        before, after = words[:place], words[place + 1 :]
        return Error(
            token,
            sentence,
            ["…"] * (len(before) > CONTEXT) + before[-CONTEXT:],
            words[place],
            after[:CONTEXT] + ["…"] * (len(after) > CONTEXT),
            comparison.names[comparison.gold[token]],
            None if confidence is None else float(confidence[token]),
        )

    return [error(token) for token in wrong[firsts[:count]].tolist()]
