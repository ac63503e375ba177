# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""P(spelling | state) for a word that is not in the vocabulary, whatever its bytes.

A word is written as symbols: its shape, then its bytes from last to first with the capitals that
the shape implies made small, then an end. No two words are written alike.

    Walking  →  CAPITAL g n i k l a w END

An n-gram model of those symbols gives P(word | shape). What a state knows of a word is mostly its
shape and its ending, and these come first. So a word's *head* is the longest of some common
beginnings that it has, such as `CAPITAL g n i`, and each state has its own distribution of heads:

    P(word | state) = P(head | state) · P(word | shape) / Z(head)

Z(head) is what the n-gram model gives to all the unknown words with that head.
"""

from functools import cached_property
from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import Bytes, Index, Ints, OutDoubles, OutInts, fingerprint
from cython.cimports.tagger.base.pointers import IntPtr, float_pointer, int_pointer, prefetch_int
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.frozen import frozen
from tagger.base.tokens import keys_of, pack
from tagger.models.interface import UNKNOWN
from tagger.models.validation import check, require

# The symbols after the 256 bytes.
END = cython.declare(cython.const[cython.int], 256)
SMALL = cython.declare(cython.const[cython.int], 257)  # and any word of none of the other shapes
CAPITAL = cython.declare(cython.const[cython.int], 258)
ALL_CAPITALS = cython.declare(cython.const[cython.int], 259)
WITH_DIGIT = cython.declare(cython.const[cython.int], 260)
OUTCOMES, SYMBOLS = END + 1, WITH_DIGIT + 1  # a shape is only ever a context

BACK_OFF = cython.declare(cython.const[cython.int], 261)  # the column of a row's last arc

# An arc's numbers: the base of its row, its cost, the base that it leads to, and a head or -1.
OWNER = cython.declare(cython.const[cython.int], 0)
COST = cython.declare(cython.const[cython.int], 1)
NEXT = cython.declare(cython.const[cython.int], 2)
HEAD = cython.declare(cython.const[cython.int], 3)
ARC = cython.declare(cython.const[cython.int], 4)

UNITS = cython.declare(cython.const[cython.int], 1024)  # a cost is −log P, in 1/1024ths
UNITS_PER_NAT = UNITS

_WHOLE_EVENT = int(keys_of(pack([[UNKNOWN]]))[0])  # the token that is not charged for its spelling

# Whether each character of one or two bytes is a capital.
_CAPITALS = cython.declare(Bytes, bytes(chr(code).isupper() for code in range(0x800)))


@frozen
class SpellingModel:
    """The n-grams form a tree, in which a node's children add a symbol to it.

    Nodes are numbered level by level. Node 0 is the empty n-gram and node 1 + s is the symbol s.
    """

    symbols: IntArray  # (nodes,) the last of each n-gram
    costs: IntArray  # (nodes,) of that symbol after the others
    child_counts: IntArray  # (nodes,)
    backoff_costs: IntArray  # (nodes with children,) of a symbol that is none of the children
    heads: IntArray  # (heads,) nodes; the shapes come first
    states: IntArray  # (states,) those that emit unknown words
    log_ratios: Array  # (heads · states,) float32: log P(head | state) − log Z(head)

    def __post_init__(self) -> None:
        what, nodes = "spellings", len(self.symbols)
        check(what, self.symbols, np.int32, None, 0, SYMBOLS)
        check(what, self.costs, np.int32, nodes, 0, 1 << 20)
        check(what, self.child_counts, np.int32, nodes, 0, SYMBOLS + 1)
        parents = np.flatnonzero(self.child_counts)
        check(what, self.backoff_costs, np.int32, len(parents), 0, 1 << 20)
        require(nodes > SYMBOLS and self.child_counts[0] == SYMBOLS, what)
        require((self.symbols[1 : SYMBOLS + 1] == np.arange(SYMBOLS)).all(), what)
        require(self.child_counts.sum() == nodes - 1, what)
        require((offsets(self.child_counts)[parents] >= parents).all(), what)  # children come later
        check(what, self.heads, np.int32, None, 1, nodes)
        require(self.heads[:4].tolist() == list(range(1 + SMALL, 1 + SYMBOLS)), what)
        check(what, self.states, np.int32, None, 0)
        check(what, self.log_ratios, np.float32, len(self.heads) * len(self.states), -1e4, 1e4)

    @cached_property
    def speller(self) -> Any:
        return Speller(self)

    def log_probs(self, words: Batch) -> FloatArray:
        """log P(word | state): (tokens, states)."""
        log_probs, heads = self.speller.spell_all(words)
        table = log_probs[:, None] + self.log_ratios.reshape(len(self.heads), -1)[heads]
        table[keys_of(words) == _WHOLE_EVENT] = 0.0
        return table


class Speller:
    """A `SpellingModel` as an automaton, which stands at the longest n-gram that can grow.

    Each such n-gram has a row with an arc to each child, and one more to back off by. The rows are
    interlocked by row displacement, so an n-gram is known by its row's base and an arc is one load.
    """

    def __init__(self, model: SpellingModel) -> None:
        from tagger.base.displacement import displace

        nodes = len(model.symbols)
        parents = np.flatnonzero(model.child_counts).astype(np.int32)
        rows = np.arange(len(parents), dtype=np.int32).repeat(model.child_counts[parents])
        columns = np.insert(model.symbols[1:], offsets(model.child_counts[parents])[1:], BACK_OFF)
        bases = displace(offsets(model.child_counts[parents] + 1), columns)
        node_bases, node_heads = np.full((2, nodes), -1, np.int32)
        node_bases[parents], node_heads[model.heads] = bases, np.arange(len(model.heads))

        arcs = np.full((bases.max() + BACK_OFF + 1, ARC), -1, np.int32)
        places = bases[rows] + model.symbols[1:]
        require(np.bincount(places).max() == 1, "spellings")  # no two children are alike
        arcs[places] = np.transpose([bases[rows], model.costs[1:], node_bases[1:], node_heads[1:]])
        arcs[bases + BACK_OFF, COST] = model.backoff_costs
        self.state_count, self.width = int(model.states.max(initial=0)) + 1, len(model.states)
        state_places = np.full(self.state_count, -1, np.int32)
        state_places[model.states] = np.arange(self.width)
        self._arrays = arcs, state_places, model
        self.arcs, self.root = int_pointer(arcs.ravel()), bases[0]
        self.state_places, self.log_ratios = (
            int_pointer(state_places),
            float_pointer(model.log_ratios),
        )
        self.whole_event = _WHOLE_EVENT
        self._link_suffixes(bases[rows].data, model.symbols[1:].data)

    def _link_suffixes(self, bases: Ints, symbols: Ints) -> None:
        """Find each n-gram's longest proper suffix that can grow, as Aho and Corasick do.

        The n-gram backs off to it, or if it has no children is replaced by it. The arcs are given
        level by level.
        """
        arcs: IntPtr = self.arcs
        i: Index
        with cython.nogil:
            for i in range(len(bases)):
                arc: Index = ARC * (bases[i] + symbols[i])
                suffix: Index = self.root
                if bases[i] != self.root:
                    shorter: Index = arcs[ARC * (bases[i] + BACK_OFF) + NEXT]
                    suffix = arcs[self._step(shorter, symbols[i])[0] + NEXT]
                if arcs[arc + NEXT] < 0:
                    arcs[arc + NEXT] = suffix
                else:
                    arcs[ARC * (arcs[arc + NEXT] + BACK_OFF) + NEXT] = suffix

    def spell_all(self, words: Batch) -> tuple[FloatArray, IntArray]:
        """`spell` for each token."""
        log_prob_array, head_array = np.empty(len(words.starts)), np.empty_like(words.starts)
        log_probs: OutDoubles = log_prob_array.data
        heads: OutInts = head_array.data
        text: Bytes = words.text
        starts: Ints = np.ascontiguousarray(words.starts).data
        ends: Ints = np.ascontiguousarray(words.ends).data
        i: Index
        with cython.nogil:
            for i in range(len(starts)):
                log_probs[i], heads[i] = self.spell(text, starts[i], ends[i])
        return log_prob_array, head_array

    def is_whole_event(self, text: Bytes, start: Index, end: Index) -> cython.bint:
        return fingerprint(text, start, end) == self.whole_event

    def spell(self, text: Bytes, start: Index, end: Index) -> tuple[cython.double, Index]:
        """log P(word | shape) and the head, for the word `text[start:end]`."""
        shape: Index = _shape(text, start, end)
        arc: Index = ARC * (self.root + shape)
        head: Index = self.arcs[arc + HEAD]
        total: Index = 0
        cost: Index
        at: Index
        for at in range(end - 1, start - 2, -1):
            arc, cost = self._step(self.arcs[arc + NEXT], _symbol(text, start, at, shape))
            total += cost
            head = max(head, self.arcs[arc + HEAD])  # a longer head has a higher number
        return -total / cython.cast(cython.double, UNITS), head

    def add_log_ratios(self, head: Index, lattice: Workspace, column: Index) -> cython.void:
        """Add to a column's emissions what turns log P(word | shape) into log P(word | state)."""
        node: Index
        for node in range(lattice.columns[column], lattice.columns[column + 1]):
            state: Index = lattice.states[node]
            if state < self.state_count and self.state_places[state] >= 0:
                place: Index = head * self.width + self.state_places[state]
                lattice.log_emissions[node] += self.log_ratios[place]

    def _step(self, base: Index, symbol: Index) -> tuple[Index, Index]:
        """The arc by which an n-gram reads a symbol, and the symbol's cost.

        P(symbol | n-gram) is stored if the tree has the longer n-gram. Otherwise it is
        backoff(n-gram) · P(symbol | the n-gram less its oldest symbol). The root has every symbol.
        """
        arcs: IntPtr = self.arcs
        cost: Index = 0
        prefetch_int(arcs, ARC * (base + BACK_OFF))
        while arcs[ARC * (base + symbol) + OWNER] != base:
            cost += arcs[ARC * (base + BACK_OFF) + COST]
            base = arcs[ARC * (base + BACK_OFF) + NEXT]
            prefetch_int(arcs, ARC * (base + BACK_OFF))
        return ARC * (base + symbol), cost + arcs[ARC * (base + symbol) + COST]


