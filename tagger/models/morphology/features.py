"""Choosing each token's feature set, once its tags are chosen.

1. A word's candidates are the sets that training saw with it and its label, and, unless the word is
   common, with its ending and label.
2. A linear model scores them by the word's spelling, to make a shortlist.
3. It scores those again by each token's neighbours, to pick finalists.
4. Viterbi chooses among the finalists, with a weight for each pair of neighbouring features, so
   that words agree. Tokens that have no features are left out of this chain.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.models.morphology.entries import NONE, Entries
from tagger.models.morphology.linear import (
    NO_TABLE,
    UNIT,
    Choices,
    Contexts,
    Items,
    leaders,
    parts_of,
)
from tagger.models.morphology.memo import Memo
from tagger.models.morphology.tally import Lookup, Lookups, Tally
from tagger.models.morphology.words import Layout, Tagged
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

CANDIDATES = 16
# At most so many are kept, and none so far behind the best, in natural logarithms.
SHORTLIST, SHORTLIST_GAP = 4, 4.0
FINALISTS, FINALIST_GAP = 3, 3.0
AGREEING = 5  # the commonest features, such as Case, whose values the chain weighs one by one

WORD = Layout(
    {
        "word": slice(None),
        **{f"end{n}": slice(-n, None) for n in range(1, 7)},
        **{f"start{n}": slice(n) for n in (2, 4)},
        **{f"stem#{n}": slice(-n) for n in range(1, 4)},
        **{f"inner#{n}": slice(-n - 3, -n) for n in range(1, 7)},
    },
    ["label", "tag", "usual"],
)
LOOKUPS = Lookups(
    [
        Lookup("word label tag", CANDIDATES, closing=10),
        Lookup("word label", CANDIDATES, closing=30),
        *(Lookup(f"end{n} label", CANDIDATES) for n in (4, 3, 2, 1)),
        Lookup("label tag", CANDIDATES),
        Lookup("label", CANDIDATES),
    ],
    WORD,
)
OF_WORD = Contexts(
    [
        *("tag label", "word label", "shape label", "usual label", "end2", "end3", "end4"),
        *(f"end{n} label" for n in range(1, 7)),
        *("start2 label", "start4 label", "stem#1", "stem#2", "stem#3"),
        *(f"inner#{n} label" for n in range(1, 7)),
    ],
    WORD,
)
# What a token's neighbours see of it, and after that its shortlist.
KIND = ["word", "end2", "label", "tag", "usual", "size", "sets", "scores"]
# A token's views. The last is the nearest word on the left with no features, such as a preposition.
VIEWS = ["0", "-1", "+1", "-2", "+2", "plain"]
OF_TOKEN = Contexts(
    [
        *("word@-1 label@0", "word@+1 label@0", "word@-2 label@0", "word@+2 label@0"),
        *("tag@-1 tag@0", "tag@+1 tag@0", "label@-2 label@-1 label@0", "label@+2 label@+1 label@0"),
        *("end2@-1 label@-1 label@0", "end2@+1 label@+1 label@0"),
        *("usual@-1 label@0", "usual@+1 label@0", "usual@-2 label@0", "usual@+2 label@0"),
        *("word@0 label@-1", "word@0 label@+1", "usual@0 word@-1", "usual@0 label@-1 label@+1"),
        *("word@plain label@0", "word@plain usual@0"),
    ],
    views=VIEWS,
    shared=KIND,
)
SET = ["set", *(f"value#{n}" for n in range(AGREEING))]
OF_LINK = Contexts(
    [*(f"{name}@set labels" for name in SET), "set@set between"],
    ["labels", "between"],
    ["set"],
    SET,
)


class Shortlists(NamedTuple):
    """For some kinds of word."""

    table: Array  # (kinds, attributes) by `KIND`
    scores: FloatArray  # of all their candidates
    places: IntArray  # (kinds, `SHORTLIST`) of the shortlisted ones, among those


class Chain(NamedTuple):
    """Some sentences as a line of places, with two empty ones around each."""

    token_places: Array  # (tokens,)
    best: IntArray  # (places,) the best set by spelling alone
    open_places: Array  # those with a shortlist of more than one
    shortlisted: Array  # their candidates, as places in the flattened `Shortlists.places`
    tokens: Choices  # the same candidates
    token_scores: FloatArray
    finalists: IntArray  # places among those
    places: Array  # (columns,) of the lattice
    open_nodes: Array  # (finalists,)
    links: Choices  # the lattice's edges: each node's choice among the nodes before it
    lattice: Lattice  # all the sentences as one, with a feature set as each node's state


class FeatureChooser:
    def __init__(self, entries: Entries, counts: Array | None = None) -> None:
        """`counts` replace those of the entries, to hold some of the corpus out."""
        counts = entries.counts if counts is None else counts
        (seen,) = np.nonzero((entries.feats >= 0) & (counts > 0))
        table, _ = WORD.spelt(entries.spans, entries.word_ids[seen])
        WORD.fill(table, label=entries.labels[seen] + 1, tag=entries.tags[seen] + 1)
        keys = LOOKUPS.keys(table)
        weights = np.ones(keys.shape)  # an ending counts types, since it serves for rare words
        weights[:, :2] = counts[seen, None]
        feats = entries.feats[seen].repeat(keys.shape[1])
        self._tally = Tally(LOOKUPS, keys.ravel(), feats, weights.ravel())
        sets = [name.split("|") for name in entries.feature_sets]
        self._parts, self._sets = parts_of(sets), _set_table(sets)
        self._memo = Memo((np.int64, len(KIND)))

    def choose(self, text: Tagged, weights: Array) -> IntArray:
        """The number of each token's feature set."""
        table = self._memo.values(
            text.keys, lambda kinds: shortlists(self.offer(text, kinds), weights).table
        )
        chain = self.chain(text, table, weights)
        chain.best[chain.places[1:-1]] = chain.lattice.states.take(viterbi(chain.lattice).path)
        return chain.best.take(chain.token_places)

    def offer(self, text: Tagged, kinds: Array) -> Choices:
        """The candidates of some kinds of word."""
        table, _ = WORD.spelt(text.words, text.firsts.take(kinds))
        WORD.fill(table, label=text.labels.take(kinds) + 1, tag=text.tags.take(kinds) + 1)
        found = self._tally.candidates(table)
        WORD.fill(table, usual=found.firsts(NONE))
        return Choices(
            Items.of(OF_WORD, table), found.starts, found.classes, self._parts, found.evidence
        )

    def chain(self, text: Tagged, table: Array, weights: Array) -> Chain:
        """`table` is that of the `Shortlists` of all the text's kinds."""
        table = np.vstack([table, np.zeros(len(KIND), np.int64)])  # for an empty place
        lengths = np.diff(text.words.bounds)
        token_places = np.arange(len(text.kinds)) + 2 * np.arange(1, len(lengths) + 1).repeat(
            lengths
        )
        kinds = np.full(len(token_places) + 2 * len(lengths) + 2, len(table) - 1)
        kinds[token_places] = text.kinds
        labels, usual, sizes = (
            table[:, KIND.index(name)].astype(np.int32).take(kinds)
            for name in ("label", "usual", "size")
        )
        sets, word_scores = (_unpacked(table, name) for name in ("sets", "scores"))
        best = sets[::SHORTLIST].astype(np.int32).take(kinds)

        (open_places,) = np.nonzero(sizes > 1)
        plain = np.maximum.accumulate(np.arange(len(kinds)) * (usual == NONE)).take(open_places - 1)
        rows = kinds.take(np.column_stack([*(open_places + int(n) for n in VIEWS[:-1]), plain]))
        counts = sizes.take(open_places)
        shortlisted = ranges(SHORTLIST * rows[:, 0], counts)
        items = Items(OF_TOKEN, NO_TABLE, table, rows)
        tokens = Choices(
            items, offsets(counts), sets.take(shortlisted).astype(np.int32), self._parts
        )
        token_scores = tokens.scores(weights) - UNIT * word_scores.take(shortlisted)
        starts, finalists = leaders(token_scores, tokens.starts, FINALISTS, FINALIST_GAP)

        # The chain has the tokens with a choice, and next to them those that have features.
        (places,) = np.nonzero((sizes > 1) | (best != NONE) | (labels == 0))
        is_open = sizes.take(places) > 1
        is_needed = is_open | np.append(is_open[1:], True) | np.append(True, is_open[:-1])
        places, is_open = places[is_needed], is_open[is_needed]
        widths = np.ones(len(places), np.int32)
        widths[is_open] = np.diff(starts)
        (open_nodes,) = np.nonzero(is_open.repeat(widths))
        states, emissions = best.take(places).repeat(widths), np.zeros(widths.sum())
        states[open_nodes] = tokens.classes.take(finalists)
        emissions[open_nodes] = token_scores.take(finalists)
        links, lattice = self._linked(labels, places, widths, states, emissions, weights)
        return Chain(
            *(token_places, best, open_places, shortlisted, tokens, token_scores, finalists),
            *(places, open_nodes, links, lattice),
        )

    def _linked(
        self,
        labels: Array,
        places: Array,
        widths: IntArray,
        states: IntArray,
        emissions: FloatArray,
        weights: Array,
    ) -> tuple[Choices, Lattice]:
        columns = offsets(widths)
        column_of = np.arange(len(places)).repeat(widths)
        fans = np.append(np.int32(0), widths).take(column_of)
        edges = offsets(fans)
        sources = np.arange(edges[-1], dtype=np.int32) - edges[:-1].repeat(fans)
        before = states.take(columns.take(column_of - 1).repeat(fans) + sources)
        own = labels.take(places)
        pairs = np.roll(own, 1) << 16
        by_column = np.column_stack([pairs | own, pairs | labels.take(places - 1)])
        items = Items(OF_LINK, by_column.take(column_of, axis=0), self._sets, states[:, None])
        links = Choices(items, edges, before, self._parts, fewest=1)
        bounds = np.array([0, len(places) - 2], np.int32)
        transitions = links.scores(weights)
        return links, Lattice(
            bounds, columns, states, emissions, edges[:-1], edges[1:], sources, transitions
        )


