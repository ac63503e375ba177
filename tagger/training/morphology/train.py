"""Training lemmas and features. It needs the corpus alone, so it serves every kind of model."""

from dataclasses import replace
from functools import reduce

import numpy as np

from corpora import Corpus, tagsets
from tagger.base.hashing import KeyIndex, combine, intern
from tagger.base.tokens import join_words, keys_of, split, tidy
from tagger.models.file import stored_size
from tagger.models.morphology import COLUMNS
from tagger.models.morphology.model import SPARE, Morphology
from tagger.models.morphology.words import lower
from tagger.training.morphology.entries import Rows, entries_of, with_listed
from tagger.training.morphology.features import feature_weights
from tagger.training.morphology.folds import folds
from tagger.training.morphology.lemmas import lemma_weights

# The size of a table of weights: so many slots for each token, or each entry, within these limits.
FEATURE_SLOTS, LEMMA_SLOTS = 64, 16
FEWEST_SLOTS, MOST_SLOTS = 1 << 10, 1 << 22
# Of a size budget, at most: for each table of weights, and for `Entries.listed`.
FEATURE_SHARE, LEMMA_SHARE, LISTED_SHARE = 0.4, 0.1, 0.2


def learn_morphology(corpus: Corpus, seed: int = 0, room: float = np.inf) -> Morphology | None:
    """None if the corpus has no lemmas and no features, or if none fit in `room` bytes."""
    if not corpus.columns.keys() & COLUMNS:
        return None
    random = np.random.RandomState(seed % 2**32)
    tagset = _label_tagset(corpus)
    whole, corpus = corpus, _instructive(corpus)
    entries, ids = entries_of(Rows.of_corpus(corpus, tagset))
    if "lemma" in whole.columns and (is_blank := whole.columns["lemma"].ids < 0).any():
        rows = Rows.of_corpus(whole, tagset).select(is_blank)
        entries = with_listed(entries, rows, LISTED_SHARE * room)
    for_features = for_lemmas = None
    if "feats" in corpus.columns:
        slots = _slots(min(FEATURE_SLOTS * len(ids), FEATURE_SHARE * room))
        for_features = feature_weights(entries, folds(entries, ids, corpus.bounds), slots, random)
    if "lemma" in corpus.columns:
        slots = _slots(min(LEMMA_SLOTS * len(entries.counts), LEMMA_SHARE * room))
        for_lemmas = lemma_weights(entries, folds(entries, ids, corpus.bounds), slots, random)
    morphology = Morphology(tagset, entries, for_features, for_lemmas)
    return morphology if room == np.inf else _within(morphology, room)


def corrected(morphology: Morphology, corpus: Corpus) -> Morphology:
    """With a corpus's lemmas and features in place of those that its words had with its labels."""
    old = morphology.entries
    new = Rows.of_corpus(corpus, morphology.label_tagset)
    new = new.select((new.lemmas.ids >= 0) | (new.feats.ids >= 0))
    rows = Rows.of_entries(old).followed_by(new)
    forms = keys_of(split(lower(tidy(join_words(rows.words.names)))))
    keys = combine(forms[rows.words.ids], rows.labels.ids)
    size = len(old.counts)
    for ids in rows.lemmas.ids, rows.feats.ids:
        ids[:size][KeyIndex(keys[size:][ids[size:] >= 0]).find(keys[:size]) >= 0] = -1
    counts = np.append(old.counts, np.ones(len(keys) - size))
    if morphology.lemma_weights is None and (new.lemmas.ids >= 0).any():
        morphology = replace(morphology, lemma_weights=np.zeros(FEWEST_SLOTS + SPARE, np.int8))
    return replace(morphology, entries=entries_of(rows, counts, like=old)[0])


def _instructive(corpus: Corpus) -> Corpus:
    """The sentences that have some lemma or features, each once.

    If a sentence stood in two folds, none of its words would be new in either.
    """
    starts = corpus.bounds[:-1]
    columns = [corpus.columns[name].ids for name in COLUMNS if name in corpus.columns]
    (annotated,) = np.nonzero(np.maximum.reduceat(np.max(columns, axis=0), starts) >= 0)
    places = np.arange(len(corpus.word_ids)) - starts.repeat(np.diff(corpus.bounds))
    keys = reduce(combine, [corpus.word_ids, corpus.tag_ids, *columns], places << 32)
    kept = annotated[intern(np.add.reduceat(keys >> 20, starts)[annotated])[1]]
    return corpus if len(kept) == len(corpus) else replace(corpus, written=None).select(kept)


def _label_tagset(corpus: Corpus) -> str:
    """The coarse tagset that a model of this corpus has, or else its native one."""
    coarse = "upos" if corpus.scheme in ("conllu", "upos") else "universal"
    return coarse if coarse in tagsets.targets(corpus.scheme, corpus.fine_tags) else "native"


def _slots(most: float) -> int:
    """A power of two."""
    return 1 << int(np.clip(most, FEWEST_SLOTS, MOST_SLOTS)).bit_length() - 1


def _within(morphology: Morphology, room: float) -> Morphology | None:
    """Without as many of its rarest entries as it takes to fit in so many bytes."""
    entries = morphology.entries
    commonest = np.argsort(-entries.counts, kind="stable")
    while stored_size(morphology) > room:
        if not len(commonest := commonest[: 3 * len(commonest) // 4]):
            return None
        rows = Rows.of_entries(entries).select(commonest)
        morphology = replace(
            morphology, entries=entries_of(rows, entries.counts[commonest], like=entries)[0]
        )
    return morphology
