"""An HMM as the arrays that the dense algorithms read.

A *node* is a state, or above order 2 a history of states. Every token has the same nodes.

At order 2 the transitions are one matrix. At order 3 the history (a, b) can only lead to some
(b, c), so that matrix would be nearly all zeros. It is kept as *blocks* instead: small dense
matrices, each from some nodes to some others. Here the block for b is the one from every (a, b)
to every (b, c).
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import LANES, Array, FloatArray, IntArray, aligned, offsets, padded

SMALL = 32  # nodes; up to here one matrix is fastest, however many zeros it has
EMPTIEST = 8  # a block with less than 1 edge in this many cells is split into smaller ones
SMALL_TABLE = 2_000_000  # cells; emissions of up to this size are spread out into full rows
KEPT_CELLS = 1 << 14  # tokens × nodes: the longest sentence that a kept worker has room for

Worker = TypeVar("Worker")


def longest(bounds: IntArray) -> int:
    """The length of the longest sentence."""
    return int((bounds[1:] - bounds[:-1]).max(initial=0))


class Blocks(NamedTuple):
    """Where each edge lies in a matrix that is kept as blocks."""

    row_bounds: IntArray  # (blocks + 1,) block b has `rows` row_bounds[b] to row_bounds[b + 1]
    rows: IntArray  # the node that each row leads from
    column_bounds: IntArray  # (blocks + 1,)
    columns: IntArray  # the node that each column leads to
    starts: Array  # (blocks + 1,) int64; each block's first cell
    cells: Array  # (edges,) each edge's cell

    @classmethod
    def of(cls, nodes: int, sources: IntArray, targets: IntArray, blocks: IntArray) -> "Blocks":
        """From the ends of each edge, and the number of its block."""
        count = int(blocks.max(initial=0)) + 1

        def side(ends: IntArray) -> tuple[IntArray, IntArray, Array]:
            """The bounds and nodes of the blocks' rows (or columns), and each edge's row."""
            if count == 1:
                return offsets([nodes]), np.arange(nodes, dtype=np.int32), ends
            pairs, places = np.unique(blocks * np.int64(nodes) + ends, return_inverse=True)
            bounds = offsets(np.bincount(pairs // nodes, minlength=count))
            return bounds, (pairs % nodes).astype(np.int32), places - bounds[blocks]

        row_bounds, rows, row = side(sources)
        column_bounds, columns, column = side(targets)
        widths = -(-np.diff(column_bounds).astype(np.int64) // LANES) * LANES
        starts = np.append(0, np.cumsum(np.diff(row_bounds) * widths))
        cells = starts[blocks] + row * widths[blocks] + column
        return cls(row_bounds, rows, column_bounds, columns, starts, cells)

    def filled(self, weights: FloatArray, zero: float) -> FloatArray:
        """The cells, given the weight of each edge and that of no edge."""
        result = aligned(int(self.starts[-1]), zero)
        result[self.cells] = weights
        return result


@dataclass(frozen=True, eq=False)
class Graph:
    """The edges from one token's nodes to the next token's, by target and then by source."""

    bounds: IntArray  # (nodes + 1,) the edges into node n are bounds[n] to bounds[n + 1]
    sources: IntArray  # (edges,)
    groups: IntArray  # (nodes,) nodes of one group lead to much the same nodes

    @property
    def nodes(self) -> int:
        return len(self.groups)

    @cached_property
    def targets(self) -> IntArray:
        return np.repeat(np.arange(self.nodes, dtype=np.int32), np.diff(self.bounds))

    @cached_property
    def forward(self) -> Blocks:
        return Blocks.of(self.nodes, self.sources, self.targets, self._blocks)

    @cached_property
    def backward(self) -> Blocks:
        """The transpose of `forward`."""
        return Blocks.of(self.nodes, self.targets, self.sources, self._blocks)

    @cached_property
    def _blocks(self) -> IntArray:
        """The block of each edge: one for all, else its source's group, else its source alone."""
        if self.nodes <= SMALL or self.nodes**2 <= EMPTIEST * len(self.sources):
            return np.zeros(len(self.sources), np.int32)
        groups = self.groups[self.sources]
        sizes = np.diff(Blocks.of(self.nodes, self.sources, self.targets, groups).starts)
        too_empty = sizes > EMPTIEST * np.bincount(groups, minlength=len(sizes))
        keys = np.where(too_empty[groups], len(sizes) + self.sources, groups)
        return (np.cumsum(np.bincount(keys) > 0) - 1).astype(np.int32)[keys]


class Emitting(NamedTuple):
    """The emissions: a default for each emitter, and by symbol the exceptions to it."""

    emitters: IntArray  # (nodes,) the emitter that each node draws from
    defaults: FloatArray  # (emitters,)
    starts: IntArray  # (symbols + 1,) symbol w has the exceptions starts[w] to starts[w + 1]
    listed: IntArray  # (exceptions,) the emitter of each
    weights: FloatArray  # (exceptions,)


@dataclass(frozen=True, eq=False)
class Tables:
    """The weights of an HMM: probabilities, or if `zero` is −∞ their logarithms."""

    graph: Graph
    states: IntArray  # (nodes,) never 0
    zero: float  # the weight of what cannot happen
    initial: FloatArray  # (nodes,) from the start
    transitions: FloatArray  # (edges,)
    final: FloatArray  # (nodes,) to the end
    empty: float  # from the start straight to the end
    emitting: Emitting

    def worker(self, make: Callable[["Tables", int], Worker], longest: int) -> Worker:
        """An algorithm's object, with room for the longest sentence.

        Making one takes longer than a short sentence does, so each thread keeps a small one.
        """
        room = KEPT_CELLS // self.graph.nodes
        if longest > room or not room:
            return make(self, max(longest, 1))
        kept = vars(self._per_thread)
        if make.__name__ not in kept:
            kept[make.__name__] = make(self, room)
        return kept[make.__name__]

    @cached_property
    def _per_thread(self) -> threading.local:
        return threading.local()

    @cached_property
    def forward_cells(self) -> FloatArray:
        return self.graph.forward.filled(self.transitions, self.zero)

    @cached_property
    def backward_cells(self) -> FloatArray:
        return self.graph.backward.filled(self.transitions, self.zero)

    @cached_property
    def emission_rows(self) -> FloatArray | None:
        """Each symbol's padded row of emissions by node; None if that would waste memory."""
        emitters, defaults, starts, listed, weights = self.emitting
        symbols, width = len(starts) - 1, padded(self.graph.nodes)
        if symbols * max(width, len(defaults)) > max(SMALL_TABLE, 4 * len(weights)):
            return None
        by_emitter = np.tile(np.append(defaults, self.zero), symbols)  # the extra one pads a row
        firsts = np.arange(0, len(by_emitter), len(defaults) + 1)
        by_emitter[np.repeat(firsts, np.diff(starts)) + listed] = weights
        columns = np.append(emitters, np.full(width - len(emitters), len(defaults)))
        result = aligned(symbols * width)
        by_emitter.reshape(symbols, -1).take(columns, 1, result.reshape(symbols, -1), "clip")
        return result

    @cached_property
    def least(self) -> float:
        """The smallest probability that is not 0."""
        emitting = self.emitting
        parts = self.initial, self.transitions, self.final, emitting.defaults, emitting.weights
        return min(float(part.min(where=part > 0, initial=1)) for part in parts)
