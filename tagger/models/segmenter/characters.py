"""A tagger of characters, which finds the words of a text that does not show them by spaces.

The *gap* before a character is inside a word, between two words of one token, or between tokens.
A character's *shape* is the gaps on its two sides, so in Chinese it begins, continues or ends a
word, or is a whole one. Its *label* is its shape with its word's tag. Labels are the states of a
lattice, weighed by a perceptron:

    weight(path) = Σ table[slot(feature) + label] + table[slot(feature) + labels + shape]
                 + Σ transitions[label before, label]

`tagger/segmenting/characters.py` has the features.
"""

from dataclasses import dataclass

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex, Keys
from tagger.models.segmenter.multiwords import Multiwords
from tagger.models.segmenter.weighing import choose, link, weigh
from tagger.models.validation import check, require
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

INSIDE, WORD, TOKEN = 0, 1, 2  # the kinds of gap; a shape is 3 · the one before + the one after
OPEN = -1  # in place of a gap that the tokeniser's rules do not settle
SHAPES = 9
ROW = 256  # the table has this many weights past its last slot, so a row may start at any
# A character's nodes are its best labels, within so many units of the best. More are slower.
MOST_NODES, BEAM = 8, 450


@dataclass(frozen=True, eq=False)
class WordList:
    """A corpus's words, spelt in one way."""

    keys: Keys  # (words,)
    tags: IntArray  # (words,) a number from 1 for each one's commonest tag

    def __post_init__(self) -> None:
        check("lists of words", self.keys, np.int64, None, 0)
        check("lists of words", self.tags, np.int32, len(self.keys), 0, ROW)

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)


@dataclass(frozen=True, eq=False)
class Characters:
    open_gaps: Keys  # the kinds of gap at which the rules were ever wrong
    word_lists: list[WordList]  # as written; then without their marks, if the corpus has many
    usual: WordList  # the characters, each with its commonest label
    shapes: IntArray  # (labels,)
    minor: Array  # (labels,) bool: whether a word that ends so is seldom its token's main one
    table: Array  # (a power of two + ROW,) int8
    transitions: Array  # ((labels + 1)²,) float64; the last label is the sentence's boundary
    multiwords: Multiwords | None = None  # the pieces whose words are not spelt as they are written

    def __post_init__(self) -> None:
        what = "rules for characters"
        check(what, self.open_gaps, np.int64, None, 0)
        require(isinstance(self.word_lists, list) and 1 <= len(self.word_lists) <= 2, what)
        require(all(isinstance(one, WordList) for one in [*self.word_lists, self.usual]), what)
        check(what, self.shapes, np.int32, None, 0, SHAPES)
        require(0 < len(self.shapes) <= ROW - SHAPES, what)
        check(what, self.minor, np.bool_, len(self.shapes))
        check(what, self.table, np.int8)
        require(len(self.table) > ROW and (len(self.table) - ROW).bit_count() == 1, what)
        check(what, self.transitions, np.float64, (len(self.shapes) + 1) ** 2, -1e9, 1e9)
        require(isinstance(self.multiwords, Multiwords | None), what)

    @cached_property
    def open_index(self) -> KeyIndex:
        return KeyIndex(self.open_gaps)


def slots_of(features: Keys, table: Array) -> IntArray:
    """Where the features' rows start: (characters, templates), from (templates, characters)."""
    return np.ascontiguousarray((features & len(table) - ROW - 1).T, np.int32)


def label_scores(table: Array, shapes: IntArray, slots: IntArray, fixed: IntArray) -> IntArray:
    """(characters, labels). `fixed` has the gap before each character and after the last."""
    scores = np.empty((len(slots), len(shapes)), np.int32)
    sums = np.empty((len(shapes) + SHAPES + 15) // 16 * 16, np.int16)  # whole vectors add faster
    weigh(table.data, slots.ravel().data, shapes.data, fixed.data, sums.data, scores.ravel().data)
    return scores


def label_lattice(scores: IntArray, transitions: Array, bounds: IntArray) -> Lattice:
    """The likelier labels of some sentences' characters, of which there is at least one."""
    columns = np.empty(len(scores) + len(bounds) + 1, np.int32)
    room = MOST_NODES * len(columns)
    states, emissions = np.empty(room, np.int32), np.empty(room)
    choose(
        scores.ravel().data,
        bounds.data,
        BEAM,
        MOST_NODES,
        columns.data,
        states.data,
        emissions.data,
    )
    states, emissions, widths = states[: columns[-1]], emissions[: columns[-1]], np.diff(columns)
    edges, count = np.empty(len(states) + 1, np.int32), int((widths[:-1] * widths[1:]).sum())
    sources, weights = np.empty(count, np.int32), np.empty(count)
    link(transitions.data, columns.data, states.data, edges.data, sources.data, weights.data)
    return Lattice(bounds, columns, states, emissions, edges[:-1], edges[1:], sources, weights)


def best_labels(scores: IntArray, transitions: Array, bounds: IntArray) -> IntArray:
    """The label of each character on its sentence's best path."""
    lattice = label_lattice(scores, transitions, bounds)
    return lattice.states[viterbi(lattice).path]
