"""Choosing each token's lemma, once its tags and features are chosen.

A word that training saw with its label takes the lemma that it had there. For another, a linear
model scores the candidates of `guesses.py`: by the word's spelling and tags, by the letters that
change, and by whether the result is a lemma that training saw. The same model then picks a casing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Labels
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, combine, intern
from tagger.base.tokens import join, keys_of, split_encoded, tidy
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.guesses import WORD, tally_of
from tagger.models.morphology.linear import Choices, Contexts, Items, leaders, parts_of
from tagger.models.morphology.memo import Memo
from tagger.models.morphology.scripts import CASINGS, LOWER, OF_RESULT, Scripts, cased
from tagger.models.morphology.tally import EVIDENCE, Lookup, Lookups, Tally
from tagger.models.morphology.words import CAPITALS, Tagged

BY_WORD = ["written tags set", "stem#0 tags set", "written label", "stem#0 label"]
ENTRIES = Lookups([Lookup(one, 1) for one in BY_WORD], WORD)
# A candidate's attributes. "known" says how often training saw it, with this label or with another.
LEMMA = [*OF_RESULT, "label", "evidence", "known"]
KNOWN = Lookups([Lookup(one, 1) for one in ("lemma label", "label lemma", "lemma")], LEMMA)
OF_LEMMA = Contexts(
    """
    evidence, evidence known, known label, known cut kept, known dropped label, known dropped added,
    dropped added, dropped added label, dropped added set@word, dropped added tags@word,
    dropped added end3@word, dropped added end4@word, dropped added end5@word, dropped set@word,
    cut added set@word, cut shape@word label, cut kept label, cut grown kept, added label,
    last2 label, last4 label, last4 dropped, last2 dropped label, last2 set@word,
    prefix start3@word label, prefix set@word
    """,
    LEMMA,
    ["word"],
    WORD,
)
OF_CAPITALS = Contexts(
    """
    label, tags, shape label, shape tags first, shape label length, shape set label,
    end2 label, end3 label, stem#0, seen shape label
    """,
    WORD,
)
RELATIVE_PRIOR = -1.0  # so that a script wins where the corpus was too small to teach the weights
CASING_PARTS = parts_of([[casing] for casing in CASINGS])


class Unknown(NamedTuple):
    """Some tokens that have no entry, and the candidates for their lemmas."""

    starts: IntArray  # (tokens + 1,)
    lemmas: Batch  # of the candidates, in lower case
    items: Items  # the candidates
    priors: Array  # (candidates,) to add to their scores
    capitals: Array  # which of the tokens have any
    casings: Choices  # of those


class Lemmatiser:
    def __init__(self, entries: Entries, weights: Array, counts: Array | None = None) -> None:
        """`counts` replace those of the entries, to hold some of the corpus out."""
        counts = entries.counts if counts is None else counts
        (seen,) = np.nonzero((entries.lemma_ids >= 0) & (counts > 0))
        lemmas, labels = entries.lemma_ids[seen], entries.labels[seen]
        words, _ = WORD.spelt(entries.spans, entries.word_ids[seen])
        bases, lower = WORD.spelt(entries.lemma_spans, lemmas)
        for table in words, bases:
            _fill_tags(table, labels, entries.tags[seen], entries.feats[seen])
        self._scripts = Scripts(entries)
        self._guesses = tally_of(self._scripts, words, bases, lemmas, entries.scripts[seen])
        self._entries = Tally.of_rows(ENTRIES, words, lemmas, counts[seen])
        listed = keys_of(split_encoded(entries.listed.letters.tobytes()))
        self._known = _known(keys_of(lower), labels, listed, entries.listed_labels)
        self._names = np.array(entries.lemmas.words, object)
        self._weights, self._memo = weights, Memo(object)

    def lemmatise(self, text: Tagged, feats: IntArray) -> Labels:
        keys = token_keys(text, feats)
        ids, tokens = intern(keys)
        names = self._memo.values(
            keys.take(tokens), lambda new: self._lemmas(text, feats, tokens.take(new))
        )
        return Labels(ids, names.tolist())

    def _lemmas(self, text: Tagged, feats: IntArray, tokens: Array) -> Array:
        found, (starts, made, items, priors, capitals, casings) = self.offer(text, feats, tokens)
        best = leaders(priors + items.scores(self._weights), starts).places
        guesses = join(made, best).split("\0")[:-1]
        chosen = casings.classes.take(leaders(casings.scores(self._weights), casings.starts).places)
        capitals, chosen = capitals[chosen != LOWER], chosen[chosen != LOWER]
        written = tidy(join(text.words, tokens[found < 0][capitals])).split("\0")
        for place, word, casing in zip(capitals.tolist(), written, chosen.tolist(), strict=False):
            guesses[place] = cased(guesses[place], word, casing)
        names = self._names.take(found)
        names[found < 0] = guesses
        return names

    def offer(self, text: Tagged, feats: IntArray, tokens: Array) -> tuple[IntArray, Unknown]:
        """The number of each token's lemma, or -1 if it has no entry; and those that have none."""
        words, lower = WORD.spelt(text.words, tokens)
        kinds = text.kinds.take(tokens)
        _fill_tags(words, text.labels.take(kinds), text.tags.take(kinds), feats.take(tokens))
        WORD.fill(words, first=_is_first(text).take(tokens))
        found = self._entries.candidates(words).firsts(-1)
        (new,) = np.nonzero(found < 0)
        lower = replace(lower, starts=lower.starts.take(new), ends=lower.ends.take(new))
        return found, self._unknown(words.take(new, axis=0), lower)

    def _unknown(self, words: Array, lower: Batch) -> Unknown:
        found = self._guesses.candidates(words)
        rows = np.arange(len(words), dtype=np.int32).repeat(np.diff(found.starts))
        table = np.empty((len(rows), len(LEMMA)), np.int64)
        lemmas = self._scripts.apply(lower, found, table)
        table[:, LEMMA.index("label")] = words[:, WORD.index("label")].take(rows)
        table[:, LEMMA.index("evidence")] = found.evidence
        table[:, LEMMA.index("known")] = self._known.candidates(table).first_evidence()
        items = Items(OF_LEMMA, table, words, rows[:, None])
        priors = RELATIVE_PRIOR * (found.classes >= self._scripts.first_whole)

        (capitals,) = np.nonzero(words[:, WORD.index("shape")] & CAPITALS)
        WORD.fill(words, seen=found.first_evidence() // EVIDENCE)  # the first lookup that answered
        starts = len(CASINGS) * np.arange(len(capitals) + 1, dtype=np.int32)
        classes = np.tile(np.array(CASINGS, np.int32), len(capitals))
        casings = Choices(Items.of(OF_CAPITALS, words[capitals]), starts, classes, CASING_PARTS)
        return Unknown(found.starts, lemmas, items, priors, capitals, casings)


def _known(lemmas: Keys, labels: IntArray, listed: Keys, listed_labels: IntArray) -> Tally:
    """The lemmas of the entries, with their labels and alone; and the listed ones."""
    table = np.zeros((len(lemmas) + len(listed), len(LEMMA)), np.int64)
    table[:, LEMMA.index("lemma")] = np.append(lemmas, listed)
    table[:, LEMMA.index("label")] = np.append(labels, listed_labels)
    own, others = np.split(KNOWN.keys(table), [len(lemmas)])
    keys = np.concatenate([own[:, 0], others[:, 1], own[:, 2]])
    return Tally(KNOWN, keys, np.zeros(len(keys), np.int32), np.ones(len(keys)))


def token_keys(text: Tagged, feats: IntArray) -> Keys:
    """A key for all that each token's lemma depends on."""
    return combine(text.keys.take(text.kinds), 2 * (feats + 1) + _is_first(text))


def _is_first(text: Tagged) -> Array:
    """Whether each token starts its sentence."""
    flags = np.zeros(len(text.kinds) + 1, bool)
    flags[text.words.bounds] = True
    return flags[:-1]


def _fill_tags(table: Array, labels: Array, tags: Array, feats: Array) -> None:
    WORD.fill(table, label=labels, tags=labels << 16 | tags, set=feats + 1)
