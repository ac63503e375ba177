"""Choosing each token's feature set, once its tags are chosen.

1. A word's candidates are the sets that training saw with it and its label, and, unless the word is
   common, with its ending and label.
2. A linear model scores them by the word's spelling, to make a shortlist.
3. It scores those again by each token's neighbours, to pick finalists.
4. Viterbi chooses among the finalists, so that words agree: see `chain.py`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.models.morphology.chain import Chain, FeatureSets, Finalists
from tagger.models.morphology.entries import NONE, Entries
from tagger.models.morphology.linear import NO_TABLE, UNIT, Choices, Contexts, Items, leaders
from tagger.models.morphology.memo import Memo
from tagger.models.morphology.tally import Lookup, Lookups, Tally
from tagger.models.morphology.words import Layout, Tagged
from tagger.trellis.viterbi import viterbi

# At most so many are kept, and none so far behind the best, in natural logarithms. More cost time,
# and gain under 0.1 of a point.
CANDIDATES = 16
SHORTLIST, SHORTLIST_GAP = 4, 3.5
FINALISTS, FINALIST_GAP = 3, 2.5

# A word's attributes. "usual" is its first candidate.
WORD = Layout(
    {
        "word": slice(None),
        **{f"end{n}": slice(-n, None) for n in range(1, 6)},
        "start4": slice(4),
        **{f"stem#{n}": slice(-n) for n in range(1, 3)},
        **{f"inner#{n}": slice(-n - 3, -n) for n in range(1, 7)},
    },
    ["label", "tag", "usual"],
)
BY_WORD = [Lookup("word label tag", CANDIDATES, 10), Lookup("word label", CANDIDATES, 30)]
BY_ENDING = ["end4 label", "end3 label", "end2 label", "end1 label", "label tag", "label"]
LOOKUPS = Lookups([*BY_WORD, *(Lookup(one, CANDIDATES, 30) for one in BY_ENDING)], WORD)
OF_WORD = Contexts(
    """
    tag label, word label, shape label, usual label, start4 label, stem#1, stem#2,
    end1 label, end2 label, end3 label, end4 label, end5 label,
    inner#1 label, inner#2 label, inner#3 label, inner#4 label, inner#5 label, inner#6 label
    """,
    WORD,
)

SHOWN = ["word", "end2", "label", "tag", "usual"]  # to a word's neighbours
# A token's views. The last is the nearest word on the left with no features, such as a preposition.
OFFSETS = [0, -1, 1, -2, 2]
OF_TOKEN = Contexts(
    """
    word@-1 label@0, word@1 label@0, word@plain label@0,
    tag@-1 tag@0, tag@1 tag@0, label@-2 label@-1 label@0, label@2 label@1 label@0,
    end2@-1 label@-1 label@0, end2@1 label@1 label@0,
    usual@-1 label@0, usual@1 label@0, usual@-2 label@0, usual@0 word@-1, usual@0 word@plain
    """,
    views=[*map(str, OFFSETS), "plain"],
    shared=SHOWN,
)
# All that later steps need of a word. A gap is a score's distance from the best, in units.
SHORTLISTED = np.dtype(
    [
        ("shown", np.int32, len(SHOWN)),
        ("size", np.int32),
        ("sets", np.int32, SHORTLIST),
        ("gaps", np.int16, SHORTLIST),
    ]
)
AS_BYTES = np.dtype((np.void, SHORTLISTED.itemsize))  # which numpy copies faster


class Shortlists(NamedTuple):
    records: Array  # (kinds,) of `SHORTLISTED`
    scores: FloatArray  # of all the kinds' candidates
    places: IntArray  # (kinds, `SHORTLIST`) where the shortlisted ones are among those


class InContext(NamedTuple):
    """The shortlist of each token, scored by its neighbours too."""

    choices: Choices
    places: Array  # (candidates,) in the flattened shortlists of the kinds
    scores: FloatArray

    def finalists(self) -> tuple[Finalists, IntArray]:
        """With their places among these candidates."""
        starts, places = leaders(self.scores, self.choices.starts, FINALISTS, FINALIST_GAP)
        return Finalists(
            starts, self.choices.classes.take(places), self.scores.take(places)
        ), places


class FeatureChooser:
    def __init__(self, entries: Entries, weights: Array, counts: Array | None = None) -> None:
        """`counts` replace those of the entries, to hold some of the corpus out."""
        counts = entries.counts if counts is None else counts
        (seen,) = np.nonzero((entries.feats >= 0) & (counts > 0))
        table, _ = WORD.spelt(entries.spans, entries.word_ids[seen])
        WORD.fill(table, label=entries.labels[seen] + 1, tag=entries.tags[seen] + 1)
        keys = LOOKUPS.keys(table)
        times = np.ones(keys.shape)  # an ending counts types, since it serves for rare words
        times[:, : len(BY_WORD)] = counts[seen, None]
        feats = entries.feats[seen].repeat(keys.shape[1])
        self._tally = Tally(LOOKUPS, keys.ravel(), feats, times.ravel())
        self.sets, self._weights = FeatureSets(entries.feature_sets), weights
        self._words, self._edges = Memo(AS_BYTES), Memo(np.float64)

    def choose(self, text: Tagged) -> IntArray:
        """The number of each token's feature set."""
        records = self._words.values(
            text.keys, lambda kinds: self.shortlists(self.offer(text, kinds)).records.view(AS_BYTES)
        ).view(SHORTLISTED)
        finalists, _ = self.in_context(text, records).finalists()
        chain = Chain.of(text, finalists)
        transitions = self._edges.values(
            chain.edges[0],
            lambda edges: self.sets.choices(chain.edges[:, edges]).scores(self._weights),
        )
        path = viterbi(replace(chain.lattice, log_transitions=transitions)).path
        firsts = finalists.classes.take(finalists.starts[:-1])
        is_linked = (firsts != NONE) | (np.diff(finalists.starts) > 1)
        firsts[np.flatnonzero(is_linked)] = chain.lattice.states.take(path)
        return firsts

    def offer(self, text: Tagged, kinds: Array) -> Choices:
        """The candidates of some kinds of word."""
        table, _ = WORD.spelt(text.words, text.firsts.take(kinds))
        WORD.fill(table, label=text.labels.take(kinds) + 1, tag=text.tags.take(kinds) + 1)
        starts, sets, evidence = found = self._tally.candidates(table)
        WORD.fill(table, usual=found.firsts(NONE))
        return Choices(Items.of(OF_WORD, table), starts, sets, self.sets.parts, evidence)

    def shortlists(self, words: Choices) -> Shortlists:
        scores = words.scores(self._weights)
        starts, kept = leaders(scores, words.starts, SHORTLIST, SHORTLIST_GAP)
        sizes = np.diff(starts)
        # Past the end of a shortlist stands one more candidate, with no features.
        places = np.full((len(sizes), SHORTLIST), len(scores), np.int32)
        places[np.arange(SHORTLIST) < sizes[:, None]] = kept
        own = np.append(scores, 0.0).take(places)
        records = np.empty(len(sizes), SHORTLISTED)
        records["shown"] = words.items.own[:, list(map(WORD.index, SHOWN))] & 0x7FFFFFFF
        records["size"], records["gaps"] = sizes.clip(min=1), (own[:, :1] - own) / UNIT
        records["sets"] = np.append(words.classes, np.int32(NONE)).take(places)
        return Shortlists(records, scores, places)

    def in_context(self, text: Tagged, records: Array) -> InContext:
        """`records` are those of the text's kinds."""
        shown = np.zeros((len(records) + 1, len(SHOWN)), np.int64)  # the last is for no word
        shown[:-1] = records["shown"]
        sizes = records["size"].copy().take(text.kinds)
        places = ranges(SHORTLIST * text.kinds, sizes)
        views = _views(text, shown[:, SHOWN.index("usual")] == NONE)
        sets = records["sets"].ravel().take(places)
        choices = Choices(
            Items(OF_TOKEN, NO_TABLE, shown, views), offsets(sizes), sets, self.sets.parts
        )
        gaps = records["gaps"].ravel().take(places)
        return InContext(choices, places, choices.scores(self._weights) - UNIT * gaps)


def _views(text: Tagged, is_plain: Array) -> IntArray:
    """The kinds that each token looks at: (tokens, views). One kind more is for no word."""
    lengths = np.diff(text.words.bounds)
    places = np.arange(len(text.kinds)) + np.arange(2, 2 * len(lengths) + 2, 2).repeat(lengths)
    line = np.full(len(places) + 2 * len(lengths) + 2, len(text.keys), np.int32)
    line[places] = text.kinds
    views = np.empty((len(line) - 4, len(OFFSETS) + 1), np.int32)
    for view, offset in enumerate(OFFSETS):
        views[:, view] = line[2 + offset :][: len(views)]
    plain = np.maximum.accumulate(np.arange(len(line)) * is_plain.take(line))
    views[:, -1] = line.take(plain[1:-3])
    return views.take(places - 2, axis=0)
