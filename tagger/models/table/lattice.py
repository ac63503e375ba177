# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Emissions for a lattice in which every column has the same nodes."""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Doubles, Index, Ints, OutDoubles, OutInts

from tagger.base.arrays import FloatArray, IntArray
from tagger.trellis.lattice import Lattice


def tile(
    bounds: IntArray,
    symbols: IntArray,
    states: IntArray,
    emitters: IntArray,
    edges: tuple[IntArray, IntArray, FloatArray],
    emissions: tuple[FloatArray, IntArray, IntArray, FloatArray],
) -> Lattice:
    """Repeat a column of nodes, with these states and emitters, once for each symbol.

    `edges` is (bounds, sources, log weights). Its lists are one for each node from the start, one
    for each from the column before, one into the end, and one from the start straight to the end.
    `emissions` is (each emitter's default, then by symbol: bounds, emitters, log weights).
    """
    width: Index = len(states)
    nodes: Index = len(symbols) * width + len(bounds)
    result = Lattice(
        bounds,
        np.empty(len(symbols) + len(bounds) + 1, np.int32),
        np.empty(nodes, np.int32),
        np.empty(nodes),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        edges[1],
        edges[2],
    )
    columns: OutInts = result.columns.data
    node_states: OutInts = result.states.data
    log_emissions: OutDoubles = result.log_emissions.data
    first_edges: OutInts = result.first_edges.data
    last_edges: OutInts = result.last_edges.data
    sentences: Ints = bounds.data
    observed: Ints = symbols.data
    column_states: Ints = states.data
    column_emitters: Ints = emitters.data
    lists: Ints = edges[0].data
    defaults: Doubles = emissions[0].data
    starts: Ints = emissions[1].data
    listed_emitters: Ints = emissions[2].data
    listed_weights: Doubles = emissions[3].data
    weights: OutDoubles = emissions[0].copy().data
    sentence: Index
    token: Index
    i: Index

    with cython.nogil:
        columns[0] = node_states[0] = first_edges[0] = last_edges[0] = 0
        log_emissions[0] = 0.0
        node: Index = 1
        for sentence in range(len(sentences) - 1):
            entering: Index = 0
            for token in range(sentences[sentence], sentences[sentence + 1]):
                columns[token + sentence + 1] = node
                symbol: Index = observed[token]
                for i in range(starts[symbol], starts[symbol + 1]):
                    weights[listed_emitters[i]] = listed_weights[i]
                for i in range(width):
                    node_states[node] = column_states[i]
                    log_emissions[node] = weights[column_emitters[i]]
                    first_edges[node], last_edges[node] = (
                        lists[entering + i],
                        lists[entering + i + 1],
                    )
                    node += 1
                for i in range(starts[symbol], starts[symbol + 1]):
                    weights[listed_emitters[i]] = defaults[listed_emitters[i]]
                entering = width
            columns[sentences[sentence + 1] + sentence + 1] = node
            i = 2 * width + (entering == 0)
            node_states[node], log_emissions[node] = 0, 0.0
            first_edges[node], last_edges[node] = lists[i], lists[i + 1]
            node += 1
        columns[len(columns) - 1] = node
    return result


def count_emissions(
    lattice: Lattice,
    posteriors: FloatArray,
    symbols: IntArray,
    emitters: IntArray,
    counts: FloatArray,
) -> None:
    """Add the posteriors of a tiled lattice's nodes to `counts`, (symbols, emitters)."""
    firsts: Ints = lattice.columns[lattice.token_columns].data
    shares: Doubles = posteriors.data
    observed: Ints = symbols.data
    column_emitters: Ints = emitters.data
    cells: OutDoubles = counts.reshape(-1).data
    width: Index = counts.shape[1]
    token: Index
    i: Index
    with cython.nogil:
        for token in range(len(observed)):
            for i in range(len(column_emitters)):
                cells[observed[token] * width + column_emitters[i]] += shares[firsts[token] + i]
