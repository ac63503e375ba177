"""Choosing each token's feature set, once its tags are chosen.

1. A token's candidates are the sets that training saw with its word and label, and, unless the word
   is common, with its ending and label.
2. A linear model scores them by the token's spelling and its neighbours, to pick finalists.
3. Viterbi chooses among the finalists, with a weight for each pair of neighbouring features, so
   that words agree. Tokens that can have no features are left out of this chain.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.models.morphology.entries import NONE, Entries
from tagger.models.morphology.linear import DENSE, Choices, Contexts, Parts
from tagger.models.morphology.loops import leaders
from tagger.models.morphology.spellings import Spellings
from tagger.models.morphology.tagged import Tagged, joint
from tagger.models.morphology.tally import Tally
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

COMMON = 10  # a word seen this often with a label has only the sets that it was seen with
CANDIDATES = 24
FINALISTS, GAP = 4, 5.0  # at most so many, and so far behind the best
ENDINGS = [5, 4, 3, 2, 1]  # letters, by which candidates are looked up
AGREEING = 8  # the commonest features, such as Case, whose values the chain weighs one by one
PADDING = 2  # rows around each sentence, for contexts to read

OF_TOKEN = Contexts(
    [
        *("label", "tag label", "word label", "shape label", "usual label"),
        *("end1", "end2", "end3", "end4"),
        *("end1 label", "end2 label", "end3 label", "end4 label", "end5 label", "end6 label"),
        *(
            "start1 label",
            "start2 label",
            "start3 label",
            "start4 label",
            "stem1",
            "stem2",
            "stem3",
        ),
        *("word-1 label", "word+1 label", "word-2 label", "word+2 label"),
        *("tag-1 tag", "tag+1 tag", "label-2 label-1 label", "label+2 label+1 label"),
        *("end2-1 label-1 label", "end2+1 label+1 label", "usual-1 label", "usual+1 label"),
        *("usual-2 label", "usual+2 label", "word label-1", "word label+1"),
        *("usual word-1", "usual label-1 label+1", "governor label", "governor usual"),
    ]
)
OF_CANDIDATE = Contexts(["evidence", "evidence label"])
OF_LINK = Contexts(
    [
        *(f"value{n}_ label before" for n in range(AGREEING)),
        *("set label before", "set before between"),
    ]
)


class Offered(NamedTuple):
    """Some sentences as rows, with padding around each, and the candidates of the rows."""

    rows: Array  # (tokens,) the row of each token
    labels: IntArray  # (rows,)
    usual: IntArray  # (rows,) the first candidate
    chain: Array  # the rows that have a choice, and those beside them that have features
    is_open: Array  # (chain,) whether the row has a choice
    choices: Choices  # of the open rows
    evidence: Choices  # of their candidates

    def scores(self, weights: Array) -> FloatArray:
        return self.choices.scores(weights) + self.evidence.scores(weights)


class Chain(NamedTuple):
    lattice: Lattice  # all the sentences as one, with a feature set as each node's state
    links: Choices  # its edges: each node's choice among the nodes before it
    open_nodes: Array  # those of the finalists


class FeatureChooser:
    def __init__(self, entries: Entries, counts: Array | None = None) -> None:
        """`counts` replace those of the entries, to hold some of the corpus out."""
        counts = entries.counts if counts is None else counts
        (seen,) = np.nonzero((entries.feats >= 0) & (counts > 0))
        labels, tags = entries.labels[seen], entries.tags[seen]
        keys = _lookups(entries.spellings, entries.word_ids[seen], labels, tags)
        weights = np.ones(keys.shape)  # an ending counts types, since it serves for rare words
        weights[:2] = counts[seen]
        self._tally = Tally(keys.ravel(), np.tile(entries.feats[seen], len(keys)), weights.ravel())
        sets = [[one for one in name.split("|") if one != "_"] for name in entries.feature_sets]
        self._parts = Parts.of([[*one, n] for n, one in enumerate(sets)], DENSE)
        self._values = _values(sets)

    def choose(self, text: Tagged, weights: Array) -> IntArray:
        """The number of each token's feature set."""
        offered = self.offer(text)
        chosen = offered.usual.copy()
        if offered.is_open.any():
            scores = offered.scores(weights)
            finalists = leaders(scores, offered.choices.starts, FINALISTS, GAP)
            lattice = self.chain(offered, finalists, scores, weights).lattice
            chosen[offered.chain[1:-1]] = lattice.states[viterbi(lattice).path]
        return chosen[offered.rows]

    def offer(self, text: Tagged) -> Offered:
        kinds, firsts = text.distinct()
        words, labels, tags = text.words[firsts], text.labels[firsts], text.tags[firsts]
        found = self._tally.index.find(_lookups(text.spellings, words, labels, tags))
        found[2:, self._tally.totals[found[1]] >= COMMON] = -1
        starts, classes, evidence = self._tally.candidates(found, CANDIDATES)
        sizes = np.append(np.diff(starts), 0)
        usual = np.where(sizes, np.append(classes, NONE)[starts], NONE).astype(np.int32)

        by_word = _attributes(text.spellings)
        by_kind = {name: np.append(values[words], 0) for name, values in by_word.items()}
        by_kind |= {"label": np.append(labels + 1, 0), "tag": np.append(tags + 1, 0)}
        by_kind |= {"usual": usual, "governor": usual}
        lengths = np.diff(text.bounds)
        rows = np.arange(len(kinds)) + PADDING * np.arange(1, len(lengths) + 1).repeat(lengths)
        row_kinds = np.full(len(kinds) + PADDING * (len(lengths) + 1), len(firsts))
        row_kinds[rows] = kinds
        table = OF_TOKEN.table(by_kind).take(row_kinds, axis=0)
        usual, sizes, labels = usual[row_kinds], sizes[row_kinds], by_kind["label"][row_kinds]

        # The nearest word on the left that has no features, such as a preposition.
        plain = np.maximum.accumulate(np.where(usual == NONE, np.arange(len(usual)), 0))
        table[1:, OF_TOKEN.names.index("governor")] = table[
            plain[:-1], OF_TOKEN.names.index("word")
        ]

        (chain,) = np.nonzero((sizes > 1) | (usual != NONE) | (labels == 0))
        is_open = sizes[chain] > 1
        is_needed = is_open | np.append(is_open[1:], True) | np.append(True, is_open[:-1])
        chain, is_open = chain[is_needed], is_open[is_needed]
        items = chain[is_open]
        places = ranges(starts[row_kinds[items]], sizes[items])
        own = {"evidence": evidence[places], "label": labels[items].repeat(sizes[items])}
        choices = OF_TOKEN.choices(
            table, items, offsets(sizes[items]), classes[places], self._parts
        )
        return Offered(
            rows, labels, usual, chain, is_open, choices, OF_CANDIDATE.of_candidates(own)
        )

    def chain(
        self, offered: Offered, finalists: IntArray, scores: FloatArray, weights: Array
    ) -> Chain:
        """`finalists` are some of the candidates of each open row, row by row."""
        rows, is_open = offered.chain, offered.is_open
        widths = np.ones(len(rows), np.int32)
        is_finalist = np.zeros(len(scores), np.int32)
        is_finalist[finalists] = 1
        widths[is_open] = np.add.reduceat(is_finalist, offered.choices.starts[:-1])
        columns = offsets(widths)
        (open_nodes,) = np.nonzero(is_open.repeat(widths))
        states, emissions = offered.usual[rows].repeat(widths), np.zeros(columns[-1])
        states[open_nodes] = offered.choices.classes[finalists]
        emissions[open_nodes] = scores[finalists]

        previous = np.arange(-1, len(rows) - 1).repeat(widths)  # each node's column, less 1
        fans = np.append(widths, 0)[previous]
        edges = offsets(fans)
        sources = np.arange(edges[-1], dtype=np.int32) - edges[:-1].repeat(fans)
        attributes = {f"value{n}_": values[states] for n, values in enumerate(self._values)}
        attributes |= {"set": states, "label": offered.labels[rows].repeat(widths)}
        attributes["before"] = offered.labels[rows[previous]]
        attributes["between"] = offered.labels[rows - 1].repeat(widths)
        before = states[columns[previous].repeat(fans) + sources]
        nodes = np.arange(len(states))
        links = OF_LINK.choices(OF_LINK.table(attributes), nodes, edges, before, self._parts)
        bounds = np.array([0, len(rows) - 2], np.int32)
        lattice = Lattice(
            bounds,
            columns,
            states,
            emissions,
            edges[:-1],
            edges[1:],
            sources,
            links.scores(weights),
        )
        return Chain(lattice, links, open_nodes)


