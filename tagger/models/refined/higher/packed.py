# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True
"""Transitions of order 3 or 4, laid out so that an edge needs no hashing and no branch.

    P(s′ | history) = P(t′ | history) · P(s′ | t′, history)        where t′ is the tag of s′
    each level:       P(outcome | context) = α(context, outcome) + γ(context) · P(outcome | less)

A *pattern* says what is seen of some states, oldest first: "ts" is a tag and then a state, and in
"s-" the second is skipped. The sequences that training saw form a trie. Each has a *slot*, with its
α as an event, its γ as a context, and two sparse rows of children: those that are longer by a tag,
and by a state. All the rows interlock in one array, as `displacement.py` shows.

A *history* is held as its slot under each pattern, and adding a state goes to their children.

The trie is far larger than the cache. So each step is done for many nodes or edges at once, and
asks for their slots before it reads them.
"""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import take_logs
from cython.cimports.tagger.base.native import Index, Ints, OutDoubles, if_equal
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_at,
    double_pointer,
    float_pointer,
    int_pointer,
    prefetch_int,
)

from tagger.base.arrays import FloatArray, IntArray

# The fields of a slot. One is known by where it starts.
FIELD_NAMES = ("column", "alpha", "state_gamma", "tag_gamma", "by_tag", "by_state")
COLUMN = cython.declare(cython.const[cython.int], 0)  # its last tag or state
ALPHA = cython.declare(cython.const[cython.int], 1)
STATE_GAMMA = cython.declare(cython.const[cython.int], 2)  # as a history and t′, for P(s′ | …)
TAG_GAMMA = cython.declare(cython.const[cython.int], 3)  # as a history, for P(t′ | …)
BY_TAG = cython.declare(cython.const[cython.int], 4)  # the bases of its rows
BY_STATE = cython.declare(cython.const[cython.int], 5)
# A slot has only the fields that it needs, so it has one of these widths.
EVENT = cython.declare(cython.const[cython.int], 2)
CONTEXT = cython.declare(cython.const[cython.int], 3)
HISTORY = cython.declare(cython.const[cython.int], 6)
# The slot of whatever training never saw: α is 0, each γ is 1, and its rows are empty.
UNSEEN = cython.declare(cython.const[cython.int], 0)

# What is known of one state lies together, at its root: its slots under "s", "s-", "s--" and "f",
# and then three numbers.
ROOT_NAMES = {"s": 0, "s-": 6, "s--": 18, "f": 24, "tag": 12, "state": 13, "t": 14}
SKIP = cython.declare(cython.const[cython.int], 6)
SKIP_TWO = cython.declare(cython.const[cython.int], 18)
FORM = cython.declare(cython.const[cython.int], 24)
TAG = cython.declare(cython.const[cython.int], 12)
STATE = cython.declare(cython.const[cython.int], 13)  # itself, or the original of a copied state
TAG_SLOT = cython.declare(cython.const[cython.int], 14)  # where its slot under "t" is
ROOT = cython.declare(cython.const[cython.int], 32)  # the width of all that
ROOT_WIDTH = ROOT

# The places in a history, by pattern, with X for "-". It fills a cache line, and the last two
# places are the caller's.
S = cython.declare(cython.const[cython.int], 0)
TT = cython.declare(cython.const[cython.int], 1)
ST = cython.declare(cython.const[cython.int], 2)
TS = cython.declare(cython.const[cython.int], 3)
SS = cython.declare(cython.const[cython.int], 4)
SX = cython.declare(cython.const[cython.int], 5)
TTT = cython.declare(cython.const[cython.int], 6)
STT = cython.declare(cython.const[cython.int], 7)
TTS = cython.declare(cython.const[cython.int], 8)
SSS = cython.declare(cython.const[cython.int], 9)
SXX = cython.declare(cython.const[cython.int], 10)
SOURCE = cython.declare(cython.const[cython.int], 11)  # the history that it follows
STRIDE = cython.declare(cython.const[cython.int], 16)

# What the levels that see one state give for a history's newest, named as in `_probability`. The
# edges into a node share these four. A history at place h has them at `lowers[h >> 2]`.
P_T = cython.declare(cython.const[cython.int], 0)
P_S = cython.declare(cython.const[cython.int], 1)
Q_T = cython.declare(cython.const[cython.int], 2)
Q_S = cython.declare(cython.const[cython.int], 3)

AHEAD = cython.declare(cython.const[cython.int], 24)  # edges; enough to hide a trip to memory


