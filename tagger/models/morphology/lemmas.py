"""Choosing each token's lemma, once its tags and features are chosen.

A word that training saw with its label takes the lemma that it had there. For another, the scripts
that words with its ending had are candidates, and a linear model scores them: by the word's
spelling and tags, and by whether the result is a lemma that training saw.
"""

from typing import NamedTuple

import numpy as np

from corpora.tagging import Labels
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.hashing import KeyIndex, fingerprints
from tagger.base.tokens import keys_of
from tagger.models.morphology.entries import NONE, Entries
from tagger.models.morphology.linear import Choices, Contexts, Parts
from tagger.models.morphology.loops import leaders
from tagger.models.morphology.scripts import CASINGS, LOWER, Scripts, cased
from tagger.models.morphology.spellings import CAPITALS, Spellings
from tagger.models.morphology.tagged import Tagged, joint
from tagger.models.morphology.tally import Tally

CANDIDATES = 12
# How candidates are looked up, in order: by so many last letters, and whether by features too.
LOOKUPS = [(8, 0), (6, 0), (5, 1), (5, 0), (4, 1), (3, 1), (4, 0), (2, 1), (3, 0), (1, 1), (2, 0)]
LOOKUPS += [(0, 1), (1, 0), (0, 0)]

OF_WORD = Contexts(
    [
        *("label", "tag label", "set label", "shape label", "length label"),
        *("end1 label", "end2 label", "end3 label", "end4 label", "end5 label", "end6 label"),
        *("end2 set", "end3 set", "end4 set", "start2 label"),
    ]
)
OF_LEMMA = Contexts(
    [
        *("evidence", "known", "known label", "known unchanged label", "known size"),
        *("known unchanged set", "last2 label", "last3 label", "last4 label", "last6 label"),
    ]
)
OF_CAPITALS = Contexts(
    [
        *("label", "tag label", "shape label", "shape tag first", "shape label length"),
        *("shape set label", "end2 label", "end3 label", "word", "seen label", "seen shape label"),
    ]
)
CASING_PARTS = Parts.of([[casing] for casing in CASINGS])


class Unknown(NamedTuple):
    """Some tokens that have no entry, and the candidates for their lemmas."""

    scripts: Choices
    lemmas: Choices  # what each of those scripts makes
    made: Array  # (candidates,) the key of that, in lower case

    def scores(self, weights: Array) -> FloatArray:
        return self.scripts.scores(weights) + self.lemmas.scores(weights)


