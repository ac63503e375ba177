# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Reading words through a `SpellingModel`, whose module says what the symbols and heads are."""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    Bytes,
    Index,
    Ints,
    OutInts,
    fingerprint,
    if_equal,
)
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    LongPtr,
    char_pointer,
    double_pointer,
    float_pointer,
    int_pointer,
    long_at,
    long_pointer,
    prefetch_int,
)
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.tokens import keys_of, pack
from tagger.models.interface import UNKNOWN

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

WHOLE_EVENT = int(keys_of(pack([[UNKNOWN]]))[0])  # the token that is not charged for its spelling

# A walk is one word's way through the automaton.
TOTAL = cython.declare(cython.const[cython.int], 0)  # of the costs so far
LONGEST_HEAD = cython.declare(cython.const[cython.int], 1)
BASE = cython.declare(cython.const[cython.int], 2)  # of the n-gram at which it stands
START = cython.declare(cython.const[cython.int], 3)  # of the word, in the text
PLACE = cython.declare(cython.const[cython.int], 4)  # in the text, to read next
SYMBOL = cython.declare(cython.const[cython.int], 5)  # for that place
SHAPE = cython.declare(cython.const[cython.int], 6)
NUMBER = cython.declare(cython.const[cython.int], 7)  # of the word, in the list of unknown ones
WALK = cython.declare(cython.const[cython.int], 8)

WALKS = cython.declare(cython.const[cython.int], 64)  # at a time; enough to hide a trip to memory
MANY = cython.declare(cython.const[cython.int], 1000)  # tokens, which repay giving up the GIL

# Whether each character of one or two bytes is a capital.
_CAPITALS = cython.declare(Bytes, bytes(chr(code).isupper() for code in range(0x800)))


class Automaton:
    """A `SpellingModel` as an automaton, which stands at the longest n-gram that can grow.

    Each such n-gram has a row with an arc to each child, and one more to back off by. The rows are
    interlocked by row displacement, so an n-gram is known by its row's base and an arc is one load.
    """

    def __init__(self, arcs: IntArray, root: int, state_places: IntArray, model: Any) -> None:
        """`arcs` is (slots · ARC,), and `state_places` each state's in `model.states` or -1."""
        self._arrays = arcs, state_places, model
        self.arcs, self.root = int_pointer(arcs), root
        self.state_places, self.state_count = int_pointer(state_places), len(state_places)
        self.log_ratios, self.width = float_pointer(model.log_ratios), len(model.states)

    def link_suffixes(self, bases: Ints, symbols: Ints) -> None:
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
                    suffix = self._follow(shorter, symbols[i])
                if arcs[arc + NEXT] < 0:
                    arcs[arc + NEXT] = suffix
                else:
                    arcs[ARC * (arcs[arc + NEXT] + BACK_OFF) + NEXT] = suffix

    def add_log_ratios(self, head: Index, lattice: Workspace, column: Index) -> cython.void:
        """Add to a column's emissions what turns log P(word | shape) into log P(word | state)."""
        node: Index
        for node in range(lattice.columns[column], lattice.columns[column + 1]):
            state: Index = lattice.states[node]
            if state < self.state_count and self.state_places[state] >= 0:
                place: Index = head * self.width + self.state_places[state]
                lattice.log_emissions[node] += self.log_ratios[place]

    def _follow(self, base: Index, symbol: Index) -> Index:
        """Where a symbol leads from an n-gram, or from its longest suffix that has that child."""
        while self.arcs[ARC * (base + symbol) + OWNER] != base:
            base = self.arcs[ARC * (base + BACK_OFF) + NEXT]
        return self.arcs[ARC * (base + symbol) + NEXT]


