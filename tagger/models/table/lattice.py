# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A table model's lattice, for the algorithms that need one: k-best, pruning and `explain`.

Every column has the same nodes, so all columns share one set of edges.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, OutDoubles, OutInts
from cython.cimports.tagger.base.pointers import DoublePtr
from cython.cimports.tagger.trellis.dense.steps import Emitter

from tagger.base.arrays import FloatArray, IntArray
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
    width: Index = len(states)
    nodes: Index = len(symbols) * width + len(bounds)
    result = Lattice(
        bounds,
        np.empty(len(symbols) + len(bounds) + 1, np.int32),
        np.empty(nodes, np.int32),
        np.empty(nodes),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        edges.sources,
        edges.log_transitions,
    )
    columns: OutInts = result.columns.data
    node_states: OutInts = result.states.data
    log_emissions: OutDoubles = result.log_emissions.data
    first_edges: OutInts = result.first_edges.data
    last_edges: OutInts = result.last_edges.data
    sentences: Ints = bounds.data
    observed: Ints = symbols.data
    column_states: Ints = states.data
    lists: Ints = edges.bounds.data
    emitter: Emitter = Emitter(log_tables)
    sentence: Index
    token: Index
    i: Index

    with cython.nogil:
        columns[0] = node_states[0] = first_edges[0] = last_edges[0] = 0
        log_emissions[0] = 0.0
        node: Index = 1
        for sentence in range(len(sentences) - 1):
            start: Index = sentences[sentence]
            end: Index = sentences[sentence + 1]
            for token in range(start, end):
                columns[token + sentence + 1] = node
                emissions: DoublePtr = emitter.row(observed[token])
                first_list: Index = 0 if token == start else width
                for i in range(width):
                    node_states[node], log_emissions[node] = column_states[i], emissions[i]
                    first_edges[node] = lists[first_list + i]
                    last_edges[node] = lists[first_list + i + 1]
                    node += 1
            columns[end + sentence + 1] = node
            end_list: Index = 2 * width if start < end else 2 * width + 1
            node_states[node], log_emissions[node] = 0, 0.0
            first_edges[node], last_edges[node] = lists[end_list], lists[end_list + 1]
            node += 1
        columns[len(columns) - 1] = node
    return result
