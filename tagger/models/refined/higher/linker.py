# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A sentence's lattice at order 3 or 4, whose nodes are histories, with bounded work per token.

    candidates    a₁ a₂ | b₁ b₂               | c
    order 3       a₁ a₂ | a₁b₁ a₂b₁ a₁b₂ a₂b₂ | b₁c b₂c

Only histories that the sentence can reach are built. One whose tags training never saw in a row
forgets its oldest state, and so merges with others; that is part of the model.

A long run of unknown words still has far too many histories. In such a sentence each column keeps
only its likeliest. That removes paths and changes no weight, so a probability can only fall.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_at,
    double_pointer,
    int_pointer,
)
from cython.cimports.tagger.models.linker import Linker
from cython.cimports.tagger.models.refined.higher.packed import PackedLevels
from cython.cimports.tagger.trellis.workspace import Workspace


class Budget(NamedTuple):
    """A number of edges for a sentence, counted as if no histories merged."""

    fixed: float
    per_token: float


# A sentence within the first budget is linked exactly, and any other is thinned to the second.
# The first are far above what ordinary text needs; the second are about 10 times its average.
SHORTLIST_BUDGETS = Budget(100_000, 100), Budget(3_000, 60)
FULL_BUDGETS = {
    3: (Budget(500_000, 1_000), Budget(30_000, 1_000)),
    4: (Budget(8_000_000, 5_000), Budget(60_000, 2_000)),
}
MOST_EDGES = cython.declare(cython.double, 40e6)  # in any budget, which bounds the memory
FEWEST_KEPT = cython.declare(cython.const[cython.int], 4)  # histories in a thinned column
NARROW = cython.declare(
    cython.const[cython.int], 48
)  # edges: too few for merging to repay its cost
BATCH = cython.declare(cython.const[cython.int], 512)  # edges that may wait to be weighed

# A node's history fills a cache line. After what `PackedLevels` writes, it has the candidates that
# are its newest state and the one before, if it remembers that.
STRIDE = cython.declare(cython.const[cython.int], 16)
NEWEST = cython.declare(cython.const[cython.int], 14)
SECOND_NEWEST = cython.declare(cython.const[cython.int], 15)

# Thinning sorts nodes into bins by how far their score is behind the best.
BINS = cython.declare(cython.const[cython.int], 256)
BINS_PER_NAT = cython.declare(cython.const[cython.int], 8)


@cython.final
@cython.cclass
class HistoryLinker(Linker):
    """One thread's. It holds the histories of a window of nodes, from `first_node` on."""

    levels: PackedLevels
    length: Index  # of a whole history
    exact_fixed: cython.double
    exact_per_token: cython.double
    thinned_fixed: cython.double
    thinned_per_token: cython.double

    arrays: dict  # keeps alive what the pointers point into
    room: Index  # for nodes in the window, and for edges that wait
    histories: IntPtr  # by node of the window
    lowers: DoublePtr  # likewise: what its edges share, until they are weighed
    scores: DoublePtr  # likewise: the weight of the best path to it, when thinning
    waiting: IntPtr  # for each edge from `first_waiting` on: the histories at its two ends
    merging: IntPtr  # a stack of the sources of nodes that forget
    bins: IntPtr
    first_node: Index
    first_waiting: Index
    first_incomplete: Index  # node whose history's slots are yet to be found
    node_count: Index
    merges: cython.bint  # whether the column being built does
    before: Index  # the first node of the column before the one being built

    def __init__(self, levels: PackedLevels, shortlist: bool) -> None:
        exact, thinned = SHORTLIST_BUDGETS if shortlist else FULL_BUDGETS[levels.order]
        super().__init__(Workspace(), Workspace())
        self.levels, self.length = levels, levels.order - 1
        self.exact_fixed, self.exact_per_token = exact
        self.thinned_fixed, self.thinned_per_token = thinned
        self.arrays = {"bins": np.empty(BINS, np.int32)}
        self.bins = int_pointer(self.arrays["bins"])
        self._grow(4 * BATCH)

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
        return 0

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
        self.lattice.log_emissions[0] = self.scores[0] = 0.0
        self.levels.announce(self.candidates.states, min(self.candidates.columns[columns], BATCH))
        self.levels.start(self.histories)
        self.histories[NEWEST] = self.histories[SECOND_NEWEST] = 0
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
            end: Index = self._end_of_run(first, last, NEWEST if length == 1 else SECOND_NEWEST)
            h: Index = self._place(first)
            if not self.merges or self.levels.remembers(self.histories, h, state, length + 1):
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
        self.levels.append(self.histories, old, state, new)
        self.histories[new + SECOND_NEWEST] = self.histories[old + NEWEST]
        self.histories[new + NEWEST] = candidate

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
        self.levels.complete(self.histories, self.lowers, first, self.node_count - self.first_node)
        self.first_incomplete = self.node_count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh_waiting(self) -> cython.void:
        self._complete()
        first: Index = self.first_waiting
        count: Index = self.lattice.edge_count - first
        weights: DoublePtr = double_at(self.lattice.log_transitions, first)
        self.levels.weigh(self.histories, self.lowers, self.waiting, count, weights)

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
        best: cython.double = self._score(first, last)
        if last - first <= most:
            return
        self.lattice.approximate = True
        node: Index
        for node in range(BINS):
            self.bins[node] = 0
        for node in range(first, last):
            self.bins[_bin(best, self.scores[node - self.first_node])] += 1
        cut: Index = 0  # the bins before it are kept whole, and it fills the places that are left
        while most > self.bins[cut]:
            most -= self.bins[cut]
            cut += 1
        self.node_count, self.lattice.edge_count = first, self.lattice.first_edges[first]
        for node in range(first, last):
            behind: Index = _bin(best, self.scores[node - self.first_node])
            if behind < cut or (behind == cut and most > 0):
                most -= behind == cut
                self._keep(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _score(self, first: Index, last: Index) -> cython.double:
        """One step of Viterbi, for the nodes of the newest column. Returns the best score."""
        before: Index = self.before - self.first_node
        best: cython.double = IMPOSSIBLE
        node: Index
        edge: Index
        for node in range(first, last):
            score: cython.double = IMPOSSIBLE
            for edge in range(self.lattice.first_edges[node], self.lattice.last_edges[node]):
                source: Index = before + self.lattice.sources[edge]
                score = max(score, self.scores[source] + self.lattice.log_transitions[edge])
            score += self.lattice.log_emissions[node]
            self.scores[node - self.first_node] = score
            best = max(best, score)
        return best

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
        self.scores[new] = self.scores[old]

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
        widths = {"histories": STRIDE, "lowers": 4, "scores": 1, "waiting": 2, "merging": 1}
        for name, width in widths.items():
            new = np.empty(room * width, np.float64 if name in ("lowers", "scores") else np.int32)
            old = self.arrays.get(name, new[:0])
            new[: len(old)] = old
            self.arrays[name] = new
        self.histories = int_pointer(self.arrays["histories"])
        self.lowers = double_pointer(self.arrays["lowers"])
        self.scores = double_pointer(self.arrays["scores"])
        self.waiting = int_pointer(self.arrays["waiting"])
        self.merging = int_pointer(self.arrays["merging"])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bin(best: cython.double, score: cython.double) -> Index:
    behind: cython.double = (best - score) * BINS_PER_NAT
    return cython.cast(cython.int, behind) if behind < BINS - 1 else BINS - 1