class Speller:
    """Spells unknown words. Each thread needs its own.

    `scored` says which known words need no spelling, and `free` is the key of a token that costs
    nothing.

    Each step of a walk waits on memory for the one before. So many words are spelt together, a
    step of each in turn.
    """

    def __init__(self, automaton: Automaton, scored: Array, free: int = -1) -> None:
        walks = np.empty(WALK * WALKS, np.int64)
        going, unscored = np.empty(WALKS, np.int32), np.append(True, ~scored).view(np.int8)
        self.automaton, self._arrays = automaton, (unscored, walks, going)
        self._unscored, self._going = char_pointer(unscored), int_pointer(going)
        self._walks, self._free = long_pointer(walks), free
        self.count = self._room = 0

    def spell_unknown(self, tokens: Tokens) -> None:
        """List the `count` unknown tokens in `places`, and then the end of the text.

        `log_probs` and `heads` get each one's log P(word | shape) and head: 0 and -1 if it is free.
        """
        if tokens.count >= self._room:
            self._room = room = 2 * tokens.count + 1
            self.results = np.empty(room, np.int32), np.empty(room), np.empty(room, np.int32)
            self.places, self.heads = int_pointer(self.results[0]), int_pointer(self.results[2])
            self.log_probs = double_pointer(self.results[1])
        if tokens.count < MANY:
            self._spell(tokens)
        else:
            with cython.nogil:
                self._spell(tokens)

    def spell_all(self, words: Batch) -> tuple[FloatArray, IntArray]:
        """The `log_probs` and `heads` of each token, known or not."""
        tokens: Tokens = Tokens()
        tokens.look_at(words, np.full(len(words.starts), -1, np.int32))
        self.spell_unknown(tokens)
        return self.results[1][: self.count].copy(), self.results[2][: self.count].copy()

    def _list_unknown(self, ids: IntPtr, last: Index) -> Index:
        places, unscored = self.places, self._unscored
        count: Index = 0
        token: Index
        for token in range(last):
            places[count] = token
            count += unscored[ids[token] + 1]
        places[count] = last
        return count

    def _spell(self, tokens: Tokens) -> cython.void:
        count: Index = self._list_unknown(tokens.ids, tokens.count)
        self.count = count
        walks: Index = 0
        i: Index
        for i in range(count):
            start: Index = tokens.starts[self.places[i]]
            end: Index = tokens.ends[self.places[i]]
            if fingerprint(tokens.text, start, end) == self._free:
                self.log_probs[i], self.heads[i] = 0.0, -1
            else:
                self._begin(tokens, i, long_at(self._walks, WALK * walks))
                walks += 1
            if walks == WALKS or i == count - 1:
                self._walk(tokens, walks)
                self._finish(walks)
                walks = 0

    def _begin(self, tokens: Tokens, number: Index, walk: LongPtr) -> cython.void:
        """Set a walk going for a listed token, with its word's shape read."""
        start: Index = tokens.starts[self.places[number]]
        end: Index = tokens.ends[self.places[number]]
        shape: Index = _shape(tokens.text, start, end)
        arc: Index = ARC * (self.automaton.root + shape)
        walk[TOTAL], walk[NUMBER] = 0, number
        walk[BASE] = self.automaton.arcs[arc + NEXT]
        walk[LONGEST_HEAD] = self.automaton.arcs[arc + HEAD]
        walk[START], walk[PLACE], walk[SHAPE] = start, end - 1, shape
        walk[SYMBOL] = _symbol(tokens.text, start, end - 1, shape)

    def _walk(self, tokens: Tokens, count: Index) -> cython.void:
        """Take the first `count` walks to their ends.

        P(symbol | n-gram) is stored if the tree has the longer n-gram. Otherwise it is
        backoff(n-gram) · P(symbol | the n-gram less its oldest symbol). The root has every symbol.
        """
        arcs, going = self.automaton.arcs, self._going
        i: Index
        for i in range(count):
            going[i] = i
        while count:
            left: Index = 0
            for i in range(count):
                walk: LongPtr = long_at(self._walks, WALK * going[i])
                base: Index = walk[BASE]
                owner: Index = arcs[ARC * (base + walk[SYMBOL]) + OWNER]
                arc: Index = ARC * (base + if_equal(owner, base, walk[SYMBOL], BACK_OFF))
                place: Index = walk[PLACE] - (owner == base)
                symbol: Index = _symbol(tokens.text, walk[START], place, walk[SHAPE])
                walk[TOTAL] += arcs[arc + COST]
                walk[LONGEST_HEAD] = max(walk[LONGEST_HEAD], arcs[arc + HEAD])  # a longer is higher
                walk[BASE], walk[PLACE], walk[SYMBOL] = arcs[arc + NEXT], place, symbol
                prefetch_int(arcs, ARC * (walk[BASE] + symbol))
                prefetch_int(arcs, ARC * (walk[BASE] + BACK_OFF))
                going[left] = going[i]
                left += place >= walk[START] - 1
            count = left

    def _finish(self, count: Index) -> cython.void:
        """Give the results of so many walks to their tokens."""
        i: Index
        for i in range(count):
            walk: LongPtr = long_at(self._walks, WALK * i)
            self.log_probs[walk[NUMBER]] = -walk[TOTAL] / cython.cast(cython.double, UNITS)
            self.heads[walk[NUMBER]] = walk[LONGEST_HEAD]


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
    place: Index
    for place in range(start, end):
        if ord("0") <= text[place] <= ord("9"):
            return WITH_DIGIT
        capitals += ord("A") <= text[place] <= ord("Z")
        small += ord("a") <= text[place] <= ord("z")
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
def _symbol(text: Bytes, start: Index, place: Index, shape: Index) -> Index:
    """The symbol of the byte at a place in a word that begins at `start`; before that, END."""
    if place < start:
        return END
    implied: cython.bint = shape == ALL_CAPITALS or (shape == CAPITAL and place == start)
    return text[place] + 32 if implied and ord("A") <= text[place] <= ord("Z") else text[place]
