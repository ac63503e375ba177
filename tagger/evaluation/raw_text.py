"""Accuracy from raw sentences, which counts the tokeniser's mistakes too.

Words are matched as in the CoNLL 2018 shared task on Universal Dependencies: by their spans, or
within a multiword token by the longest common subsequence of their forms.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from corpora import Corpus
from corpora.formats.spacing import joined_words
from corpora.tokenizer import tokenize
from tagger.base.arrays import Array
from tagger.base.threads import in_order
from tagger.evaluation.common_tagset import gold_tags
from tagger.models.inference import Options, decode
from tagger.models.model import Model
from tagger.segmenting import conventions_of, segment
from tagger.segmenting.gold import Gold, has_text, spaced

BLOCK_SENTENCES = 4_000


class Word(NamedTuple):
    start: int  # of its token
    end: int
    shared: bool  # whether that is a multiword token
    form: str
    tag: str | None


def raw_text_figures(
    model: Model, corpus: Corpus, options: Options, jobs: int | None = None
) -> dict[str, Any] | None:
    """The F1 of words, tags and sentences, on those that have their text; None if none has.

    Words and tags are found a sentence a line. Sentences are found in the paragraphs that the
    corpus marks, within which they are run together.
    """
    with_text = np.flatnonzero(has_text(corpus))
    options = replace(options, confidence=False, k_best=None)
    parts: list[Array] = []
    in_order(
        lambda first: _counts(model, corpus, with_text[first : first + BLOCK_SENTENCES], options),
        parts.append,
        range(0, len(with_text), BLOCK_SENTENCES),
        jobs,
    )
    sentences, words, matched, right = sum(parts, np.zeros(4, int)).tolist()
    if not sentences:
        return None
    return {
        "sentences": sentences,
        "words_f1": 2 * matched / words,
        "tags_f1": 2 * right / words,
        "sentences_f1": _sentences_f1(model, corpus, options),
    }


def _sentences_f1(model: Model, corpus: Corpus, options: Options) -> float:
    """A sentence is right if both of its ends are."""
    written = [one for one in corpus.written or () if spaced(one.text)]
    texts = [spaced(one.text).encode() for one in written]
    gaps = [b"\n\n" if one.opens_paragraph else b" " for one in written]
    ends = np.cumsum([len(gap) + len(text) for gap, text in zip(gaps, texts, strict=True)])
    right = {(end - len(text), end) for end, text in zip(ends.tolist(), texts, strict=True)}
    text = b"".join(map(bytes.__add__, gaps, texts))
    batch = tokenize(text, conventions_of(model, options), lines=False)
    starts, ends = batch.spans()
    found = zip(
        starts[batch.bounds[:-1]].tolist(), ends[batch.bounds[1:] - 1].tolist(), strict=True
    )
    return 2 * len(right.intersection(found)) / (len(right) + len(batch.bounds) - 1)


def _counts(model: Model, corpus: Corpus, chosen: Array, options: Options) -> Array:
    """The sentences, the words of both sides, the matched pairs, and those with the same tag."""
    gold = Gold.of(corpus.select(chosen))
    if not (spelt := has_text(gold.corpus)).all():
        gold = Gold.of(gold.corpus.select(np.flatnonzero(spelt)))
    if not gold.corpus:
        return np.zeros(4, int)
    theirs = _gold_words(gold, options.tagset or model.about.tagset)
    ours = _model_words(model, gold, options)
    pairs = list(matches(theirs, ours))
    right = sum(one.tag == other.tag for one, other in pairs)
    return np.array([len(gold.corpus), len(theirs) + len(ours), len(pairs), right])


def _gold_words(gold: Gold, tagset: str) -> list[Word]:
    names, tags = gold_tags(gold.corpus, tagset)
    sizes = np.diff(gold.firsts)
    return _words(
        *(np.repeat(column, sizes) for column in (gold.edges[:-1], gold.edges[1:], sizes > 1)),
        [gold.corpus.words[word] for word in gold.corpus.word_ids.tolist()],
        [names[tag] for tag in tags.tolist()],
    )


def _model_words(model: Model, gold: Gold, options: Options) -> list[Word]:
    """The words, tags and ranges that `tag --from lines --to conllu` would write."""
    tokens = tokenize(gold.text, conventions_of(model, options), lines=True)
    batch, read = segment(model, replace(tokens, format="lines"), options)
    tagset = model.tagset(options.tagset)
    names = [*tagset.names, None]
    tags = tagset.tags[decode(model, read, options).states]
    firsts = np.flatnonzero(np.append(True, ~joined_words(batch)))
    sizes = np.diff(firsts)
    places, (starts, ends) = gold.places(), batch.spans()
    spans = places[starts[firsts[:-1]]], places[ends[firsts[1:] - 1]]
    return _words(
        *(np.repeat(column, sizes) for column in (*spans, sizes > 1)),
        [word for sentence in batch.sentences() for word in sentence],
        [names[tag] for tag in tags.tolist()],
    )


def _words(*columns: Any) -> list[Word]:
    starts, ends, shared, forms, tags = columns
    return list(map(Word, starts.tolist(), ends.tolist(), shared.tolist(), forms, tags))


def matches(gold: list[Word], found: list[Word]) -> Iterator[tuple[Word, Word]]:
    """The pairs of a gold word and the found word that is the same one."""
    i = j = 0
    while i < len(gold) and j < len(found):
        one, other = gold[i], found[j]
        if one.shared or other.shared:
            # A plain word that began before the multiword token takes no part.
            i += not one.shared and one.start < other.start
            j += not other.shared and other.start < one.start
            i_end, j_end = _stretch(gold, found, i, j, one.end if one.shared else other.end)
            yield from _common_subsequence(gold[i:i_end], found[j:j_end])
            i, j = i_end, j_end
        elif one[:2] == other[:2]:
            yield one, other
            i, j = i + 1, j + 1
        elif one.start <= other.start:
            i += 1
        else:
            j += 1


def _stretch(gold: list[Word], found: list[Word], i: int, j: int, end: int) -> tuple[int, int]:
    """Where, on each side, a run of overlapping multiword tokens that reaches `end` is over."""

    def inside(words: list[Word], place: int) -> bool:
        if place == len(words):
            return False
        return words[place].start < end if words[place].shared else words[place].end <= end

    while inside(gold, i) or inside(found, j):
        if i < len(gold) and (j == len(found) or gold[i].start <= found[j].start):
            word, i = gold[i], i + 1
        else:
            word, j = found[j], j + 1
        if word.shared:
            end = max(end, word.end)
    return i, j


def _common_subsequence(gold: list[Word], found: list[Word]) -> Iterator[tuple[Word, Word]]:
    left, right = ([spaced(w.form).replace(" ", "").lower() for w in ws] for ws in (gold, found))
    # longest[i][j] is the length of the longest common subsequence of left[i:] and right[j:].
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]
    for i in reversed(range(len(left))):
        for j in reversed(range(len(right))):
            both = longest[i + 1][j + 1] + (left[i] == right[j])
            longest[i][j] = max(both, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(left) and j < len(right):
        if left[i] == right[j]:
            yield gold[i], found[j]
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
