# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The Viterbi algorithm: the best path through each sentence of a lattice.

    δ(start) = 1
    δ(node)  = emission(node) · max over its edges of δ(source) · transition(edge)

δ(end) is the weight of the best path, and the edges that won lead back along it. The code works in
logarithms, so each product is a sum.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints, OutDoubles, OutInts
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import FloatArray, IntArray
from tagger.trellis.lattice import Lattice

COMPILED: bool = cython.compiled


def best_step(lattice: Workspace, before: Index, first: Index, last: Index) -> cython.void:
    """Fill `log_deltas` and `back` for one column, which is the nodes from `first` to `last`.

    The column before it starts at node `before`.
    """
    log_deltas, back = lattice.log_deltas, lattice.back
    node: Index
    edge: Index

    for node in range(first, last):
        best: cython.double = IMPOSSIBLE
        winner: Index = before
        if lattice.log_emissions[node] > IMPOSSIBLE:
            for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                source: Index = before + lattice.sources[edge]
                score: cython.double = log_deltas[source] + lattice.log_transitions[edge]
                winner = source if score > best else winner
                best = max(best, score)
        log_deltas[node] = best + lattice.log_emissions[node]
        back[node] = winner


def best_path(lattice: Workspace, start: Index, end: Index) -> cython.double:
    """The log weight of the best path between two boundary columns.

    Its node in each column goes in `path`. Of paths that tie, the one through earlier edges wins.
    """
    columns, log_deltas, back = lattice.columns, lattice.log_deltas, lattice.back
    column: Index

    log_deltas[columns[start]] = 0.0
    for column in range(start + 1, end + 1):
        best_step(lattice, columns[column - 1], columns[column], columns[column + 1])

    node: Index = columns[end]
    for column in range(end - 1, start, -1):
        lattice.path[column] = node = back[node]
    return log_deltas[columns[end]]


class Best(NamedTuple):
    path: IntArray  # (tokens,) the node of each token; -1 throughout an impossible sentence
    log_probs: FloatArray  # (sentences,) the weight of each best path
    log_deltas: FloatArray  # (nodes,) the weight of the best path that ends at each node
    back: IntArray  # (nodes,) the node before it on that path


def viterbi(lattice: Lattice) -> Best:
    """`best_path` for each sentence."""
    workspace: Workspace = Workspace(lattice)
    result = Best(
        np.full(lattice.tokens, -1, np.int32),
        np.empty(lattice.sentences),
        workspace.arrays["log_deltas"][: lattice.nodes],
        workspace.arrays["back"][: lattice.nodes],
    )
    path: OutInts = result.path.data
    log_probs: OutDoubles = result.log_probs.data
    boundaries: Ints = lattice.boundaries.data
    sentence: Index
    column: Index
    with cython.nogil:
        for sentence in range(len(log_probs)):
            start: Index = boundaries[sentence]
            end: Index = boundaries[sentence + 1]
            log_probs[sentence] = best_path(workspace, start, end)
            if log_probs[sentence] > IMPOSSIBLE:
                for column in range(start + 1, end):
                    path[column - sentence - 1] = workspace.path[column]
    return result
