"""Tagging with a perceptron that was saved in format 1, whose features differ from today's.

Nothing trains such a model any more. Its weights would mean nothing if this file changed.

A feature is hashed to a slot, and a slot is wrapped to the size of the table of weights. A context
takes the slots at its hash plus each class's number.
"""

import re
from dataclasses import dataclass

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.errors import MAX_SIZE
from tagger.base.hashing import Keys, combine, intern
from tagger.base.tokens import join, keys_of, split, tidy
from tagger.base.word_forms import shape_of
from tagger.models.decoder import Decoder, Wrapper
from tagger.models.refined.lexicon import Lexicon
from tagger.models.validation import check, require
from tagger.trellis.backward import expect
from tagger.trellis.lattice import Lattice

# The labels that are weighed have this share of the best one's posterior, and their tags this share
# of the label's best. Smaller shares are slower.
FLOORS = 0.001, 0.2
FAINTEST = 0.001  # smaller posteriors are not told apart
RARITIES = (1, 2, 4, 10, 50)  # word counts are told apart at these

# Some columns of `Relatives.features`.
_SPELLING = {
    "shape": 0,
    **{f"suffix{size}": 1 + size for size in (1, 2, 3, 4)},
    **{f"prefix{size}": 10 + size for size in (1, 2, 3)},
}
# What the HMM thinks of a token: its likeliest label and tag, the set of labels that it may have,
# and the tag that it has most often.
HMM_FEATURES = ("label", "tag", "choices", "usual")
ATTRIBUTES = (*HMM_FEATURES, "style", "word", "written", "initial", "rarity", *_SPELLING)

# A context is up to three attributes, each of the token or of one at an offset from it.
CONTEXTS = """
    word written shape suffix1 suffix2 suffix3 suffix4 prefix1 prefix2 prefix3
    rarity,initial style,initial,label style,initial,rarity tag usual choices

    word-2 word-1 word+1 word+2 word-1,word word,word+1 word+1,word+2
    suffix3+1 shape-1,shape,shape+1

    tag-2 tag-1 tag+1 tag+2 choices-1 choices+1 choices+2
    label-2,label-1 label-1,label+1 label+1,label+2 label-3,label-2,label-1 label+1,label+2,label+3

    word,tag-1 word,tag+1 word,label-2,label-1 word,label-1,label+1 word,label+1,label+2
"""


@dataclass(frozen=True, eq=False, repr=False)
class Weights:
    """What a file of format 1 has in place of a `Perceptron`: a table, stored without its zeros."""

    present: Array  # (slots / 8,) uint8, a bit for each slot
    values: Array  # (bits that are set,) int8, in 32nds

    def __post_init__(self) -> None:
        check("weights", self.present, np.uint8)
        require(len(self.present).bit_count() == 1, "weights")
        check("weights", self.values, np.int8, int(np.count_nonzero(np.unpackbits(self.present))))

    @cached_property
    def table(self) -> Array:
        """(slots,) float32."""
        table = np.zeros(8 * len(self.present), np.float32)
        table[np.flatnonzero(np.unpackbits(self.present).view(bool))] = self.values / 32
        return table