def symbols_of(words: Batch) -> tuple[IntArray, IntArray]:
    """The tokens' symbols end to end, and where each token's begin: (tokens + 1,)."""
    bound_array = offsets(words.ends - words.starts + 2)
    result = np.empty(bound_array[len(words.starts)], np.int32)
    symbols: OutInts = result.data
    bounds: Ints = bound_array.data
    text: Bytes = words.text
    starts: Ints = np.ascontiguousarray(words.starts).data
    ends: Ints = np.ascontiguousarray(words.ends).data
    word: Index
    i: Index
    with cython.nogil:
        for word in range(len(starts)):
            shape: Index = _shape(text, starts[word], ends[word])
            symbols[bounds[word]] = shape
            for i in range(1, bounds[word + 1] - bounds[word]):
                symbols[bounds[word] + i] = _symbol(text, starts[word], ends[word] - i, shape)
    return result, bound_array


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shape(text: Bytes, start: Index, end: Index) -> Index:
    capitals: Index = 0
    small: Index = 0
    at: Index
    for at in range(start, end):
        if ord("0") <= text[at] <= ord("9"):
            return WITH_DIGIT
        capitals += ord("A") <= text[at] <= ord("Z")
        small += ord("a") <= text[at] <= ord("z")
    if capitals > 1 and not small:
        return ALL_CAPITALS
    first: Index = 0
    if start < end and text[start] < 0x80:
        first = text[start]
    elif start + 1 < end and 0xC0 <= text[start] < 0xE0:
        first = (text[start] & 0x1F) << 6 | text[start + 1] & 0x3F
    return CAPITAL if _CAPITALS[first] else SMALL


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _symbol(text: Bytes, start: Index, at: Index, shape: Index) -> Index:
    """For the byte at a place in a word that begins at `start`; before that, the end."""
    if at < start:
        return END
    implied: cython.bint = shape == ALL_CAPITALS or (shape == CAPITAL and at == start)
    return text[at] + 32 if implied and ord("A") <= text[at] <= ord("Z") else text[at]
