"""What a blank means in a corpus's lemmas and features: no value, or the value "none"."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from corpora.corpus import Corpus, used_labels
from corpora.formats.detection.annotations import NO_LEMMA
from corpora.tagging import NO_FEATURES, Labels

# A sentence with no features was not annotated, if its tags are less likely than this to have none.
LEAST_CHANCE = 1e-3


def with_blanks_read(file: Corpus) -> Corpus:
    """One file's corpus, with -1 for what was not annotated, and no column that is all blank."""
    columns = dict(file.columns)
    if "lemma" in columns:
        columns["lemma"] = _lemmas(file, columns["lemma"])
    if "feats" in columns:
        columns["feats"] = _features(file, columns["feats"])
    return replace(file, columns={name: one for name, one in columns.items() if one.names})


def _among(labels: Labels, values: Collection[str]) -> np.ndarray:
    """Whether each token has one of some values."""
    return np.array([*(name in values for name in labels.names), False])[labels.ids]


def _lemmas(file: Corpus, lemmas: Labels) -> Labels:
    blank = _among(lemmas, NO_LEMMA)
    if not blank.all():  # the lemma of an underscore is an underscore
        blank &= ~(_among(Labels(file.word_ids, file.words), ["_"]) & _among(lemmas, ["_"]))
    return used_labels(np.where(blank, -1, lemmas.ids), lemmas.names)


def _features(file: Corpus, feats: Labels) -> Labels:
    """A blank is `NO_FEATURES`, except in a sentence that is blank where others are not."""
    blank, lengths = _among(feats, ("", NO_FEATURES)), np.diff(file.bounds)
    if blank.all():
        return Labels(feats.ids, [])
    is_bare = np.logical_and.reduceat(blank, file.bounds[:-1])
    elsewhere = ~np.repeat(is_bare, lengths)
    tokens, blanks = (
        np.bincount(file.tag_ids[chosen], minlength=len(file.fine_tags))
        for chosen in (elsewhere, elsewhere & blank)
    )
    log_chances = np.log((blanks + 1) / (tokens + 1))[file.tag_ids]
    is_unlikely = np.add.reduceat(log_chances, file.bounds[:-1]) < np.log(LEAST_CHANCE)
    ids = np.where(blank, len(feats.names), feats.ids)
    ids[np.repeat(is_bare & is_unlikely, lengths)] = -1
    return used_labels(ids, [*feats.names, NO_FEATURES])
