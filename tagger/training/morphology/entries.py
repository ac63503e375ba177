"""Making `Entries` from a corpus, and from other entries."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from corpora import Corpus, tagsets
from corpora.corpus import used_labels
from corpora.tagging import NO_FEATURES, Labels
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import combine, intern
from tagger.base.tokens import join_words, tidy
from tagger.models.morphology.entries import NONE, Entries
from tagger.models.morphology.scripts import Script
from tagger.models.morphology.words import lower
from tagger.models.vocabulary import Vocabulary

UNCHANGED = 0.9  # of the words with a tag that marks lemmas; typing errors are among the rest


class Rows(NamedTuple):
    """Tokens or entries, by name, and so free of any model's numbering."""

    words: Labels
    labels: Labels
    tags: Labels
    feats: Labels
    lemmas: Labels

    @classmethod
    def of_corpus(cls, corpus: Corpus, label_tagset: str) -> "Rows":
        def converted(target: str) -> Labels:
            names = [tagsets.convert(t, None, corpus.scheme, target) or t for t in corpus.fine_tags]
            return Labels(corpus.tag_ids, names)

        blank = Labels(np.full_like(corpus.word_ids, -1), [])
        feats, lemmas = (corpus.columns.get(name, blank) for name in ("feats", "lemma"))
        words = Labels(corpus.word_ids, corpus.words)
        return cls(words, converted(label_tagset), converted("native"), feats, lemmas)

    @classmethod
    def of_entries(cls, entries: Entries) -> "Rows":
        return cls(
            Labels(entries.word_ids, entries.words.words),
            Labels(entries.labels, entries.label_names),
            Labels(entries.tags, entries.tag_names),
            Labels(entries.feats, entries.feature_sets),
            Labels(entries.lemma_ids, entries.lemmas.words),
        )

    def select(self, rows: Array) -> "Rows":
        return Rows(*(Labels(ids[rows], names) for ids, names in self))

    def followed_by(self, more: "Rows") -> "Rows":
        def joined(one: Labels, other: Labels) -> Labels:
            later = np.where(other.ids < 0, -1, other.ids + len(one.names))
            return _numbered(Labels(np.append(one.ids, later), [*one.names, *other.names]), [])

        return Rows(*map(joined, self, more))


def entries_of(
    rows: Rows, counts: Array | None = None, like: Entries | None = None
) -> tuple[Entries, IntArray]:
    """The entries, and the entry of each row.

    Tags, feature sets and scripts keep the numbers that they have in `like`, so that weights learnt
    for those entries serve these too.
    """
    labels = _numbered(rows.labels, like.label_names if like else [])
    tags = _numbered(rows.tags, like.tag_names if like else [])
    feats = _numbered(rows.feats, like.feature_sets if like else [NO_FEATURES])
    word_ids = rows.words.ids.astype(np.int64)
    ids, firsts = intern(
        reduce(combine, [labels.ids, tags.ids, feats.ids, rows.lemmas.ids], word_ids << 32)
    )
    order = np.argsort(word_ids[firsts], kind="stable")  # so that the file packs them well
    ids, firsts = np.argsort(order).astype(np.int32)[ids], firsts[order]
    words, lemmas = (used_labels(one.ids[firsts], one.names) for one in (rows.words, rows.lemmas))

    parts = iter(like.script_parts.words if like else Script())
    scripts = {Script(*four): n for n, four in enumerate(zip(*[parts] * 4, strict=True))}
    forms, bases = _folded(words.names), _folded(lemmas.names)
    script_ids = [
        scripts.setdefault(Script.between(forms[word], bases[lemma]), len(scripts))
        if lemma >= 0
        else -1
        for word, lemma in zip(words.ids.tolist(), lemmas.ids.tolist(), strict=True)
    ]
    entries = Entries(
        words=Vocabulary.of(words.names),
        lemmas=Vocabulary.of(lemmas.names or [""]),
        label_names=list(labels.names),
        tag_names=list(tags.names),
        feature_sets=list(feats.names),
        script_parts=Vocabulary.of([part for script in scripts for part in script]),
        word_ids=words.ids,
        labels=labels.ids[firsts],
        tags=tags.ids[firsts],
        feats=feats.ids[firsts],
        lemma_ids=lemmas.ids,
        scripts=np.array(script_ids, np.int32),
        counts=np.bincount(ids, counts).astype(np.int32),
        listed=like.listed if like else Vocabulary.of([""]),
        listed_labels=like.listed_labels if like else np.zeros(1, np.int32),
    )
    return entries, ids


def with_listed(entries: Entries, rows: Rows, most_bytes: float) -> Entries:
    """With lemmas from tokens that have none: the words of tags that mark a word as its own lemma.

    Such a tag is the Penn Treebank's NN, but not its NNS. The commonest words are kept.
    """
    labels = _numbered(rows.labels, entries.label_names).ids
    tags = _numbered(rows.tags, entries.tag_names).ids
    has_lemma, width = entries.scripts >= 0, max(len(entries.tag_names), tags.max() + 1)
    pairs = (entries.labels * width + entries.tags)[has_lemma]
    unchanged = np.bincount(pairs, entries.scripts[has_lemma] == NONE)
    (basic,) = np.nonzero(unchanged > UNCHANGED * (np.bincount(pairs) + 1))
    is_basic = np.isin(labels * width + tags, basic)
    keys = rows.words.ids[is_basic].astype(np.int64) << 16 | labels[is_basic]
    keys, counts = np.unique(keys, return_counts=True)
    listed = [("", 0)]
    for key in keys[np.argsort(-counts, kind="stable")[: (counts > 1).sum()]].tolist():
        word, label = rows.words.names[key >> 16], key & 0xFFFF
        if word.isalpha() and word == lower(word):
            if (most_bytes := most_bytes - len(word.encode()) - 2) < 0:
                break
            listed.append((word, label))
    words, numbers = zip(*listed, strict=True)
    return replace(entries, listed=Vocabulary.of(words), listed_labels=np.array(numbers, np.int32))


def _folded(words: Sequence[str]) -> list[str]:
    return lower(tidy(join_words(words))).split("\0")


def _numbered(labels: Labels, first: list[str]) -> Labels:
    """Labels with no name twice: the names of `first`, and then the others, commonest first."""
    counts = np.bincount(labels.ids + 1, minlength=len(labels.names) + 1)[1:]
    ranked = [labels.names[i] for i in np.argsort(-counts, kind="stable").tolist()]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(first + ranked))}
    renumbered = np.array([*map(numbers.__getitem__, labels.names), -1], np.int32)
    return Labels(renumbered[labels.ids], list(numbers))
