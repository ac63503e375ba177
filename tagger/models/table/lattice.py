"""A table model's lattice, for the algorithms that need one: k-best, pruning and `explain`.

Every column has the same nodes, so all columns share one set of edges.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import FloatArray, IntArray, offsets
from tagger.trellis.dense.steps import Emitter
from tagger.trellis.dense.tables import Tables
from tagger.trellis.lattice import Lattice


class SharedEdges(NamedTuple):
    """The lists of edges that a lattice's nodes point into. With n nodes in a column:

    lists 0 to n − 1     into each node of a first token, from the start
    lists n to 2n − 1    into each node of any other token
    list 2n              into the end
    list 2n + 1          into the end of an empty sentence, from the start
    """

    bounds: IntArray  # (2n + 3,)
    sources: IntArray
    log_transitions: FloatArray

    @classmethod
    def of(cls, log_tables: Tables) -> "SharedEdges":
        graph = log_tables.graph
        nodes = np.arange(graph.nodes)
        total = 2 * graph.nodes + len(graph.sources)
        return cls(
            np.concatenate([nodes, graph.nodes + graph.bounds, [total, total + 1]], dtype=np.int32),
            np.concatenate([np.zeros_like(nodes), graph.sources, nodes, [0]], dtype=np.int32),
            np.concatenate(
                [log_tables.initial, log_tables.transitions, log_tables.final, [log_tables.empty]]
            ),
        )


def tile(
    bounds: IntArray, symbols: IntArray, states: IntArray, log_tables: Tables, edges: SharedEdges
) -> Lattice:
    """Repeat a column of nodes, with these states, once for each symbol."""
    width, starts, lengths = len(states), bounds[:-1], np.diff(bounds)
    lists = np.tile(np.arange(width, 2 * width, dtype=np.int32), (len(symbols), 1))
    lists[starts[lengths > 0]] -= width
    places = bounds * np.int64(width)  # of the boundaries, among the tokens' nodes
    lists = np.insert(lists.ravel(), places, np.append(0, 2 * width + (lengths == 0)))
    first_edges, last_edges = edges.bounds.take(lists), edges.bounds[1:].take(lists)
    last_edges[0] = 0  # nothing leads into the start
    return Lattice(
        bounds,
        offsets(np.insert(np.full(len(symbols), width), bounds, 1)),
        np.insert(np.tile(states, len(symbols)), places, 0),
        np.insert(Emitter(log_tables).table(symbols).ravel(), places, 0.0),
        first_edges,
        last_edges,
        edges.sources,
        edges.log_transitions,
    )
