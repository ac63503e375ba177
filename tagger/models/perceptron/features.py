# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""φ, the features of a lattice's nodes and edges, and the sum w · φ.

A feature pairs a context with a class, which is a tag or a label. Its weight lies in one table, at

    slot = (the context's hash XOR the class's number) AND mask

The commonest classes have the numbers under 64, so a token's finalists find their weights for one
context in one cache line.
"""

from typing import Any, NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import Hash, Index
from cython.cimports.tagger.base.pointers import IntPtr, char_pointer, int_at, int_pointer
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import Array, IntArray
from tagger.trellis.lattice import Lattice

# The kinds of context that are no attributes of a token. Each is hashed with one small number.
DOUBT = cython.declare(cython.const[cython.int], 1)
DOUBT_AND_RARITY = cython.declare(cython.const[cython.int], 2)
CLASS_BEFORE = cython.declare(cython.const[cython.int], 3)


class Weighing(NamedTuple):
    """What turns features into weights."""

    table: Array  # (a power of two,) int8
    unit: float
    hmm_weight: float
    labels: IntArray  # by tag
    width: int  # how many contexts there are


class Described(NamedTuple):
    """Some sentences' finalists, with the HMM's weights, and what their features are made of."""

    lattice: Lattice
    tags: IntArray  # (nodes,)
    doubts: IntArray  # (nodes,) 8 · how far behind the HMM has it, in steps, + its word's rarity
    firsts: IntArray  # (columns,) where each column's hashes begin; none if it has one node
    hashes: IntArray  # (such columns · contexts,)


class Features:
    """The fields of `Described` as pointers. What every path shares has no features."""

    def __init__(self, weighing: Weighing, described: Described | None = None) -> None:
        """Empty, or looking at some arrays."""
        self.lattice = Workspace(described and described.lattice)
        self.table, self.mask = char_pointer(weighing.table), len(weighing.table) - 1
        self.labels, self.width = int_pointer(weighing.labels), weighing.width
        self.unit, self.hmm_weight = weighing.unit, weighing.hmm_weight
        self.hash_count = self.column_room = self.node_room = self.hash_room = 0
        arrays = described[1:] if described else np.zeros((4, 1), np.int32)
        self.arrays: dict[str, Any] = dict(zip(Described._fields[1:], arrays, strict=True))
        self.arrays["weighing"] = weighing  # kept alive for the pointers into it
        self._point()

    def described(self, bounds: IntArray) -> Described:
        """A copy of what it holds, which are sentences with these bounds."""
        lattice = Lattice(*[array.copy() for array in vars(self.lattice.lattice(bounds)).values()])
        sizes = lattice.nodes, lattice.nodes, self.lattice.column_count, self.hash_count
        names = zip(Described._fields[1:], sizes, strict=True)
        return Described(lattice, *[self.arrays[name][:size].copy() for name, size in names])

    def clear(self) -> cython.void:
        self.lattice.column_count = self.lattice.edge_count = self.hash_count = 0

    def reserve(self, columns: Index, nodes: Index, hashes: Index) -> cython.int:
        """Make room for so many in all. The contents are kept, but the pointers may move."""
        self.lattice.reserve(columns, nodes, 0)
        if columns > self.column_room or nodes > self.node_room or hashes > self.hash_room:
            with cython.gil:
                self.column_room = self._grow("firsts", columns)
                self.node_room = min(self._grow("tags", nodes), self._grow("doubts", nodes))
                self.hash_room = self._grow("hashes", hashes)
                self._point()
        return 0

    def weigh(self, start: Index, end: Index) -> cython.void:
        """Between two boundary columns, make each weight: hmm_weight · itself + unit · (w · φ)."""
        table, mask, unit, hmm_weight = self.table, self.mask, self.unit, self.hmm_weight
        columns, tags, labels = self.lattice.columns, self.tags, self.labels
        log_emissions, log_transitions = self.lattice.log_emissions, self.lattice.log_transitions
        column: Index
        node: Index
        source: Index
        for column in range(start + 1, end + 1):
            before: Index = columns[column - 1]
            first: Index = columns[column]
            last: Index = columns[column + 1]
            edge: Index = self.lattice.first_edges[first]
            if last - before == 2:  # one node after one node
                log_emissions[first] *= hmm_weight
                log_transitions[edge] *= hmm_weight
                continue
            for node in range(first, last):
                total: Index = self._node_weight(column, node) if last - first > 1 else 0
                log_emissions[node] = hmm_weight * log_emissions[node] + unit * total
                for source in range(before, first):
                    total = table[_after(tags[source], tags[node]) & mask]
                    total += table[_after(labels[tags[source]], labels[tags[node]]) & mask]
                    log_transitions[edge] = hmm_weight * log_transitions[edge] + unit * total
                    edge += 1

    def _node_weight(self, column: Index, node: Index) -> Index:
        """The sum of the weights at `node_slots`, without the cost of listing them."""
        table = self.table
        mask: Index = self.mask
        tag: Index = self.tags[node]
        label: Index = self.labels[tag]
        doubt: Index = _hash(DOUBT, self.doubts[node] >> 3)
        total: Index = (
            table[_hash(DOUBT_AND_RARITY, self.doubts[node]) & mask] + table[doubt & mask]
        )
        total += table[(doubt ^ tag) & mask] + table[(doubt ^ label) & mask]
        hashes: IntPtr = int_at(self.hashes, self.firsts[column])
        # Written as `& mask`, these would be moved into the loop by the compiler.
        tag, label = tag % (mask + 1), label % (mask + 1)
        by_label: Index = 0
        i: Index
        for i in range(self.width):
            context: Index = hashes[i] & mask
            total += table[context ^ tag]
            by_label += table[context ^ label]
        return total + by_label

    def node_slots(self, column: Index, node: Index, slots: IntPtr) -> Index:
        """List the slots of a node's features, before the mask. Returns how many there are."""
        tag: Index = self.tags[node]
        label: Index = self.labels[tag]
        doubt: Index = _hash(DOUBT, self.doubts[node] >> 3)
        slots[0], slots[1] = _hash(DOUBT_AND_RARITY, self.doubts[node]), doubt
        slots[2], slots[3] = doubt ^ tag, doubt ^ label
        i: Index
        for i in range(self.width):
            context: Index = self.hashes[self.firsts[column] + i]
            slots[4 + 2 * i], slots[5 + 2 * i] = context ^ tag, context ^ label
        return 4 + 2 * self.width

    def edge_slots(self, source: Index, node: Index, slots: IntPtr) -> Index:
        """List the slots of an edge's features, before the mask. Returns how many there are."""
        slots[0] = _after(self.tags[source], self.tags[node])
        slots[1] = _after(self.labels[self.tags[source]], self.labels[self.tags[node]])
        return 2

    def _grow(self, name: str, size: int) -> int:
        """Make an array at least this long, and return its length."""
        if size > len(old := self.arrays[name]):
            self.arrays[name] = np.empty(2 * size, np.int32)
            self.arrays[name][: len(old)] = old
        return len(self.arrays[name])

    def _point(self) -> None:
        self.tags = int_pointer(self.arrays["tags"])
        self.doubts = int_pointer(self.arrays["doubts"])
        self.firsts = int_pointer(self.arrays["firsts"])
        self.hashes = int_pointer(self.arrays["hashes"])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _hash(kind: Hash, number: Hash) -> Index:
    """Thirty bits from the middle of a product with an odd number."""
    factor: Hash = 0x9E3779B97F4A7C15
    return (kind << 20 | number) * factor >> 32 & 0x3FFFFFFF


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _after(class_before: Index, this_class: Index) -> Index:
    return _hash(CLASS_BEFORE, class_before) ^ this_class