def _lookups(spellings: Spellings, words: IntArray, labels: IntArray, tags: IntArray) -> Array:
    """The keys of some words' candidates, most specific first: (lookups, words)."""
    whole, none = spellings.keys[words] >> 1, np.zeros(len(words), np.int64)
    endings = spellings.endings[ENDINGS].take(words, axis=1) + np.array(ENDINGS)[:, None] >> 1
    keys = np.vstack([joint(whole, tags), whole, endings & ~(-1 << 62), joint(none, tags), none])
    return joint(keys, labels)


def _attributes(spellings: Spellings) -> dict[str, Array]:
    starts = spellings.beginnings(np.arange(1, 5)[:, None])
    stems = spellings.beginnings(spellings.lengths - np.arange(1, 4)[:, None])
    return {
        "word": spellings.keys,
        "shape": spellings.shapes,
        **{f"end{n}": spellings.endings[n] for n in range(1, 7)},
        **{f"start{n}": keys for n, keys in enumerate(starts, 1)},
        **{f"stem{n}": keys for n, keys in enumerate(stems, 1)},
    }


def _values(sets: list[list[str]]) -> IntArray:
    """A number for the value that each set has for each of the first features, or 0 for none."""
    values = np.zeros((AGREEING, len(sets)), np.int32)
    names: dict[str, int] = {}
    numbers: dict[str, int] = {}
    for number, features in enumerate(sets):
        for feature in features:
            if (name := names.setdefault(feature.partition("=")[0], len(names))) < AGREEING:
                values[name, number] = numbers.setdefault(feature, len(numbers) + 1)
    return values
