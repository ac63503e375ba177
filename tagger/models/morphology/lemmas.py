"""Choosing each token's lemma, once its tags and features are chosen.

A word that training saw with its label takes the lemma that it had there. For another, the
candidates are the lemmas of words that begin as it does, and what the scripts of words that end as
it does make of it. A linear model scores them: by the word's spelling and tags, by the letters that
change, and by whether the result is a lemma that training saw. The same model then picks a casing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Labels
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, combine, intern
from tagger.base.tokens import join, keys_of, tidy
from tagger.models.morphology.entries import NONE, Entries
from tagger.models.morphology.linear import Choices, Contexts, Items, leaders, parts_of
from tagger.models.morphology.memo import Memo
from tagger.models.morphology.scripts import CASINGS, LOWER, OF_RESULT, Scripts, cased
from tagger.models.morphology.tally import Lookup, Lookups, Tally
from tagger.models.morphology.words import CAPITALS, Layout, Tagged

RELATIVES, CANDIDATES = 2, 9
STEMS = range(10)  # so many letters are cut from a word, to find its relatives
STEM_OF_RELATIVE, SHORTEST_STEM = 3, 2  # letters cut from the relative, at most; and letters left

TAGS = ["label", "tag", "set", "tags", "first"]
WORD = Layout(
    {
        **{f"stem#{n}": slice(-n or None) for n in STEMS},
        **{f"end{n}": slice(-n, None) for n in (1, 2, 3, 4, 5, 6, 8)},
        "end0": slice(0),
        **{f"start{n}": slice(n) for n in (2, 3)},
    },
    [*TAGS, "seen"],
)
ENTRIES = Lookups(
    [
        Lookup(one, 1)
        for one in ("written tags set", "stem#0 tags set", "written label", "stem#0 label")
    ],
    WORD,
)
# By so many last letters, and with the label or the features.
ENDINGS = [(8, "label"), (6, "label"), (5, "label"), (4, "set"), (3, "set"), (4, "label")]
ENDINGS += [
    (2, "set"),
    (3, "label"),
    (1, "set"),
    (2, "label"),
    (0, "set"),
    (1, "label"),
    (0, "label"),
]
LOOKUPS = Lookups(
    [
        *(Lookup(f"stem#{n} label", RELATIVES) for n in STEMS),
        Lookup("stem#0", RELATIVES + 1),
        Lookup("start3 end2 label", RELATIVES + 2),
        *(Lookup(f"end{n} label {by}", CANDIDATES - 1) for n, by in ENDINGS),
        Lookup("end0", CANDIDATES),
    ],
    WORD,
)
LEMMA = [*OF_RESULT, "label", "evidence", "known"]
KNOWN_AS = Lookups(
    [Lookup(one, 1) for one in ("lemma label", "lemma", "lemma lemma dropped")][:2], LEMMA
)
OF_LEMMA = Contexts(
    [
        *(
            "evidence",
            "known label",
            "known cut kept",
            "known dropped label",
            "known dropped added",
        ),
        *(
            "dropped added label",
            "dropped added set@word",
            "dropped added tag@word",
            "dropped set@word",
        ),
        *("dropped added end3@word", "dropped added end4@word", "dropped added end5@word"),
        *("cut added set@word", "cut shape@word label", "cut kept label", "added label"),
        *("last2 label", "last4 label", "last4 dropped", "last2 dropped label", "last2 set@word"),
        *("prefix start3@word label", "prefix set@word"),
    ],
    LEMMA,
    ["word"],
    WORD,
)
OF_CAPITALS = Contexts(
    [
        *("label", "tags", "shape label", "shape tags first", "shape label length"),
        *("shape set label", "end2 label", "end3 label", "stem#0", "seen shape label"),
    ],
    WORD,
)
CASING_PARTS = parts_of([[casing] for casing in CASINGS])


class Unknown(NamedTuple):
    """Some tokens that have no entry, and the candidates for their lemmas."""

    starts: IntArray  # (tokens + 1,)
    lemmas: Batch  # of the candidates, in lower case
    items: Items  # the candidates
    capitals: Array  # which of the tokens have any
    casings: Choices  # of those


class Lemmatiser:
    def __init__(self, entries: Entries, counts: Array | None = None) -> None:
        """`counts` replace those of the entries, to hold some of the corpus out."""
        counts = entries.counts if counts is None else counts
        (seen,) = np.nonzero((entries.lemma_ids >= 0) & (counts > 0))
        lemmas, labels = entries.lemma_ids[seen], entries.labels[seen]
        tags = _tags(labels, entries.tags[seen], entries.feats[seen])
        self._names = np.array(entries.lemmas.words, object)
        self._scripts, self._memo = Scripts(entries), Memo(object)

        table, _ = WORD.spelt(entries.spans, entries.word_ids[seen])
        WORD.fill(table, **tags)
        keys = ENTRIES.keys(table)
        times = keys.shape[1]
        self._entries = Tally(
            ENTRIES, keys.ravel(), lemmas.repeat(times), counts[seen].repeat(times)
        )

        bases, lower = WORD.spelt(entries.lemma_spans, lemmas)
        WORD.fill(bases, **tags)
        self._candidates = self._tally(table, bases, lemmas, entries.scripts[seen])

        table = np.zeros((len(seen), len(LEMMA)), np.int64)
        table[:, 0], table[:, LEMMA.index("label")] = keys_of(lower), labels
        keys = KNOWN_AS.keys(table).ravel()
        self._known = Tally(KNOWN_AS, keys, np.zeros(len(keys), np.int32), np.ones(len(keys)))

    def _tally(self, words: Array, bases: Array, lemmas: Array, scripts: Array) -> Tally:
        """Relatives under their stems, and scripts under the endings that they were seen with."""
        keys, whole = LOOKUPS.keys(words), lemmas + self._scripts.first_whole
        parts = [(keys[:, len(STEMS)], whole), (keys[:1, -1], np.full(len(keys[:1]), NONE))]
        for table, own, most in (words, keys, STEM_OF_RELATIVE), (bases, LOOKUPS.keys(bases), 2):
            for cut in range(most + 1):
                is_long = table[:, WORD.index("length")] >= SHORTEST_STEM + cut + (cut > 0)
                parts.append((own[is_long, cut], whole[is_long]))
        sizes, has_prefix = (
            self._scripts.old_suffix_lengths[scripts],
            self._scripts.changes_prefix[scripts],
        )
        fits = has_prefix & (sizes <= 2)
        parts.append((keys[fits, len(STEMS) + 1], scripts[fits]))
        is_regular = ~has_prefix | (np.bincount(scripts)[scripts] > 2)
        for lookup, (size, _) in enumerate(ENDINGS, len(STEMS) + 2):
            fits = is_regular & (sizes <= size)
            parts.append((keys[fits, lookup], scripts[fits]))
        keys, classes = (np.concatenate(some) for some in zip(*parts, strict=True))
        return Tally(LOOKUPS, keys, classes, np.ones(len(keys)))

    def lemmatise(self, text: Tagged, feats: IntArray, weights: Array) -> Labels:
        keys = token_keys(text, feats)
        ids, tokens = intern(keys)
        names = self._memo.values(
            keys.take(tokens), lambda new: self._lemmas(text, feats, tokens.take(new), weights)
        )
        return Labels(ids, names.tolist())

    def _lemmas(self, text: Tagged, feats: IntArray, tokens: Array, weights: Array) -> Array:
        found, (starts, made, items, capitals, casings) = self.offer(text, feats, tokens)
        guesses = join(made, leaders(items.scores(weights), starts).places).split("\0")[:-1]
        chosen = casings.classes.take(leaders(casings.scores(weights), casings.starts).places)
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
        tags = _tags(text.labels.take(kinds), text.tags.take(kinds), feats.take(tokens))
        WORD.fill(words, **tags, first=_is_first(text).take(tokens))
        found = self._entries.candidates(words).firsts(-1)
        (new,) = np.nonzero(found < 0)
        lower = replace(lower, starts=lower.starts.take(new), ends=lower.ends.take(new))
        return found, self._unknown(words.take(new, axis=0), lower)

    def _unknown(self, words: Array, lower: Batch) -> Unknown:
        found = self._candidates.candidates(words)
        rows = np.arange(len(words), dtype=np.int32).repeat(np.diff(found.starts))
        table = np.empty((len(rows), len(LEMMA)), np.int64)
        lemmas = self._scripts.apply(lower, found, table)
        table[:, -3], table[:, -2] = words[:, WORD.index("label")].take(rows), found.evidence
        table[:, -1] = self._known.candidates(table).first_evidence()
        items = Items(OF_LEMMA, table, words, rows[:, None])

        (capitals,) = np.nonzero(words[:, WORD.index("shape")] & CAPITALS)
        words[:, WORD.index("seen")] = found.first_evidence() >> 7
        starts = len(CASINGS) * np.arange(len(capitals) + 1, dtype=np.int32)
        classes = np.tile(np.array(CASINGS, np.int32), len(capitals))
        casings = Choices(Items.of(OF_CAPITALS, words[capitals]), starts, classes, CASING_PARTS)
        return Unknown(found.starts, lemmas, items, capitals, casings)


def token_keys(text: Tagged, feats: IntArray) -> Keys:
    """A key for all that each token's lemma depends on."""
    return combine(text.keys.take(text.kinds), 2 * feats + _is_first(text))


def _is_first(text: Tagged) -> Array:
    """Whether each token starts its sentence."""
    flags = np.zeros(len(text.kinds) + 1, bool)
    flags[text.words.bounds] = True
    return flags[:-1]


def _tags(labels: Array, tags: Array, feats: Array) -> dict[str, Array]:
    return {"label": labels, "tag": tags, "tags": labels << 16 | tags, "set": feats + 1}