class Format1Decoder(Wrapper):
    """Weighs the finalists of an HMM's lattices again. If `exact`, every candidate is a finalist.

    `labels` and `tags` are the two classes of each state.
    """

    def __init__(
        self,
        hmm: Decoder,
        lexicon: Lexicon,
        labels: IntArray,
        tags: IntArray,
        weights: Weights,
        exact: bool,
    ) -> None:
        super().__init__(hmm)
        self.labels, self.tags = labels.astype(np.int64), tags.astype(np.int64)
        self.table, self.floors = weights.table, (0.0, 0.0) if exact else FLOORS
        self.types, firsts = intern(keys_of(self.text))
        counts = np.where(self.ids[firsts] >= 0, lexicon.counts[self.ids[firsts]], 0)
        self.by_type = _attributes(lexicon, tidy(join(self.text, firsts)), counts)

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        whole = self.inner.lattice(bounds, limit)
        types = np.insert(self.types[bounds[0] : bounds[-1]] + 1, whole.bounds, 0)
        attributes = dict(zip(ATTRIBUTES, self.by_type.T.take(types, 1), strict=True))
        attributes["style"] = _styles(whole, attributes["initial"])
        kept, doubts = self._finalists(whole, attributes)
        lattice, sources, targets = _sublattice(whole, kept)
        self._weigh_nodes(lattice, attributes, doubts)
        self._weigh_edges(lattice, attributes["word"], sources, targets)
        return lattice

    def _finalists(self, lattice: Lattice, attributes: dict[str, Keys]) -> tuple[Array, Array]:
        """The nodes worth weighing, and the posterior of each one's label in steps from certainty.

        It adds the `HMM_FEATURES` of each column to the attributes.
        """
        posteriors = np.fmin(expect(lattice).posteriors, 1.0)  # a damaged model's may be NaN
        columns, firsts = lattice.node_columns, lattice.columns[:-1]
        labels, tags = self.labels[lattice.states], self.tags[lattice.states]
        _, pairs = np.unique(columns << 14 | labels, return_inverse=True)  # of column and label
        peaks = np.zeros(lattice.nodes)
        np.maximum.at(peaks, pairs, posteriors)
        peaks, tops = peaks[pairs], np.maximum.reduceat(posteriors, firsts)[columns]
        leaders = np.flatnonzero(posteriors == tops)
        best = leaders[leaders.searchsorted(firsts)]
        choices = np.bitwise_or.reduceat(1 << labels % 62, firsts)
        attributes.update(label=labels[best], tag=tags[best], choices=choices, usual=tags[firsts])
        label_floor, node_floor = self.floors
        kept = np.flatnonzero((peaks >= label_floor * tops) & (posteriors >= node_floor * peaks))
        masses = np.bincount(pairs, posteriors)[pairs[kept]].clip(FAINTEST, 1.0)
        return kept, (4 * np.sqrt(-np.log(masses))).astype(np.int64)

    def _weigh_nodes(self, lattice: Lattice, attributes: dict[str, Keys], doubts: Array) -> None:
        """Add w · φ to the emissions of the columns that have a choice of nodes."""
        widths = np.diff(lattice.columns)
        columns = np.flatnonzero(widths > 1)
        nodes, widths = ranges(lattice.columns[columns], widths[columns]), widths[columns]
        labels, tags = self.labels[lattice.states[nodes]], self.tags[lattice.states[nodes]]
        sentences = lattice.boundaries.searchsorted(columns)
        edges = lattice.boundaries[sentences - 1], lattice.boundaries[sentences]
        places = {offset: (columns + offset).clip(*edges) for offset in range(-3, 4)}
        total = np.zeros(len(nodes))
        for number, context in enumerate(["", *CONTEXTS.split()]):
            keys = np.full(len(columns), number << 40)
            for name, offset in re.findall(r"(\w+)([+-]\d)?", context):
                keys = _mix(keys, attributes[name][places[int(offset or 0)]])
            slots = (keys & 0x3FFFFFFF).repeat(widths)
            total += self._weights(slots + labels) + self._weights(slots + tags)
        others = np.zeros_like(tags), labels, attributes["rarity"][columns].repeat(widths), tags
        for kind, other in enumerate(others, 1):
            total += self._weights(_slots(kind, doubts[nodes], other))
        lattice.log_emissions[nodes] += total

    def _weigh_edges(self, lattice: Lattice, words: Keys, sources: Array, targets: Array) -> None:
        """Add w · φ to the transitions, but for those that every path takes."""
        widths, columns = np.diff(lattice.columns), lattice.node_columns[targets]
        edges = np.flatnonzero(widths[columns - 1] + widths[columns] > 2)
        before, after = lattice.states[sources[edges]], lattice.states[targets[edges]]
        pairs, columns = self.labels[before] << 14 | self.labels[after], columns[edges]
        slots = [
            _slots(5, pairs, np.zeros_like(pairs)),
            _slots(6, self.tags[before], self.tags[after]),
            _slots(7, pairs, words[columns]),
            _slots(8, pairs, words[columns - 1]),
        ]
        lattice.log_transitions[edges] += sum(map(self._weights, slots))

    def _weights(self, slots: Array) -> FloatArray:
        return self.table.take(slots & len(self.table) - 1)


def _mix(keys: Keys, values: Keys) -> Keys:
    """`native.mix` of each pair."""
    return combine(keys, values - 2)


def _slots(kind: int, numbers: Keys, keys: Keys) -> Keys:
    return _mix(kind << 56 | numbers << 24, keys) & 0x3FFFFFFF


def _sublattice(lattice: Lattice, kept: Array) -> tuple[Lattice, Array, Array]:
    """Some nodes of a bigram lattice, and the source and the target of each edge between them."""
    columns = kept.searchsorted(lattice.columns).astype(np.int32)
    before = lattice.node_columns[kept] - 1  # the column before each node's
    degrees = np.where(before >= 0, np.diff(columns)[before], 0)
    sources, targets = ranges(columns[before], degrees), np.arange(len(kept)).repeat(degrees)
    edges, before = offsets(degrees), before[targets]
    old_edges = lattice.first_edges[kept[targets]] + kept[sources] - lattice.columns[before]
    result = Lattice(
        lattice.bounds,
        columns,
        lattice.states[kept],
        lattice.log_emissions[kept],
        edges[:-1],
        edges[1:],
        (sources - columns[before]).astype(np.int32),
        lattice.log_transitions[old_edges],
    )
    return result, sources, targets


def _attributes(lexicon: Lexicon, words: str, counts: IntArray) -> Keys:
    """The attributes that need no sentence, for the boundary and then each of some joined words."""
    lower, spelt = split(words.lower()), lexicon.guesser.relatives.features(words)
    table = np.zeros((1 + len(counts), len(ATTRIBUTES)), np.int64)
    column = dict(zip(ATTRIBUTES, table[1:].T, strict=True))
    column["word"][:] = keys_of(lower)
    column["written"][:] = keys_of(split(words))
    column["initial"][:] = [ord(shape_of(word[:1]) or "\0") for word in words.split("\0")[:-1]]
    column["rarity"][:] = np.searchsorted(RARITIES, counts, "right")
    table[1:, -len(_SPELLING) :] = np.maximum(spelt[:, list(_SPELLING.values())], 1)
    return table


def _styles(lattice: Lattice, initials: Keys) -> Keys:
    """How freely each column's sentence uses capitals, and whether it is short."""
    starts = lattice.boundaries
    sizes = np.diff(starts, append=len(initials))
    capitals = np.add.reduceat(initials == ord("A"), starts, dtype=np.int64)
    small = np.add.reduceat(initials == ord("a"), starts, dtype=np.int64)
    share = np.sign(capitals) + 4 * capitals // (capitals + small + 1)
    return np.repeat(2 * share + (sizes < 6), sizes)
