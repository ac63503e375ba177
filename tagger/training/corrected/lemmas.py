"""The lemmas that a user corrected."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from corpora import Corpus
from corpora.corpus import merge_types
from corpora.tagging import Labels
from tagger.base.arrays import Array, IntArray
from tagger.models.model import Model
from tagger.models.morphology import analyse
from tagger.models.morphology.model import Morphology
from tagger.training.morphology import corrected, learn_morphology

# A user may mend one token of a word and pass over the rest, so a change outweighs this many.
CHANGE_WEIGHT = 5


def with_lemmas(
    base: Model, corpus: Corpus, before: IntArray, states: IntArray
) -> tuple[Morphology | None, int]:
    """The base's morphology with a corpus's lemmas, and how many of those it did not give.

    `before` are the states that the base gave the tokens, and `states` print their corrected tags.
    """
    if "lemma" not in corpus.columns:
        return base.about.morphology, 0
    ids, names = corpus.columns["lemma"]
    ids = np.where(states > 0, ids, -1)
    tagged = _with_tags(corpus, base, states)
    if not (morphology := base.about.morphology):
        return learn_morphology(_with_lemmas(tagged, ids, names)), int((ids >= 0).sum())

    written = _strings(Labels(ids, names))
    differs = (ids >= 0) & (written != _lemmas(base, corpus, states))
    # A user who changes a tag may leave the lemma that went with the old one.
    stale = differs & (written == _lemmas(base, corpus, before))
    ids[stale], differs[stale] = -1, False
    labels = base.tagsets.get(morphology.label_tagset, base.tagset("native")).tags[states]
    entries = list(zip(corpus.word_ids.tolist(), labels.tolist(), strict=True))
    votes: Counter[tuple[int, int]] = Counter()
    for token in np.flatnonzero(ids >= 0).tolist():
        votes[entries[token]] += CHANGE_WEIGHT if differs[token] else -1
    learnt = differs & np.array([votes[entry] >= 0 for entry in entries])
    if learnt.any():
        morphology = corrected(morphology, _with_lemmas(tagged, np.where(learnt, ids, -1), names))
    return morphology, int(differs.sum())


def _lemmas(base: Model, corpus: Corpus, states: IntArray) -> Array | None:
    found = analyse(base, corpus.batch(), states, ["lemma"])
    return _strings(found["lemma"]) if found else None


def _strings(labels: Labels) -> Array:
    return np.array([*labels.names, None], object)[labels.ids]


def _with_lemmas(corpus: Corpus, ids: Array, names: Sequence[str]) -> Corpus:
    return replace(corpus, columns={"lemma": Labels(ids.astype(np.int32), names)})


def _with_tags(corpus: Corpus, base: Model, states: IntArray) -> Corpus:
    """The corpus with its states' tags, written as those of the base's own corpus were."""
    names = ["upos", "native"] if base.about.scheme == "conllu" else ["native"]
    shown = [base.tagsets[name] for name in names if name in base.tagsets]
    used, ids = np.unique(np.maximum(states, 1), return_inverse=True)
    tags = ["\t".join(one.names[one.tags[state]] for one in shown) for state in used.tolist()]
    fine_tags, tag_ids = merge_types(tags, ids.astype(np.int32))
    return replace(corpus, fine_tags=fine_tags, tag_ids=tag_ids)