class PackedLevels:
    """Its methods take an array of histories, and the place `h` at which one of them starts."""

    def __init__(
        self, order: int, state_count: int, roots: int, slots: IntArray, mixtures: list[float]
    ) -> None:
        """`roots` is where the states' roots start among the slots.

        `mixtures` has the weights of each level that backs off to two, in order.
        """
        self.order, self.state_count, self.roots = order, state_count, roots
        self.slots, self.floats = int_pointer(slots), float_pointer(slots.view(np.float32))
        if order == 3:
            self.ts_s, self.ts_st, self.ss_s, self.ss_skip = mixtures
        else:
            self.ts_s, self.ts_st, self.tts_ss, self.tts_stt = mixtures[:4]
            self.ss_s, self.ss_skip, self.sss_ss, self.sss_skip = mixtures[4:]
        first = self._history([])
        self.first_history = int_pointer(first)
        self.arrays = [slots, first]  # keeps alive what the pointers point into

    def _probability(
        self, order: Index, histories: IntPtr, lowers: DoublePtr, h: Index, to: Index
    ) -> cython.double:
        """P(the newest state of the history at `to` | that at `h`), after `complete`.

        A `p` is the probability of its tag, and a `q` of the state given its tag. Each is named for
        its level's pattern, and each slot for its own.
        """
        root: Index = histories[to + S]
        tag, state = self.slots[root + TAG], self.slots[root + STATE]

        # The levels that see one state of the history.
        shared: DoublePtr = double_at(lowers, to >> 2)
        p_t, p_s, q_t, q_s = shared[P_T], shared[P_S], shared[Q_T], shared[Q_S]

        # Those that see two.
        tt, st, ts, ss = histories[h + TT], histories[h + ST], histories[h + TS], histories[h + SS]
        sst = self._child(ss, BY_TAG, tag, CONTEXT)
        sss = self._child(ss, BY_STATE, state, _middle(order))
        sxt = self._child(histories[h + SX], BY_TAG, tag, CONTEXT)
        sxs = self._child(histories[h + SX], BY_STATE, state, EVENT)
        p_tt = self._tag_level(tt, self._child(tt, BY_TAG, tag, _middle(order)), p_t)
        p_st = self._tag_level(st, self._child(st, BY_TAG, tag, _middle(order)), p_tt)
        lower = self.ts_s * p_s + self.ts_st * p_st
        p_ts = self._tag_level(ts, self._child(ts, BY_TAG, tag, EVENT), lower)
        p_ss = self._tag_level(ss, sst, p_ts)
        lower = self.ss_s * q_s + self.ss_skip * self._state_level(sxt, sxs, q_t)
        q_ss = self._state_level(sst, sss, lower)
        if order == 3:
            return p_ss * q_ss

        # Those that see three.
        ttt, stt, tts = histories[h + TTT], histories[h + STT], histories[h + TTS]
        ssst = self._child(histories[h + SSS], BY_TAG, tag, CONTEXT)
        ssss = self._child(histories[h + SSS], BY_STATE, state, EVENT)
        sxxt = self._child(histories[h + SXX], BY_TAG, tag, CONTEXT)
        sxxs = self._child(histories[h + SXX], BY_STATE, state, EVENT)
        p_ttt = self._tag_level(ttt, self._child(ttt, BY_TAG, tag, EVENT), p_tt)
        p_stt = self._tag_level(stt, self._child(stt, BY_TAG, tag, EVENT), p_ttt)
        lower = self.tts_ss * p_ss + self.tts_stt * p_stt
        p_tts = self._tag_level(tts, self._child(tts, BY_TAG, tag, EVENT), lower)
        lower = self.sss_ss * q_ss + self.sss_skip * self._state_level(sxxt, sxxs, q_t)
        return p_tts * self._state_level(ssst, ssss, lower)

    def _tag_level(self, context: Index, event: Index, lower: cython.double) -> cython.double:
        return self.floats[event + ALPHA] + self.floats[context + TAG_GAMMA] * lower

    def _state_level(self, context: Index, event: Index, lower: cython.double) -> cython.double:
        return self.floats[event + ALPHA] + self.floats[context + STATE_GAMMA] * lower

    def _child(self, slot: Index, row: Index, column: Index, width: Index) -> Index:
        """`child if slots[child + COLUMN] == column else UNSEEN`, with no branch to mispredict.

        No two rows have one base, so a slot that holds this column here is this row's.
        """
        child: Index = self.slots[slot + row] + width * column
        return if_equal(column, self.slots[child + COLUMN], child, UNSEEN)

    def _ask_for_child(self, slot: Index, row: Index, column: Index, width: Index) -> None:
        child: Index = self.slots[slot + row] + width * column
        prefetch_int(self.slots, child)
        if width > EVENT:  # it may cross into the next cache line
            prefetch_int(self.slots, child + width - 1)

    def weigh(
        self, histories: IntPtr, lowers: DoublePtr, edges: IntPtr, count: Index, out: DoublePtr
    ) -> None:
        """Write the log probability of some edges, each the places of two histories."""
        if self.order == 3:  # given a constant, the compiler makes a leaner loop for each order
            self._weigh(3, histories, lowers, edges, count, out)
        else:
            self._weigh(4, histories, lowers, edges, count, out)

    def _weigh(
        self,
        order: Index,
        histories: IntPtr,
        lowers: DoublePtr,
        edges: IntPtr,
        count: Index,
        out: DoublePtr,
    ) -> None:
        i: Index
        for i in range(-AHEAD, count):
            later: Index = i + AHEAD
            if later < count:
                self._ask_for_edge(order, histories, edges[2 * later], edges[2 * later + 1])
            if i < 0:
                continue
            h: Index = edges[2 * i]
            to: Index = edges[2 * i + 1]
            if histories[h + S] != histories[histories[to + SOURCE] + S]:
                histories[to + SOURCE] = h  # the node has forgotten this state, or is the end
                self._complete_pair(histories, lowers, to)
            out[i] = self._probability(order, histories, lowers, h, to)
        take_logs(out, 0, count)

    def _ask_for_edge(self, order: Index, histories: IntPtr, h: Index, to: Index) -> None:
        root: Index = histories[to + S]
        tag, state = self.slots[root + TAG], self.slots[root + STATE]
        self._ask_for_child(histories[h + TT], BY_TAG, tag, _middle(order))
        self._ask_for_child(histories[h + ST], BY_TAG, tag, _middle(order))
        self._ask_for_child(histories[h + TS], BY_TAG, tag, EVENT)
        self._ask_for_child(histories[h + SS], BY_TAG, tag, CONTEXT)
        self._ask_for_child(histories[h + SS], BY_STATE, state, _middle(order))
        self._ask_for_child(histories[h + SX], BY_TAG, tag, CONTEXT)
        self._ask_for_child(histories[h + SX], BY_STATE, state, EVENT)
        if order == 4:
            self._ask_for_child(histories[h + TTT], BY_TAG, tag, EVENT)
            self._ask_for_child(histories[h + STT], BY_TAG, tag, EVENT)
            self._ask_for_child(histories[h + TTS], BY_TAG, tag, EVENT)
            self._ask_for_child(histories[h + SSS], BY_TAG, tag, CONTEXT)
            self._ask_for_child(histories[h + SSS], BY_STATE, state, EVENT)
            self._ask_for_child(histories[h + SXX], BY_TAG, tag, CONTEXT)
            self._ask_for_child(histories[h + SXX], BY_STATE, state, EVENT)

    def following(self, history: Sequence[int], states: IntArray) -> FloatArray:
        """P(state | the start, and then `history`) for each of the states."""
        arrays = np.tile(self._history(history), 2), np.empty(2 * STRIDE // 4)
        histories: IntPtr = int_pointer(arrays[0])
        lowers: DoublePtr = double_pointer(arrays[1])
        given: Ints = np.ascontiguousarray(states, np.int32).data
        result = np.empty(len(states))
        out: OutDoubles = result.data
        i: Index
        for i in range(len(given)):
            self.append(histories, 0, self._checked(given[i]), STRIDE)
            self._complete_pair(histories, lowers, STRIDE)
            out[i] = self._probability(self.order, histories, lowers, 0, STRIDE)
        return result

    def _checked(self, state: Index) -> Index:
        if not 0 <= state < self.state_count:
            raise IndexError("the model has no such state")
        return state

    # Histories.

    def _history(self, states: Sequence[int]) -> IntArray:
        """The one after the padding and these states."""
        padded = [0] * self.order + list(states)
        array = np.zeros(STRIDE * len(padded), np.int32)  # all unseen
        histories: IntPtr = int_pointer(array)
        for i, state in enumerate(padded):
            self.append(histories, STRIDE * max(i - 1, 0), self._checked(state), STRIDE * i)
        lowers = np.empty(len(array) // 4)
        self.complete(histories, double_pointer(lowers), 0, len(padded))
        return array[len(array) - STRIDE :]

    def start(self, histories: IntPtr) -> None:
        """Write the history before a sentence's first word, at place 0."""
        place: Index
        for place in range(STRIDE):
            histories[place] = self.first_history[place]

    def announce(self, states: IntPtr, count: Index) -> None:
        """Ask for the roots of some states that will soon be needed."""
        i: Index
        for i in range(count):
            prefetch_int(self.slots, self.roots + ROOT * states[i])
            prefetch_int(self.slots, self.roots + ROOT * states[i] + FORM)

    def append(self, histories: IntPtr, h: Index, state: Index, to: Index) -> None:
        """Begin at `to` the history that follows when a state is added. `complete` ends it.

        Its slots are asked for here, so that they come while the caller goes on with other work.
        """
        slots: IntPtr = self.slots
        root: Index = self.roots + ROOT * state
        histories[to + S], histories[to + SOURCE] = root, h
        s: Index = histories[h + S]  # only now, since the padding's first history follows itself
        t, tag, state = slots[s + TAG_SLOT], slots[root + TAG], slots[root + STATE]
        self._ask_for_child(t, BY_TAG, tag, HISTORY)
        self._ask_for_child(s, BY_TAG, tag, HISTORY)
        self._ask_for_child(t, BY_STATE, state, HISTORY)
        self._ask_for_child(s, BY_STATE, state, HISTORY)
        self._ask_for_child(s + FORM, BY_TAG, tag, EVENT)

    def complete(self, histories: IntPtr, lowers: DoublePtr, first: Index, last: Index) -> None:
        """Find the slots of the histories from the `first` to before the `last`."""
        i: Index
        for i in range(first, last):
            self._complete_pair(histories, lowers, STRIDE * i)
        if self.order == 4:
            self._complete_triples(histories, first, last)

    def _complete_pair(self, histories: IntPtr, lowers: DoublePtr, h: Index) -> None:
        """Find the slots of a history's newest two states, and what they give in `lowers`."""
        s: Index = histories[histories[h + SOURCE] + S]
        root: Index = histories[h + S]
        t, f = self.slots[s + TAG_SLOT], s + FORM
        tag, state = self.slots[root + TAG], self.slots[root + STATE]
        histories[h + TT] = tt = self._child(t, BY_TAG, tag, HISTORY)
        histories[h + ST] = st = self._child(s, BY_TAG, tag, HISTORY)
        histories[h + TS] = ts = self._child(t, BY_STATE, state, HISTORY)
        histories[h + SS] = ss = self._child(s, BY_STATE, state, HISTORY)
        histories[h + SX] = UNSEEN if tt == UNSEEN else s + SKIP

        shared: DoublePtr = double_at(lowers, h >> 2)
        shared[P_T] = self._tag_level(t, tt, self.floats[self.slots[root + TAG_SLOT] + ALPHA])
        p_f = self._tag_level(f, self._child(f, BY_TAG, tag, EVENT), shared[P_T])
        shared[P_S] = self._tag_level(s, st, p_f)
        shared[Q_T] = self._state_level(tt, ts, self.floats[root + ALPHA])
        shared[Q_S] = self._state_level(st, ss, shared[Q_T])

    def _complete_triples(self, histories: IntPtr, first: Index, last: Index) -> None:
        slots: IntPtr = self.slots
        i: Index
        for i in range(first, last):
            h = STRIDE * i
            old, root = histories[h + SOURCE], histories[h + S]
            tag, state = slots[root + TAG], slots[root + STATE]
            self._ask_for_child(histories[old + TT], BY_TAG, tag, HISTORY)
            self._ask_for_child(histories[old + ST], BY_TAG, tag, HISTORY)
            self._ask_for_child(histories[old + TT], BY_STATE, state, HISTORY)
            self._ask_for_child(histories[old + SS], BY_STATE, state, HISTORY)
        for i in range(first, last):
            h = STRIDE * i
            old, root = histories[h + SOURCE], histories[h + S]
            tag, state = slots[root + TAG], slots[root + STATE]
            histories[h + TTT] = ttt = self._child(histories[old + TT], BY_TAG, tag, HISTORY)
            histories[h + STT] = self._child(histories[old + ST], BY_TAG, tag, HISTORY)
            histories[h + TTS] = self._child(histories[old + TT], BY_STATE, state, HISTORY)
            histories[h + SSS] = self._child(histories[old + SS], BY_STATE, state, HISTORY)
            histories[h + SXX] = UNSEEN if ttt == UNSEEN else histories[old + SX] - SKIP + SKIP_TWO

    def remembers(self, histories: IntPtr, h: Index, state: Index, length: Index) -> cython.bint:
        """Whether the next history keeps `length` states, 2 or 3: training saw their tags so."""
        tags = self.slots[histories[h + S] + TAG_SLOT] if length == 2 else histories[h + TT]
        tag = self.slots[self.roots + ROOT * state + TAG]
        return self._child(tags, BY_TAG, tag, HISTORY) != UNSEEN


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _middle(order: Index) -> Index:
    """The width of a slot of "ttt", "stt" or "sss", which only order 4 has as histories."""
    return EVENT if order == 3 else HISTORY
