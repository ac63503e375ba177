# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A lattice and its algorithms' tables, in memory that is reused from sentence to sentence."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.base.pointers import double_pointer, int_pointer

from tagger.base.arrays import Array, IntArray
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.trellis.lattice import Lattice

# The arrays with an entry for each column, each node and each edge.
BY_COLUMN = ("columns", "path", "scales", "log_scales")
BY_NODE = (
    *("states", "log_emissions", "first_edges", "last_edges"),
    *("log_deltas", "back", "emissions", "alphas", "log_alphas", "log_betas", "posteriors"),
    *("gaps", "origins"),
)
BY_EDGE = ("sources", "log_transitions", "transitions", "edge_counts")
INTEGERS = {"columns", "path", "states", "first_edges", "last_edges", "sources", "back", "origins"}
KEPT = {*Lattice.__annotations__, "log_deltas"}  # on growing; a beam fills δ as its lattice grows
SPARE = 16  # entries past the end, so that a kernel may write a few too many and need no branch


class Workspace:
    """The fields of a `Lattice` as pointers, for kernels that run without the GIL.

    A model calls `reserve`, writes a sentence into columns 0 to `column_count - 1`, and sets
    `edge_count`. It sets `approximate` if it had to leave paths out to bound its work.
    """

    def __init__(self, lattice: Lattice | None = None) -> None:
        """Empty, or looking at a lattice's own arrays."""
        self.limit, self.approximate = MAX_SIZE, False
        self.column_count = self.edge_count = 0
        self.column_room = self.node_room = self.edge_room = 0
        self.arrays = {}
        if lattice is not None:
            self.arrays.update(vars(lattice))
            self.column_count, self.edge_count = len(lattice.columns) - 1, len(lattice.sources)
            self.column_room, self.edge_room = self.column_count, self.edge_count
            self.node_room = len(lattice.states)
        for names, room in self._rooms():
            for name in set(names) - set(self.arrays):
                self.arrays[name] = _empty(name, room)
        self._point()

    @property
    def size(self) -> int:
        """How many nodes and edges it has room for."""
        return self.node_room + self.edge_room

    def reserve(self, columns: Index, nodes: Index, edges: Index) -> cython.int:
        """Make room for so many in all. Pointers may move, and only `KEPT` arrays are copied."""
        if columns > self.column_room or nodes > self.node_room or edges > self.edge_room:
            with cython.gil:
                self._grow(columns, nodes, edges)
        return 0

    def append(self, sentence: Workspace) -> cython.int:
        """Copy a sentence in after those that are here, with which it shares a boundary."""
        shared: Index = self.column_count > 0
        column: Index = self.column_count - shared
        node: Index = self.columns[column] if shared else 0
        edge: Index = self.edge_count
        nodes: Index = sentence.columns[sentence.column_count]
        self.reserve(column + sentence.column_count, node + nodes, edge + sentence.edge_count)
        i: Index
        for i in range(sentence.column_count + 1):
            self.columns[column + i] = node + sentence.columns[i]
        for i in range(shared, nodes):
            self.states[node + i] = sentence.states[i]
            self.log_emissions[node + i] = sentence.log_emissions[i]
            self.first_edges[node + i] = edge + sentence.first_edges[i]
            self.last_edges[node + i] = edge + sentence.last_edges[i]
        for i in range(sentence.edge_count):
            self.sources[edge + i] = sentence.sources[i]
            self.log_transitions[edge + i] = sentence.log_transitions[i]
        self.column_count = column + sentence.column_count
        self.edge_count += sentence.edge_count
        return 0

    def lattice(self, bounds: IntArray) -> Lattice:
        """What it holds, which are sentences with these bounds. The arrays are not copied."""
        nodes = self.columns[self.column_count]
        return Lattice(
            bounds,
            self.arrays["columns"][: self.column_count + 1],
            *[self.arrays[name][:nodes] for name in BY_NODE[:4]],
            *[self.arrays[name][: self.edge_count] for name in BY_EDGE[:2]],
        )

    def _rooms(self) -> list[tuple[tuple[str, ...], int]]:
        return [(BY_COLUMN, self.column_room), (BY_NODE, self.node_room), (BY_EDGE, self.edge_room)]

    def _grow(self, columns: Index, nodes: Index, edges: Index) -> None:
        if max(nodes, edges) > self.limit:
            raise TooLargeError("nodes" if nodes > self.limit else "edges")
        before = dict(self._rooms())
        if columns > self.column_room:
            self.column_room = 2 * columns
        if nodes > self.node_room:
            self.node_room = min(2 * nodes, self.limit)
        if edges > self.edge_room:
            self.edge_room = min(2 * edges, self.limit)
        for names, room in self._rooms():
            for name in names if room > before[names] else ():
                old, self.arrays[name] = self.arrays[name], _empty(name, room)
                if name in KEPT:
                    self.arrays[name][: len(old)] = old
        self._point()

    def _point(self) -> None:
        arrays = self.arrays
        self.columns = int_pointer(arrays["columns"])
        self.states = int_pointer(arrays["states"])
        self.log_emissions = double_pointer(arrays["log_emissions"])
        self.first_edges = int_pointer(arrays["first_edges"])
        self.last_edges = int_pointer(arrays["last_edges"])
        self.sources = int_pointer(arrays["sources"])
        self.log_transitions = double_pointer(arrays["log_transitions"])
        # Viterbi's tables.
        self.log_deltas = double_pointer(arrays["log_deltas"])
        self.back = int_pointer(arrays["back"])
        self.path = int_pointer(arrays["path"])
        # The forward algorithm's.
        self.emissions = double_pointer(arrays["emissions"])
        self.transitions = double_pointer(arrays["transitions"])
        self.alphas = double_pointer(arrays["alphas"])
        self.log_alphas = double_pointer(arrays["log_alphas"])
        self.scales = double_pointer(arrays["scales"])
        self.log_scales = double_pointer(arrays["log_scales"])
        # The backward algorithm's.
        self.log_betas = double_pointer(arrays["log_betas"])
        self.posteriors = double_pointer(arrays["posteriors"])
        self.edge_counts = double_pointer(arrays["edge_counts"])
        self.gaps = double_pointer(arrays["gaps"])
        # For a model that copies some nodes to another lattice: the node that each copy was.
        self.origins = int_pointer(arrays["origins"])


class Linker:
    """Adds the edges to one thread's candidates, as each order does in a subclass of its own.

    At order 2 the two workspaces are the same one.
    """

    def __init__(self, candidates: Workspace, lattice: Workspace) -> None:
        self.candidates, self.lattice = candidates, lattice

    def link(self) -> cython.int:
        """Make `lattice` from the columns, states and emissions in `candidates`."""
        return 0


def _empty(name: str, room: int) -> Array:
    return np.empty(room + SPARE, np.int32 if name in INTEGERS else np.float64)
