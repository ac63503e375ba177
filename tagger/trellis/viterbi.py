# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The Viterbi algorithm: the best path through each sentence of a lattice."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    IMPOSSIBLE,
    Doubles,
    Index,
    Ints,
    OutDoubles,
    OutInts,
)

from tagger.base.arrays import FloatArray, IntArray
from tagger.trellis.lattice import Lattice

COMPILED: bool = cython.compiled


class Best(NamedTuple):
    path: IntArray  # (tokens,) the node of each token; -1 throughout an impossible sentence
    log_probs: FloatArray  # (sentences,) the weight of each best path
    log_deltas: FloatArray  # (nodes,) the weight of the best path that ends at each node
    back: IntArray  # (nodes,) the node before it on that path


def viterbi(lattice: Lattice) -> Best:
    """Find the best paths. Of paths that tie, the one through earlier edges wins."""
    nodes = lattice.nodes
    result = Best(
        np.empty(lattice.tokens, np.int32),
        np.empty(lattice.sentences),
        np.empty(nodes),
        np.empty(nodes, np.int32),
    )
    path: OutInts = result.path.data
    log_probs: OutDoubles = result.log_probs.data
    log_deltas: OutDoubles = result.log_deltas.data
    back: OutInts = result.back.data
    bounds: Ints = lattice.bounds.data
    columns: Ints = lattice.columns.data
    shifts: Ints = lattice.cell_shifts.data
    log_emissions: Doubles = lattice.log_emissions.data
    first_edges: Ints = lattice.first_edges.data
    last_edges: Ints = lattice.last_edges.data
    sources: Ints = lattice.sources.data
    log_transitions: Doubles = lattice.log_transitions.data
    sentence: Index
    column: Index
    node: Index
    edge: Index
    token: Index
    score: cython.double

    with cython.nogil:
        for sentence in range(len(log_probs)):
            start: Index = bounds[sentence] + sentence
            end: Index = bounds[sentence + 1] + sentence + 1

            # δ(start) = 1
            # δ(node)  = emission(node) · max over its edges of δ(source) · transition(edge)
            log_deltas[columns[start]] = 0.0
            for column in range(start + 1, end + 1):
                before: Index = columns[column - 1]
                shift: Index = shifts[column]
                for node in range(columns[column], columns[column + 1]):
                    cell: Index = node + shift
                    best: cython.double = IMPOSSIBLE
                    winner: Index = 0
                    if log_emissions[cell] > IMPOSSIBLE:
                        for edge in range(first_edges[cell], last_edges[cell]):
                            source: Index = sources[edge]
                            score = log_deltas[before + source] + log_transitions[edge]
                            if score > best:
                                best, winner = score, source
                    log_deltas[node] = best + log_emissions[cell]
                    back[node] = before + winner

            # Follow the back-pointers from the end.
            node = columns[end]
            log_probs[sentence] = log_deltas[node]
            for token in range(bounds[sentence + 1] - 1, bounds[sentence] - 1, -1):
                node = back[node]
                path[token] = node if log_probs[sentence] > IMPOSSIBLE else -1
    return result
