# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True
"""A sentence's lattice at order 3 or 4, whose nodes are histories, with bounded work per token.

    candidates    a₁ a₂ | b₁ b₂               | c
    order 3       a₁ a₂ | a₁b₁ a₂b₁ a₁b₂ a₂b₂ | b₁c b₂c

`HistoryLinker` builds only the histories that the sentence can reach. One whose tags training never
saw in a row forgets its oldest state, and so merges with others; that is part of the model. A long
run of unknown words still has far too many histories. In such a sentence each column keeps only its
likeliest. That removes paths and changes no weight, so a probability can only fall.

`Lookups` weighs the edges, from the trie that `trie.py` describes. The trie is far larger than the
cache, so each step is done for many nodes or edges at once, and prefetches their slots.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import take_logs
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, if_equal
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    FloatPtr,
    IntPtr,
    double_at,
    double_pointer,
    float_pointer,
    int_at,
    int_pointer,
    prefetch_int,
)
from cython.cimports.tagger.models.mapping import MappedFile
from cython.cimports.tagger.trellis.viterbi import best_step
from cython.cimports.tagger.trellis.workspace import Linker, Workspace

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.mapping import file_of

# A budget is a number of edges for a sentence, counted as if no histories merged: so many, and so
# many more for each token. A sentence within the first is linked exactly, and any other is thinned
# to the second. The first are far above what ordinary text needs; the second, 10 times its average.
SHORTLIST_BUDGETS = (100_000, 100), (3_000, 60)
FULL_BUDGETS = {3: ((500_000, 1_000), (30_000, 1_000)), 4: ((8_000_000, 5_000), (60_000, 2_000))}
MOST_EDGES = cython.declare(cython.double, 40e6)  # in any budget, which bounds the memory
FEWEST_KEPT = cython.declare(cython.const[cython.int], 4)  # histories in a thinned column
NARROW = cython.declare(cython.const[cython.int], 48)  # edges: too few to be worth merging
BATCH = cython.declare(cython.const[cython.int], 512)  # edges that may wait to be weighed
AHEAD = cython.declare(cython.const[cython.int], 16)  # edges; enough to hide a trip to memory

# Thinning sorts nodes into bins by how far their score is behind the best.
BINS = cython.declare(cython.const[cython.int], 256)
BINS_PER_NAT = cython.declare(cython.const[cython.int], 8)

# The words of a slot after its first, which has its column. `trie.py` says which slots have each.
GAMMA = cython.declare(cython.const[cython.int], 1)
NEXT = cython.declare(
    cython.const[cython.int], 2
)  # the row of a history's next tags, or of a context's states
LONGER = cython.declare(
    cython.const[cython.int], 3
)  # a row of the histories that see more than this one
ALSO_LONGER = cython.declare(cython.const[cython.int], 4)  # another
UNSEEN = cython.declare(
    cython.const[cython.int], 0
)  # the slot, and the base, of whatever training never saw

# A state's record fills a cache line. It begins like a slot, for the history of that state alone.
RECORD_FIELDS = (
    "state", "s gamma", "s next", "ts", "st", "tag", "place", "state share",
    "f gamma", "f next", "s- next", "s-- next", "", "", "", "",
)  # fmt: skip
RECORD = cython.declare(cython.const[cython.int], 16)
ITS_STATE = cython.declare(cython.const[cython.int], 0)  # itself, or the original of a copied state
ITS_TAG = cython.declare(cython.const[cython.int], 5)
ITS_PLACE = cython.declare(cython.const[cython.int], 6)  # among the states of its tag
STATE_SHARE = cython.declare(cython.const[cython.int], 7)
FORM_GAMMA = cython.declare(cython.const[cython.int], 8)
FORM_NEXT = cython.declare(cython.const[cython.int], 9)
SKIP_NEXT = cython.declare(cython.const[cython.int], 10)
SKIP_TWO_NEXT = cython.declare(cython.const[cython.int], 11)
TAG_RECORD_FIELDS = "tag share", "t gamma", "t next", "tt"
TAG_RECORD = cython.declare(cython.const[cython.int], 4)
TAG_SHARE = cython.declare(cython.const[cython.int], 0)

# A node's history, as its edges need it: whole numbers at a place h in `histories`.
STRIDE = cython.declare(cython.const[cython.int], 24)
TAG = cython.declare(cython.const[cython.int], 0)  # of its newest state
STATE = cython.declare(cython.const[cython.int], 1)  # its newest, or the original of that
PLACE = cython.declare(cython.const[cython.int], 2)
PREVIOUS = cython.declare(cython.const[cython.int], 3)  # the state before that
SOURCE = cython.declare(cython.const[cython.int], 4)  # the place of the history that it follows
KEEPS_TWO = cython.declare(cython.const[cython.int], 5)  # whether it remembers its previous state
CANDIDATE = cython.declare(cython.const[cython.int], 6)  # that its newest state came from
PREVIOUS_CANDIDATE = cython.declare(cython.const[cython.int], 7)
# The base of its row of next tags, by pattern, with X for "-".
TT = cython.declare(cython.const[cython.int], 8)
ST = cython.declare(cython.const[cython.int], 9)
TS = cython.declare(cython.const[cython.int], 10)
SS = cython.declare(cython.const[cython.int], 11)
SX = cython.declare(cython.const[cython.int], 12)
TTT = cython.declare(cython.const[cython.int], 13)
STT = cython.declare(cython.const[cython.int], 14)
TTS = cython.declare(cython.const[cython.int], 15)
SSS = cython.declare(cython.const[cython.int], 16)
SXX = cython.declare(cython.const[cython.int], 17)

# Its other numbers, at h / 2 in `weights`. First comes γ of its next tags, by pattern.
TT_GAMMA = cython.declare(cython.const[cython.int], 0)
ST_GAMMA = cython.declare(cython.const[cython.int], 1)
TS_GAMMA = cython.declare(cython.const[cython.int], 2)
SS_GAMMA = cython.declare(cython.const[cython.int], 3)
TTT_GAMMA = cython.declare(cython.const[cython.int], 4)
STT_GAMMA = cython.declare(cython.const[cython.int], 5)
TTS_GAMMA = cython.declare(cython.const[cython.int], 6)
# What the levels that see one state give for its newest. The edges into a node share these.
P_T = cython.declare(cython.const[cython.int], 7)
P_S = cython.declare(cython.const[cython.int], 8)
Q_T = cython.declare(cython.const[cython.int], 9)
Q_S = cython.declare(cython.const[cython.int], 10)


@cython.final
@cython.cclass
class Lookups:
    """Reads a trie, for any number of threads. Its methods take the places of histories."""

    order: Index
    owned: tuple  # keeps alive what the pointers point into
    file: MappedFile  # that the slots lie in, or None
    slots: IntPtr
    slot_floats: FloatPtr
    records: IntPtr
    record_floats: FloatPtr
    tag_records: IntPtr
    tag_floats: FloatPtr
    ratios: FloatPtr  # by code; or by slot, if `is_exact`
    is_exact: cython.bint
    last_base: Index
    # The weight that a level gives to each of the two below it.
    ts_s: cython.double
    ts_st: cython.double
    tts_ss: cython.double
    tts_stt: cython.double
    ss_s: cython.double
    ss_skip: cython.double
    sss_ss: cython.double
    sss_skip: cython.double

    def __init__(self, trie: Any, ratios: Array) -> None:
        self.order, self.last_base, self.file = trie.order, trie.last_base, file_of(trie.slots)
        self.owned, self.is_exact = (trie, ratios), trie.exact_ratios is not None
        self.ratios = float_pointer(trie.exact_ratios if self.is_exact else ratios)
        self.slots, self.slot_floats = int_pointer(trie.slots), float_pointer(trie.slots.view("f"))
        self.records, self.tag_records = int_pointer(trie.records), int_pointer(trie.tag_records)
        self.record_floats = float_pointer(trie.records.view("f"))
        self.tag_floats = float_pointer(trie.tag_records.view("f"))
        weights = trie.mixtures
        if self.order == 3:
            self.ts_s, self.ts_st, self.ss_s, self.ss_skip = weights
        else:
            self.ts_s, self.ts_st, self.tts_ss, self.tts_stt = weights[:4]
            self.ss_s, self.ss_skip, self.sss_ss, self.sss_skip = weights[4:]

    # Edges.

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _probability(
        self, order: Index, old: IntPtr, gammas: DoublePtr, new: IntPtr, shared: DoublePtr
    ) -> cython.double:
        """P(the newest state of the `new` history | the `old` history).

        A `p` is the probability of its tag, and a `q` of the state given its tag. Each is named for
        its level's pattern.
        """
        tag: Index = new[TAG]
        place: Index = new[PLACE]

        # The levels that see two states.
        context: Index = self._find(old[SS], tag, 3)
        p_tt = gammas[TT_GAMMA] * (self._event(old[TT], tag) + shared[P_T])
        p_st = gammas[ST_GAMMA] * (self._event(old[ST], tag) + p_tt)
        lower = self.ts_s * shared[P_S] + self.ts_st * p_st
        p_ts = gammas[TS_GAMMA] * (self._event(old[TS], tag) + lower)
        p_ss = gammas[SS_GAMMA] * (self._ratio(context) + p_ts)
        q_skip = self._state_level(self._find(old[SX], tag, 3), place, shared[Q_T])
        q_ss = self._state_level(context, place, self.ss_s * shared[Q_S] + self.ss_skip * q_skip)
        if order == 3:
            return p_ss * q_ss

        # The levels that see three.
        p_ttt = gammas[TTT_GAMMA] * (self._event(old[TTT], tag) + p_tt)
        p_stt = gammas[STT_GAMMA] * (self._event(old[STT], tag) + p_ttt)
        lower = self.tts_ss * p_ss + self.tts_stt * p_stt
        p_tts = gammas[TTS_GAMMA] * (self._event(old[TTS], tag) + lower)
        q_skip = self._state_level(self._find(old[SXX], tag, 3), place, shared[Q_T])
        lower = self.sss_ss * q_ss + self.sss_skip * q_skip
        return p_tts * self._state_level(self._find(old[SSS], tag, 3), place, lower)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _prefetch_edge(self, order: Index, old: IntPtr, tag: Index) -> cython.void:
        self._prefetch(old[TT], tag, 1)
        self._prefetch(old[ST], tag, 1)
        self._prefetch(old[TS], tag, 1)
        self._prefetch(old[SS], tag, 3)
        self._prefetch(old[SX], tag, 3)
        if order == 4:
            self._prefetch(old[TTT], tag, 1)
            self._prefetch(old[STT], tag, 1)
            self._prefetch(old[TTS], tag, 1)
            self._prefetch(old[SSS], tag, 3)
            self._prefetch(old[SXX], tag, 3)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _prefetch_edge_states(self, order: Index, old: IntPtr, new: IntPtr) -> cython.void:
        """Prefetch from the rows of states, whose bases are in what `_prefetch_edge` fetched."""
        self._prefetch_state(old[SS], new)
        self._prefetch_state(old[SX], new)
        if order == 4:
            self._prefetch_state(old[SSS], new)
            self._prefetch_state(old[SXX], new)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _prefetch_state(self, tags: Index, new: IntPtr) -> cython.void:
        """Prefetch the event of a history's newest state, by way of a row of next tags."""
        self._prefetch(self.slots[self._find(tags, new[TAG], 3) + NEXT], new[PLACE], 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(
        self, histories: IntPtr, weights: DoublePtr, edges: IntPtr, count: Index, out: DoublePtr
    ) -> cython.void:
        """Write the probability of some edges, each the places of two complete histories."""
        if self.order == 3:  # given a constant, the compiler makes a leaner loop for each order
            self._weigh(3, histories, weights, edges, count, out)
        else:
            self._weigh(4, histories, weights, edges, count, out)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh(
        self,
        order: Index,
        histories: IntPtr,
        weights: DoublePtr,
        edges: IntPtr,
        count: Index,
        out: DoublePtr,
    ) -> cython.void:
        i: Index
        for i in range(-2 * AHEAD, count):
            later: Index = 2 * (i + 2 * AHEAD)
            if later < 2 * count:
                tag: Index = histories[edges[later + 1] + TAG]
                self._prefetch_edge(order, int_at(histories, edges[later]), tag)
            later = 2 * (i + AHEAD)
            if 0 <= later < 2 * count:
                self._prefetch_edge_states(
                    order, int_at(histories, edges[later]), int_at(histories, edges[later + 1])
                )
            if i < 0:
                continue
            old: IntPtr = int_at(histories, edges[2 * i])
            new: IntPtr = int_at(histories, edges[2 * i + 1])
            shared: DoublePtr = double_at(weights, edges[2 * i + 1] >> 1)
            if old[STATE] != new[PREVIOUS]:  # the node has forgotten this state, or is the end
                new[PREVIOUS] = old[STATE]
                self._share(new, shared)
            found = self._probability(
                order, old, double_at(weights, edges[2 * i] >> 1), new, shared
            )
            out[i] = found if 1e-300 < found < 2.0 else 1e-300  # as a damaged slot may make it

    # Histories.

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begin(self, histories: IntPtr, weights: DoublePtr, state: Index) -> cython.void:
        """Write at place 0 the history of one state, before which nothing is known."""
        i: Index
        for i in range(STRIDE):
            histories[i] = UNSEEN
        for i in range(P_T):
            weights[i] = 1.0
        histories[TAG] = self.records[RECORD * state + ITS_TAG]
        histories[PLACE] = self.records[RECORD * state + ITS_PLACE]
        histories[STATE] = self.records[RECORD * state + ITS_STATE]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def prefetch_records(self, states: IntPtr, count: Index) -> cython.void:
        i: Index
        for i in range(count):
            prefetch_int(self.records, RECORD * states[i])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def append(self, histories: IntPtr, h: Index, state: Index, to: Index) -> cython.void:
        """Begin at `to` the history that follows when a state is added. `complete` ends it.

        Its slots are prefetched here, so that they come while the caller goes on with other work.
        """
        newest: IntPtr = int_at(self.records, RECORD * state)
        tag: Index = newest[ITS_TAG]
        histories[to + TAG], histories[to + STATE] = tag, newest[ITS_STATE]
        histories[to + PLACE] = newest[ITS_PLACE]
        histories[to + PREVIOUS], histories[to + SOURCE] = histories[h + STATE], h

        before: IntPtr = int_at(self.records, RECORD * histories[h + STATE])
        self._prefetch(newest[LONGER], before[ITS_TAG], self.order + 1)
        self._prefetch(before[ALSO_LONGER], tag, 3)
        self._prefetch(before[FORM_NEXT], tag, 1)
        self._prefetch(before[NEXT], tag, 3)
        self._prefetch(self.tag_records[TAG_RECORD * before[ITS_TAG] + NEXT], tag, 3)
        self._prefetch(self.tag_records[TAG_RECORD * tag + LONGER], before[ITS_TAG], self.order)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def complete(
        self, histories: IntPtr, weights: DoublePtr, first: Index, last: Index
    ) -> cython.void:
        """Find the rows of the histories numbered from `first` to `last`."""
        i: Index
        depth: Index
        for depth in range(2, self.order):
            for i in range(first, last):
                new: IntPtr = int_at(histories, STRIDE * i)
                self._prefetch_rows(new, int_at(histories, new[SOURCE]), depth)
        for i in range(first, last):
            new = int_at(histories, STRIDE * i)
            gammas: DoublePtr = double_at(weights, STRIDE // 2 * i)
            self._share(new, gammas)
            self._find_rows(new, gammas, int_at(histories, new[SOURCE]))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _prefetch_rows(self, new: IntPtr, old: IntPtr, depth: Index) -> cython.void:
        """Prefetch the slots that `_share` and `_find_rows` reach in their second or third step."""
        ts: Index = self._find(self.records[RECORD * new[STATE] + LONGER], old[TAG], self.order + 1)
        if depth == 2:
            self._prefetch(self.slots[ts + LONGER], old[PLACE], self.order)
            self._prefetch_state(self.records[RECORD * old[STATE] + NEXT], new)
            self._prefetch_state(self.tag_records[TAG_RECORD * old[TAG] + NEXT], new)
        if self.order == 3:
            return
        oldest: IntPtr = int_at(self.records, RECORD * old[PREVIOUS])
        triples: Index = self._base(self._find_tt(new[TAG], old[TAG]) + LONGER)
        if depth == 2:
            self._prefetch(triples, oldest[ITS_TAG], 4)
            self._prefetch(self.slots[ts + ALSO_LONGER], oldest[ITS_TAG], 3)
        else:
            ttt: Index = self._find(triples, oldest[ITS_TAG], 4)
            ss: Index = self._find(self._base(ts + LONGER), old[PLACE], 4)
            self._prefetch(self.slots[ttt + LONGER], oldest[ITS_PLACE], 3)
            self._prefetch(self.slots[ss + LONGER], old[PREVIOUS], 3)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _share(self, new: IntPtr, shared: DoublePtr) -> cython.void:
        """Work out what the levels that see one state give for a history's newest."""
        tag: Index = new[TAG]
        s: Index = RECORD * new[PREVIOUS]
        t: Index = TAG_RECORD * self.records[s + ITS_TAG]
        after_tag: Index = self._find(self.tag_records[t + NEXT], tag, 3)
        after_state: Index = self._find(self.records[s + NEXT], tag, 3)
        lower: cython.double = self.tag_floats[TAG_RECORD * tag + TAG_SHARE]
        shared[P_T] = self.tag_floats[t + GAMMA] * (self._ratio(after_tag) + lower)
        lower = self._event(self.records[s + FORM_NEXT], tag) + shared[P_T]
        lower *= self.record_floats[s + FORM_GAMMA]
        shared[P_S] = self.record_floats[s + GAMMA] * (self._ratio(after_state) + lower)
        lower = self.record_floats[RECORD * new[STATE] + STATE_SHARE]
        shared[Q_T] = self._state_level(after_tag, new[PLACE], lower)
        shared[Q_S] = self._state_level(after_state, new[PLACE], shared[Q_T])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _find_rows(self, new: IntPtr, gammas: DoublePtr, old: IntPtr) -> cython.void:
        """Find a history's slot under each longer pattern, by the ways that `PARENTS` lists."""
        before: IntPtr = int_at(self.records, RECORD * old[STATE])
        tt: Index = self._find_tt(new[TAG], old[TAG])
        st: Index = self._find(before[ALSO_LONGER], new[TAG], 3)
        ts: Index = self._find(self.records[RECORD * new[STATE] + LONGER], old[TAG], self.order + 1)
        ss: Index = self._find(self._base(ts + LONGER), old[PLACE], self.order)
        new[KEEPS_TWO] = tt != UNSEEN
        new[TT], gammas[TT_GAMMA] = self._base(tt + NEXT), self.slot_floats[tt + GAMMA]
        new[ST], gammas[ST_GAMMA] = self._base(st + NEXT), self.slot_floats[st + GAMMA]
        new[TS], gammas[TS_GAMMA] = self._base(ts + NEXT), self.slot_floats[ts + GAMMA]
        new[SS], gammas[SS_GAMMA] = self._base(ss + NEXT), self.slot_floats[ss + GAMMA]
        new[SX] = if_equal(tt, UNSEEN, UNSEEN, before[SKIP_NEXT])
        if self.order == 3:
            return

        if not old[KEEPS_TWO]:
            tt = ts = ss = UNSEEN
        oldest: IntPtr = int_at(self.records, RECORD * old[PREVIOUS])
        ttt: Index = self._find(self._base(tt + LONGER), oldest[ITS_TAG], 4)
        stt: Index = self._find(self._base(ttt + LONGER), oldest[ITS_PLACE], 3)
        tts: Index = self._find(self._base(ts + ALSO_LONGER), oldest[ITS_TAG], 3)
        sss: Index = self._find(self._base(ss + LONGER), old[PREVIOUS], 3)
        new[TTT], gammas[TTT_GAMMA] = self._base(ttt + NEXT), self.slot_floats[ttt + GAMMA]
        new[STT], gammas[STT_GAMMA] = self._base(stt + NEXT), self.slot_floats[stt + GAMMA]
        new[TTS], gammas[TTS_GAMMA] = self._base(tts + NEXT), self.slot_floats[tts + GAMMA]
        new[SSS] = self._base(sss + NEXT)
        new[SXX] = if_equal(ttt, UNSEEN, UNSEEN, oldest[SKIP_TWO_NEXT])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _find_tt(self, tag: Index, older_tag: Index) -> Index:
        return self._find(self.tag_records[TAG_RECORD * tag + LONGER], older_tag, self.order)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def remembers(self, old: IntPtr, state: Index, length: Index) -> cython.bint:
        """Whether the next history keeps `length` states, 2 or 3: training saw their tags so."""
        tt: Index = self._find_tt(self.records[RECORD * state + ITS_TAG], old[TAG])
        if length == 2:
            return tt != UNSEEN
        oldest_tag: Index = self.records[RECORD * old[PREVIOUS] + ITS_TAG]
        return old[KEEPS_TWO] and self._find(self._base(tt + LONGER), oldest_tag, 4) != UNSEEN

    # Slots.

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _find(self, base: Index, column: Index, width: Index) -> Index:
        """The slot of a row's entry, or UNSEEN, with no branch to mispredict.

        No two rows have one base, so a slot that holds this column here is this row's.
        """
        slot: Index = base + width * column
        return if_equal(column + 1, self.slots[slot] >> 8, slot, UNSEEN)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _prefetch(self, base: Index, column: Index, width: Index) -> cython.void:
        """Prefetch a row's entry. This is safe for any base, since it reads nothing."""
        prefetch_int(self.slots, base + width * column)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _base(self, place: Index) -> Index:
        """The base that a slot holds, made safe to use even if the slot is damaged."""
        return min(self.slots[place] & 0x7FFFFFFF, self.last_base)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _ratio(self, slot: Index) -> cython.double:
        return self.ratios[slot if self.is_exact else self.slots[slot] & 255]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _event(self, base: Index, column: Index) -> cython.double:
        """The ratio of an outcome in a row of events."""
        return self._ratio(self._find(base, column, 1))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _state_level(self, context: Index, place: Index, lower: cython.double) -> cython.double:
        """P(a state | its tag and a history), from the slot of those two and the state's place."""
        ratio = self._event(self._base(context + NEXT), place)
        return self.slot_floats[context + GAMMA] * (ratio + lower)


@cython.final
@cython.cclass
class HistoryLinker(Linker):
    """One thread's. It holds the histories of a window of nodes, from `first_node` on."""

    lookups: Lookups
    length: Index  # of a whole history
    exact_fixed: cython.double
    exact_per_token: cython.double
    thinned_fixed: cython.double
    thinned_per_token: cython.double

    arrays: dict  # keeps alive what the pointers point into
    room: Index  # for nodes in the window, and for edges that wait
    histories: IntPtr  # by node of the window
    weights: DoublePtr  # likewise
    waiting: IntPtr  # for each edge from `first_waiting` on: the histories at its two ends
    merging: IntPtr  # a stack of the sources of nodes that forget
    bins: IntPtr
    first_node: Index
    first_waiting: Index
    first_incomplete: Index  # node whose history's slots are yet to be found
    node_count: Index
    merges: cython.bint  # whether the column being built does
    before: Index  # the first node of the column before the one being built

    def __init__(self, lookups: Lookups, shortlist: bool) -> None:
        exact, thinned = SHORTLIST_BUDGETS if shortlist else FULL_BUDGETS[lookups.order]
        super().__init__(Workspace(), Workspace())
        self.lookups, self.length = lookups, lookups.order - 1
        self.exact_fixed, self.exact_per_token = exact
        self.thinned_fixed, self.thinned_per_token = thinned
        self.arrays = {"bins": np.empty(BINS, np.int32)}
        self.bins = int_pointer(self.arrays["bins"])
        self._grow(2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def link(self) -> cython.int:
        count: Index = self.candidates.column_count
        most: Index = self._most_histories()
        self._start(count)
        column: Index
        candidate: Index
        for column in range(1, count):
            first: Index = self.node_count
            self.before, self.lattice.columns[column] = self.lattice.columns[column - 1], first
            start: Index = self.candidates.columns[column]
            end: Index = self.candidates.columns[column + 1]
            edges: Index = (first - self.before) * (end - start)
            self._reserve(edges)
            self.merges = edges > NARROW
            if self.merges:
                self._complete()
            # The end of the sentence is one node, whatever came before it.
            is_end: cython.bint = column == count - 1
            for candidate in range(start, end):
                self._extend(self.before, first, candidate, self.length if is_end else 1, 0)
            if most or is_end or self.lattice.edge_count - self.first_waiting > BATCH:
                self._weigh_waiting()
                if most:
                    self._thin(first, most)
                self._move_window(first)
        self.lattice.columns[count] = self.node_count
        return 0 if self.lookups.file is None else self.lookups.file.check()

    def following(self, history: IntArray, states: IntArray, result: FloatArray) -> None:
        """Write P(state | history) for each state, as `HigherOrder.following` defines it."""
        given: IntPtr = int_pointer(history)
        wanted: IntPtr = int_pointer(states)
        out: DoublePtr = double_pointer(result)
        self._begin(given[0])
        i: Index
        for i in range(1, len(history)):
            self._step(given[i])
            self._copy(1, 0)
        self.waiting[0], self.waiting[1] = 0, STRIDE
        for i in range(len(states)):
            self._step(wanted[i])
            self.lookups.weigh(self.histories, self.weights, self.waiting, 1, double_at(out, i))
        if self.lookups.file is not None:
            self.lookups.file.check()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _begin(self, state: Index) -> cython.void:
        """Make the first history that of one state, or if it is 0 that of a sentence's start."""
        self.lookups.begin(self.histories, self.weights, state)
        _: Index
        for _ in range(self.length - 1 if state == 0 else 0):
            self._step(0)
            self._copy(1, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _step(self, state: Index) -> cython.void:
        """Make the second history that which follows the first."""
        self.lookups.append(self.histories, 0, state, STRIDE)
        self.lookups.complete(self.histories, self.weights, 1, 2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _start(self, columns: Index) -> cython.int:
        """Begin with the one node that stands before the first word."""
        self.lattice.reserve(columns, 1, 0)
        self.lattice.column_count, self.lattice.edge_count = columns, 0
        self.lattice.approximate = False
        self.lattice.columns[0] = self.lattice.states[0] = 0
        self.lattice.first_edges[0] = self.lattice.last_edges[0] = 0
        self.lattice.log_emissions[0] = self.lattice.log_deltas[0] = 0.0
        candidates: Index = min(self.candidates.columns[columns], BATCH)
        self.lookups.prefetch_records(self.candidates.states, candidates)
        self._begin(0)
        self.histories[CANDIDATE] = self.histories[PREVIOUS_CANDIDATE] = 0
        self.first_node = self.first_waiting = 0
        self.node_count = self.first_incomplete = 1
        return 0

    # Building a column.

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _extend(
        self, first: Index, last: Index, candidate: Index, length: Index, bottom: Index
    ) -> cython.void:
        """Add the nodes that follow when a candidate comes after nodes `first` to `last`.

        Those agree on their newest `length - 1` states, so the new ones agree on `length`. The
        stack of sources is free from `bottom` up.
        """
        source: Index
        if length == self.length:
            self._add_node(first, candidate)
            for source in range(first, last):
                self._add_edge(source)
            return
        state: Index = self.candidates.states[candidate]
        top: Index = bottom
        while first < last:
            field: Index = CANDIDATE if length == 1 else PREVIOUS_CANDIDATE
            end: Index = self._end_of_run(first, last, field)
            old: IntPtr = int_at(self.histories, self._place(first))
            if not self.merges or self.lookups.remembers(old, state, length + 1):
                self._extend(first, end, candidate, length + 1, top)
            else:
                for source in range(first, end):
                    self.merging[top] = source
                    top += 1
            first = end
        if top > bottom:
            self._add_node(self.merging[bottom], candidate)
            for source in range(bottom, top):
                self._add_edge(self.merging[source])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _end_of_run(self, first: Index, last: Index, field: Index) -> Index:
        """The first node after `first` whose history differs in a field; at most `last`."""
        value: Index = self.histories[self._place(first) + field]
        end: Index = first + 1
        while end < last and self.histories[self._place(end) + field] == value:
            end += 1
        return end

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_node(self, source: Index, candidate: Index) -> cython.void:
        node: Index = self.node_count
        state: Index = self.candidates.states[candidate]
        self.node_count += 1
        self.lattice.states[node] = state
        self.lattice.log_emissions[node] = self.candidates.log_emissions[candidate]
        self.lattice.first_edges[node] = self.lattice.edge_count
        old: Index = self._place(source)
        new: Index = self._place(node)
        self.lookups.append(self.histories, old, state, new)
        self.histories[new + PREVIOUS_CANDIDATE] = self.histories[old + CANDIDATE]
        self.histories[new + CANDIDATE] = candidate

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_edge(self, source: Index) -> cython.void:
        """Into the newest node. It is weighed later, with many others."""
        edge: Index = self.lattice.edge_count
        self.lattice.sources[edge] = source - self.before
        self.waiting[2 * (edge - self.first_waiting)] = self._place(source)
        self.waiting[2 * (edge - self.first_waiting) + 1] = self._place(self.node_count - 1)
        self.lattice.last_edges[self.node_count - 1] = self.lattice.edge_count = edge + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _complete(self) -> cython.void:
        first: Index = self.first_incomplete - self.first_node
        self.lookups.complete(
            self.histories, self.weights, first, self.node_count - self.first_node
        )
        self.first_incomplete = self.node_count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh_waiting(self) -> cython.void:
        self._complete()
        first: Index = self.first_waiting
        count: Index = self.lattice.edge_count - first
        out: DoublePtr = double_at(self.lattice.log_transitions, first)
        self.lookups.weigh(self.histories, self.weights, self.waiting, count, out)
        take_logs(out, 0, count)

    # Bounding the work.

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _most_histories(self) -> Index:
        """How many nodes a column may keep within the budget, or 0 if there need be no limit."""
        tokens: Index = self.candidates.column_count - 2
        if self._edges(MOST_EDGES) <= min(
            self.exact_fixed + self.exact_per_token * tokens, MOST_EDGES
        ):
            return 0
        budget: cython.double = min(
            self.thinned_fixed + self.thinned_per_token * tokens, MOST_EDGES
        )
        most: Index = FEWEST_KEPT
        while most < budget and self._edges(most + most // 4) <= budget:
            most += most // 4
        return most

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _edges(self, most: cython.double) -> cython.double:
        """The sentence's edges if no histories merge, and each column keeps at most so many."""
        total: cython.double = 0.0
        newest: cython.double = 1.0  # the widths of the last three columns
        second: cython.double = 1.0
        third: cython.double = 1.0
        column: Index
        for column in range(1, self.candidates.column_count):
            width: cython.double = (
                self.candidates.columns[column + 1] - self.candidates.columns[column]
            )
            total += min(newest * second * (third if self.length == 3 else 1.0), most) * width
            newest, second, third = width, newest, second
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _thin(self, first: Index, most: Index) -> cython.void:
        """Keep only the `most` best nodes of the newest column, which starts at `first`."""
        last: Index = self.node_count
        best_step(self.lattice, self.before, first, last)
        if last - first <= most:
            return
        self.lattice.approximate = True
        scores: DoublePtr = self.lattice.log_deltas
        best: cython.double = IMPOSSIBLE
        node: Index
        for node in range(first, last):
            best = max(best, scores[node])
        for node in range(BINS):
            self.bins[node] = 0
        for node in range(first, last):
            self.bins[_bin(best, scores[node])] += 1
        cut: Index = 0  # the bins before it are kept whole, and it fills the places that are left
        while most > self.bins[cut]:
            most -= self.bins[cut]
            cut += 1
        self.node_count, self.lattice.edge_count = first, self.lattice.first_edges[first]
        for node in range(first, last):
            behind: Index = _bin(best, scores[node])
            if behind < cut or (behind == cut and most > 0):
                most -= behind == cut
                self._keep(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _keep(self, node: Index) -> cython.void:
        """Move a node and its edges down, to follow those that have been kept so far."""
        kept: Index = self.node_count
        to: Index = self.lattice.edge_count
        first: Index = self.lattice.first_edges[node]
        count: Index = self.lattice.last_edges[node] - first
        i: Index
        for i in range(count):
            self.lattice.sources[to + i] = self.lattice.sources[first + i]
            self.lattice.log_transitions[to + i] = self.lattice.log_transitions[first + i]
        self.lattice.states[kept] = self.lattice.states[node]
        self.lattice.log_emissions[kept] = self.lattice.log_emissions[node]
        self.lattice.log_deltas[kept] = self.lattice.log_deltas[node]
        self.lattice.first_edges[kept], self.lattice.last_edges[kept] = to, to + count
        self._copy(node - self.first_node, kept - self.first_node)
        self.node_count, self.lattice.edge_count = kept + 1, to + count

    # The window.

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _place(self, node: Index) -> Index:
        """Where a node's history starts."""
        return STRIDE * (node - self.first_node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _move_window(self, first: Index) -> cython.void:
        """Let it start at the newest column, since no edge waits for an older history."""
        node: Index
        for node in range(first, self.node_count):
            self._copy(node - self.first_node, node - first)
        self.first_node, self.first_waiting = first, self.lattice.edge_count
        self.first_incomplete = self.node_count

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _copy(self, old: Index, new: Index) -> cython.void:
        i: Index
        for i in range(STRIDE):
            self.histories[STRIDE * new + i] = self.histories[STRIDE * old + i]
        for i in range(STRIDE // 2):
            self.weights[STRIDE // 2 * new + i] = self.weights[STRIDE // 2 * old + i]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _reserve(self, edges: Index) -> cython.int:
        """Make room for a column with so many edges, and so at most as many nodes."""
        self.lattice.reserve(0, self.node_count + edges, self.lattice.edge_count + edges)
        needed: Index = edges + max(self.node_count - self.first_node, BATCH)
        if needed > self.room:
            with cython.gil:
                self._grow(2 * needed)
        return 0

    def _grow(self, room: Index) -> None:
        self.room = room
        self.histories = int_pointer(self._resized("histories", room * STRIDE, "i"))
        self.weights = double_pointer(self._resized("weights", room * STRIDE // 2, "d"))
        self.waiting = int_pointer(self._resized("waiting", room * 2, "i"))
        self.merging = int_pointer(self._resized("merging", room, "i"))

    def _resized(self, name: str, size: int, dtype: str) -> Array:
        new = np.empty(size, dtype)
        old = self.arrays.get(name, new[:0])
        new[: len(old)] = old
        self.arrays[name] = new
        return new


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bin(best: cython.double, score: cython.double) -> Index:
    behind: cython.double = (best - score) * BINS_PER_NAT
    return cython.cast(cython.int, behind) if behind < BINS - 1 else BINS - 1