class Lemmatiser:
    def __init__(self, entries: Entries, counts: Array | None = None) -> None:
        """`counts` replace those of the entries, to hold some of the corpus out."""
        counts = entries.counts if counts is None else counts
        (seen,) = np.nonzero((entries.lemma_ids >= 0) & (counts > 0))
        words, lemmas, scripts = (
            entries.word_ids[seen],
            entries.lemma_ids[seen],
            entries.scripts[seen],
        )
        labels, tags, feats = entries.labels[seen], entries.tags[seen], entries.feats[seen]
        spellings = entries.spellings
        self._names = np.array(entries.lemmas.words, object)
        self._scripts = Scripts(entries.script_parts)
        self._parts = Parts.of([[n] for n in range(len(entries.script_parts) // 4)])

        keys = _entry_keys(spellings, words, labels, tags, feats)
        self._entries = Tally(
            keys.ravel(), np.tile(lemmas, len(keys)), np.tile(counts[seen], len(keys))
        )

        keys = _lookups(spellings, words, labels, feats)
        is_kept = (
            np.array([[np.inf], *([n] for n, _ in LOOKUPS)])
            >= self._scripts.suffix_lengths[scripts]
        )
        is_kept[1:] &= (self._scripts.prefix_lengths[scripts] == 0) | (
            np.bincount(scripts)[scripts] > 2
        )
        scripts = np.broadcast_to(scripts, keys.shape)[is_kept]
        keys = np.append(keys[is_kept], 0)
        self._endings = Tally(keys, np.append(scripts, NONE), np.ones(len(keys)))

        # What is known of a string: that it is a lemma with a label, a lemma, or a word.
        lemma_keys = entries.lemma_keys[lemmas]
        (others,) = np.nonzero(counts > 0)
        self._as_lemma = Tally(
            np.append(joint(lemma_keys, labels), lemma_keys),
            np.zeros(2 * len(seen), int),
            np.ones(2 * len(seen)),
        )
        self._as_word = KeyIndex(spellings.keys[entries.word_ids[others]])
        self._written = KeyIndex(spellings.written_keys[entries.word_ids[others]])

    def lemmatise(self, text: Tagged, feats: IntArray, weights: Array) -> Labels:
        kinds, tokens = text.distinct(feats, _is_first(text))
        found = self.look_up(text, feats, tokens)
        names = self._names[found]
        if len(unknown := np.flatnonzero(found < 0)):
            names[unknown] = self._guess(text, feats, tokens[unknown], weights)
        return Labels(kinds, names.tolist())

    def look_up(self, text: Tagged, feats: IntArray, tokens: Array) -> IntArray:
        """The number of each token's lemma, or -1 if it has no entry."""
        some = text.words[tokens], text.labels[tokens], text.tags[tokens], feats[tokens]
        found = self._entries.commonest(_entry_keys(text.spellings, *some))
        return found[(found >= 0).argmax(axis=0), np.arange(len(tokens))]

    def _guess(self, text: Tagged, feats: IntArray, tokens: Array, weights: Array) -> list[str]:
        unknown, words = self.offer(text, feats, tokens), text.words[tokens]
        scripts = _best(unknown.scripts, unknown.scores(weights))
        lemmas = self._scripts.apply(text.spellings, words, scripts).text.decode().split("\0")[:-1]
        (capitals,) = np.nonzero(text.spellings.shapes[words] & CAPITALS)
        choices = self.casings(text, feats, tokens[capitals])
        casings = _best(choices, choices.scores(weights))
        capitals, casings = capitals[casings != LOWER], casings[casings != LOWER]
        written = text.spellings.written(words[capitals])
        for place, word, casing in zip(capitals.tolist(), written, casings.tolist(), strict=True):
            lemmas[place] = cased(lemmas[place], word, casing)
        return lemmas

    def offer(self, text: Tagged, feats: IntArray, tokens: Array) -> Unknown:
        spellings, words, labels = text.spellings, text.words[tokens], text.labels[tokens]
        keys = _lookups(spellings, words, labels, feats[tokens])
        unchanged = np.zeros((1, len(tokens)), np.int64)
        rows = self._endings.index.find(np.vstack([unchanged, keys]))
        starts, scripts, evidence = self._endings.candidates(np.roll(rows, -1, axis=0), CANDIDATES)
        items = np.arange(len(tokens)).repeat(np.diff(starts))
        fits = self._scripts.fit(spellings, words[items], scripts) | (scripts == NONE)
        # Should nothing fit, the word stays as it is.
        firsts = starts[:-1][~np.logical_or.reduceat(fits, starts[:-1])]
        scripts[firsts], fits[firsts] = NONE, True
        items, scripts, evidence = items[fits], scripts[fits], evidence[fits]

        lemmas = self._scripts.apply(spellings, words[items], scripts)
        made, totals = keys_of(lemmas), self._as_lemma.totals
        with_label = totals[self._as_lemma.index.find(joint(made, labels[items]))]
        known = np.minimum(with_label, 2) + 3 * (self._as_lemma.index.find(made) >= 0)
        known += 6 * (self._as_word.find(made) >= 0)
        own = {"evidence": evidence, "known": known, "unchanged": scripts == NONE}
        own |= {"label": labels[items], "set": feats[tokens][items]}
        own["size"] = np.minimum(lemmas.ends - lemmas.starts, 12)
        for n in 2, 3, 4, 6:
            own[f"last{n}"] = fingerprints(
                lemmas.text, np.maximum(lemmas.ends - n, lemmas.starts), lemmas.ends
            )
        table = OF_WORD.table(_attributes(text, feats, tokens))
        starts = offsets(np.bincount(items, minlength=len(tokens)))
        choices = OF_WORD.choices(table, np.arange(len(tokens)), starts, scripts, self._parts)
        return Unknown(choices, OF_LEMMA.of_candidates(own), made)

    def casings(self, text: Tagged, feats: IntArray, tokens: Array) -> Choices:
        """The choices of some tokens that have capitals."""
        spellings, words = text.spellings, text.words[tokens]
        seen = 2 * (self._written.find(spellings.keys[words]) >= 0)
        seen += self._written.find(spellings.written_keys[words]) >= 0
        attributes = _attributes(text, feats, tokens)
        attributes |= {
            "first": _is_first(text)[tokens],
            "word": spellings.keys[words],
            "seen": seen,
        }
        starts = len(CASINGS) * np.arange(len(tokens) + 1, dtype=np.int32)
        classes = np.tile(np.array(CASINGS, np.int32), len(tokens))
        table = OF_CAPITALS.table(attributes)
        return OF_CAPITALS.choices(table, np.arange(len(tokens)), starts, classes, CASING_PARTS)


def _best(choices: Choices, scores: FloatArray) -> IntArray:
    return choices.classes[leaders(scores, choices.starts, 1, 0.0)]


def _is_first(text: Tagged) -> Array:
    """Whether each token starts its sentence."""
    flags = np.zeros(len(text.words) + 1, bool)
    flags[text.bounds] = True
    return flags[:-1]


def _entry_keys(
    spellings: Spellings, words: Array, labels: Array, tags: Array, feats: Array
) -> Array:
    """The keys of some words' entries, most specific first: (lookups, words)."""
    forms = joint(np.vstack([spellings.written_keys[words], spellings.keys[words] >> 1]), labels)
    full = joint(forms, tags, feats)
    return np.vstack([full[0], full[1], forms[0], forms[1]])


def _lookups(spellings: Spellings, words: Array, labels: Array, feats: Array) -> Array:
    """The keys of some words' scripts: the whole word with any label, and then `LOOKUPS`."""
    lengths, by_feats = np.array(LOOKUPS).T
    keys = joint(spellings.endings[lengths].take(words, axis=1) ^ lengths[:, None], labels)
    keys[by_feats > 0] = joint(keys[by_feats > 0], feats, labels)
    return np.vstack([spellings.keys[words], keys])


def _attributes(text: Tagged, feats: IntArray, tokens: Array) -> dict[str, Array]:
    spellings, words = text.spellings, text.words[tokens]
    lengths = spellings.lengths[words]
    return {
        "label": text.labels[tokens],
        "tag": text.tags[tokens],
        "set": feats[tokens],
        "shape": spellings.shapes[words],
        "length": np.minimum(lengths, 10),
        "start2": spellings.prefixes(words, np.minimum(lengths, 2)),
        **{f"end{n}": spellings.endings[n][words] for n in range(1, 7)},
    }