def shortlists(words: Choices, weights: Array) -> Shortlists:
    scores = words.scores(weights)
    starts, kept = leaders(scores, words.starts, SHORTLIST, SHORTLIST_GAP)
    sizes = np.diff(starts)
    # Past the end of a shortlist is a candidate with no features.
    places = np.full((len(sizes), SHORTLIST), len(scores), np.int32)
    places[np.arange(SHORTLIST) < sizes[:, None]] = kept
    sets, own = np.append(words.classes, NONE).take(places), np.append(scores, 0).take(places)
    shown = words.items.own[:, [WORD.index(name) for name in KIND[:-3]]]
    behind = (own[:, :1] - own) / UNIT
    return Shortlists(
        np.column_stack([shown, sizes, _packed(sets), _packed(behind)]), scores, places
    )


def _packed(numbers: Array) -> Array:
    return numbers.astype(np.int64).astype(np.uint16).view(np.int64)


def _unpacked(table: Array, name: str) -> Array:
    return table[:, KIND.index(name)].copy().view(np.uint16)


def _set_table(sets: list[list[str]]) -> Array:
    """The attributes of each set, by `SET`: its number, and one for its value of some features."""
    table = np.zeros((len(sets), len(SET)), np.int64)
    table[:, 0], table[:, 1:] = np.arange(len(sets)), np.arange(AGREEING)  # for no value
    names: dict[str, int] = {}
    numbers: dict[str, int] = {}
    for number, features in enumerate(sets[1:], 1):
        for feature in features:
            if (name := names.setdefault(feature.partition("=")[0], len(names))) < AGREEING:
                table[number, 1 + name] = numbers.setdefault(feature, AGREEING + len(numbers))
    return table
