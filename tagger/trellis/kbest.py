# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The k best paths that print differently, found lazily (Jiménez and Marzal; Huang and Chiang).

Each node keeps a list of *items*: the best paths that reach it, in order. Viterbi gives the first
of each list. A later one is made only when a node in the next column asks for it:

1. Each edge into the node offers one item of its source's list, at first the best.
2. The edge whose offer was taken last moves on to its source's next item, asking for it if need be.
3. The best of the offers, extended by its edge, is the node's next item.

So a further path costs at most one such step per token, whatever k is.

Several states may print as one tag. An item that prints like an earlier one at its node is dropped,
since any path that continued it would be a worse copy of another. So no node needs over k items.
"""

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    IMPOSSIBLE,
    Doubles,
    Hash,
    Index,
    Ints,
    OutDoubles,
    OutHashes,
    OutInts,
    mix,
)

from corpora.tagging import Paths
from tagger.base.arrays import IntArray
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import Best

NONE = cython.declare(cython.const[cython.int], -1)  # no such item
UNASKED = cython.declare(cython.const[cython.int], -2)  # not worked out yet


def k_best(lattice: Lattice, best: Best, tags: IntArray, k: int) -> Paths:
    """Up to k tag sequences for each sentence, weighed by their best paths. `tags` is (nodes,)."""
    depth = min(k, 16)  # items a token; if that room runs out, start again with more
    while (paths := _Search(lattice, best, tags, depth).run(min(k, MAX_SIZE))) is None:
        depth *= 4
    return paths


@cython.final
@cython.cclass
class _Search:
    # The lattice and its best paths.
    boundaries: Ints
    columns: Ints
    log_emissions: Doubles
    first_edges: Ints
    last_edges: Ints
    sources: Ints
    log_transitions: Doubles
    tags: Ints
    log_deltas: Doubles
    back: Ints
    best_log_probs: Doubles
    # By node of the current sentence, counted from `start`. Node n's first item is item n.
    start: Index
    newest: OutInts  # the last item of its list
    offers: OutInts  # where its edges' cursors begin
    taken: OutInts  # the edge, counted from its first, whose offer it took last
    stack: OutInts  # the node in each column that waits for an item
    # By item.
    items: Index  # how many there are
    room: Index  # and how many there may be
    nodes: OutInts
    scores: OutDoubles
    previous: OutInts  # the item that this one extends
    following: OutInts  # the next of its list
    prints: OutHashes  # a 64-bit fingerprint of its tags
    # The item that each edge offers now, and a hash set of the items by node and fingerprint.
    cursors: OutInts
    cursors_used: Index
    seen: OutInts
    mask: Index  # the size of that set, less 1
    depth: Index  # the most paths that there is room for
    tokens: Index

    def __init__(self, lattice: Lattice, best: Best, tags: IntArray, depth: int) -> None:
        self.boundaries = lattice.boundaries.data
        self.columns = lattice.columns.data
        self.log_emissions = lattice.log_emissions.data
        self.first_edges = lattice.first_edges.data
        self.last_edges = lattice.last_edges.data
        self.sources = lattice.sources.data
        self.log_transitions = lattice.log_transitions.data
        self.tags = tags.data
        self.log_deltas = best.log_deltas.data
        self.back = best.back.data
        self.best_log_probs = best.log_probs.data
        self.depth = depth
        self.tokens = lattice.tokens
        nodes = int(np.diff(lattice.columns[lattice.boundaries]).max(initial=0)) + 1
        columns = int(np.diff(lattice.bounds).max(initial=0)) + 2
        if depth * max(2 * columns, lattice.tokens) > MAX_SIZE:
            raise TooLargeError("partial paths", "Ask for fewer paths.")
        items = nodes + 2 * depth * columns
        self.newest = np.empty(nodes, np.int32).data
        self.offers = np.empty(nodes, np.int32).data
        self.taken = np.empty(nodes, np.int32).data
        self.stack = np.empty(columns, np.int32).data
        self.nodes = np.empty(items, np.int32).data
        self.scores = np.empty(items).data
        self.previous = np.empty(items, np.int32).data
        self.following = np.empty(items, np.int32).data
        self.prints = np.empty(items, np.uint64).data
        self.cursors = np.empty(min(depth * nodes, MAX_SIZE), np.int32).data
        self.seen = np.empty(8 * depth * columns, np.int32).data

    def run(self, k: Index) -> Paths | None:
        """The paths, or None if there was too little room for them."""
        sentences: Index = len(self.boundaries) - 1
        result = Paths(
            np.zeros(sentences + 1, np.int32),
            np.empty(self.depth * sentences),
            np.empty(self.depth * self.tokens, np.int32),
        )
        bounds: OutInts = result.bounds.data
        log_probs: OutDoubles = result.log_probs.data
        tags: OutInts = result.tags.data
        paths: Index = 0
        written: Index = 0
        sentence: Index
        token: Index
        with cython.nogil:
            for sentence in range(sentences):
                end: Index = self.boundaries[sentence + 1]
                length: Index = end - self.boundaries[sentence] - 1
                item: Index = self._begin(sentence)
                while item != NONE:
                    if item == UNASKED or paths - bounds[sentence] == self.depth:
                        with cython.gil:
                            return None
                    log_probs[paths] = self.scores[item]
                    paths += 1
                    step: Index = item
                    for token in range(written + length - 1, written - 1, -1):
                        step = self.previous[step]
                        tags[token] = self.tags[self.start + self.nodes[step]]
                    written += length
                    if paths - bounds[sentence] == k:
                        break
                    self._extend(end)
                    item = self.following[item]
                bounds[sentence + 1] = paths
        return Paths(result.bounds, result.log_probs[:paths], result.tags[:written])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _begin(self, sentence: Index) -> Index:
        """Give each node its Viterbi path as a first item, and return the end's."""
        node: Index
        self.start = self.columns[self.boundaries[sentence]]
        self.items = self.columns[self.boundaries[sentence + 1]] + 1 - self.start
        self.cursors_used = 0
        self.scores[0] = 0.0
        self.prints[0] = 1
        self.following[0] = NONE
        for node in range(1, self.items):
            self.nodes[node] = self.newest[node] = node
            self.scores[node] = self.log_deltas[self.start + node]
            self.previous[node] = self.back[self.start + node] - self.start
            self.prints[node] = self._fingerprint(self.previous[node], node)
            self.following[node] = UNASKED
            self.offers[node] = NONE
        self.scores[self.items - 1] = self.best_log_probs[sentence]
        # The hash set is a power of two in size, and never more than a quarter full.
        columns: Index = self.boundaries[sentence + 1] - self.boundaries[sentence]
        size: Index = 1
        while size < 4 * self.depth * columns:
            size *= 2
        for node in range(size):
            self.seen[node] = NONE
        self.mask, self.room = size - 1, self.items + size // 4
        return self.items - 1 if self.scores[self.items - 1] > IMPOSSIBLE else NONE

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _extend(self, end: Index) -> cython.void:
        """Add an item to the list of the sentence's end, or close it. Stops when out of room."""
        waiting: Index = 0
        self.stack[0] = self.columns[end] - self.start
        while waiting >= 0 and self.items < self.room:
            node: Index = self.stack[waiting]
            if self.offers[node] == NONE and not self._offer_firsts(node, end - waiting):
                return
            cursor: Index = self.offers[node] + self.taken[node]
            spent: Index = self.cursors[cursor]
            if self.following[spent] == UNASKED:  # ask the source, and come back to this node
                waiting += 1
                self.stack[waiting] = self.nodes[spent]
                continue
            self.cursors[cursor] = self.following[spent]

            score: cython.double = self._take_best_offer(node)
            if score == IMPOSSIBLE:  # the node has no more items
                self.following[self.newest[node]] = NONE
                waiting -= 1
            elif self._append(node, self.cursors[self.offers[node] + self.taken[node]], score):
                waiting -= 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _offer_firsts(self, node: Index, column: Index) -> cython.bint:
        """Let each edge into a node offer its source's first item. False if out of room."""
        i: Index
        first: Index = self.first_edges[self.start + node]
        degree: Index = self.last_edges[self.start + node] - first
        if self.cursors_used + degree > len(self.cursors):
            return False
        self.offers[node] = self.cursors_used
        for i in range(degree):
            source: Index = self.columns[column - 1] - self.start + self.sources[first + i]
            self.cursors[self.cursors_used + i] = source
            if source == self.previous[node]:  # Viterbi took this one
                self.taken[node] = i
        self.cursors_used += degree
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _take_best_offer(self, node: Index) -> cython.double:
        """Set `taken` to the edge with the best offer, and return its score with the edge's."""
        i: Index
        first: Index = self.first_edges[self.start + node]
        best: cython.double = IMPOSSIBLE
        taken: Index = 0
        for i in range(self.last_edges[self.start + node] - first):
            offer: Index = self.cursors[self.offers[node] + i]
            if offer != NONE:
                score: cython.double = self.scores[offer] + self.log_transitions[first + i]
                taken = i if score > best else taken
                best = max(best, score)
        self.taken[node] = taken
        return best

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _fingerprint(self, previous: Index, node: Index) -> Hash:
        """The fingerprint of an item's tags, followed by a node's."""
        return mix(self.prints[previous], self.tags[self.start + node] + 2)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _append(self, node: Index, previous: Index, score: cython.double) -> cython.bint:
        """Add an item to a node's list, unless one there prints the same."""
        fingerprint: Hash = self._fingerprint(previous, node)
        if fingerprint == self.prints[node]:
            return False
        slot: Index = mix(fingerprint, node) & self.mask
        while self.seen[slot] != NONE:
            if self.prints[self.seen[slot]] == fingerprint and self.nodes[self.seen[slot]] == node:
                return False
            slot = (slot + 1) & self.mask
        item: Index = self.items
        self.items += 1
        self.seen[slot] = self.following[self.newest[node]] = item
        self.newest[node] = item
        self.nodes[item] = node
        self.scores[item] = score + self.log_emissions[self.start + node]
        self.previous[item] = previous
        self.following[item] = UNASKED
        self.prints[item] = fingerprint
        return True
