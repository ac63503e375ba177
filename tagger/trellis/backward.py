# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The backward algorithm, and with the forward one the posterior of each node and edge.

β(end)    = 1
β(source) = Σ over the edges out of it of transition(edge) · emission(node) · β(node)

P(node | sentence) = α(node) · β(node) / P(sentence)
P(edge | sentence) = α(source) · transition(edge) · emission(node) · β(node) / P(sentence)
"""

from typing import NamedTuple

import cython
from cython.cimports.libc.math import exp
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints
from cython.cimports.tagger.trellis.forward import (
    exponentiate_weights,
    log_add,
    log_forward,
    scaled_forward,
)
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import FloatArray
from tagger.trellis.lattice import Lattice


def log_backward(lattice: Workspace, start: Index, end: Index) -> cython.void:
    """Fill `log_betas` between two boundary columns."""
    columns, log_betas = lattice.columns, lattice.log_betas
    column: Index
    node: Index
    edge: Index

    for node in range(columns[start], columns[end]):
        log_betas[node] = IMPOSSIBLE
    log_betas[columns[end]] = 0.0
    for column in range(end, start, -1):
        for node in range(columns[column], columns[column + 1]):
            onward: cython.double = lattice.log_emissions[node] + log_betas[node]
            for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                source: Index = columns[column - 1] + lattice.sources[edge]
                through: cython.double = lattice.log_transitions[edge] + onward
                log_betas[source] = log_add(log_betas[source], through)


def find_gaps(lattice: Workspace, start: Index, end: Index) -> cython.void:
    """Fill `gaps`: how far the best path through each node falls behind the best of all.

    `best_path` comes first. With max in place of Σ, β is the best way on from a node to the end,
    and that is left in `log_betas`. In logarithms, gap(node) = δ(end) − δ(node) − β(node).
    """
    columns, log_betas, log_deltas = lattice.columns, lattice.log_betas, lattice.log_deltas
    log_best: cython.double = log_deltas[columns[end]]
    column: Index
    node: Index
    edge: Index

    for node in range(columns[start], columns[end]):
        log_betas[node] = IMPOSSIBLE
    log_betas[columns[end]] = 0.0
    for column in range(end, start, -1):
        for node in range(columns[column], columns[column + 1]):
            onward: cython.double = lattice.log_emissions[node] + log_betas[node]
            for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                source: Index = columns[column - 1] + lattice.sources[edge]
                log_betas[source] = max(log_betas[source], lattice.log_transitions[edge] + onward)
            lattice.gaps[node] = log_best - log_deltas[node] - log_betas[node]


def clear_counts(lattice: Workspace) -> cython.void:
    """Get ready for `find_posteriors` on each sentence."""
    i: Index
    exponentiate_weights(lattice)
    for i in range(lattice.columns[lattice.column_count]):
        lattice.posteriors[i] = 0.0
    for i in range(lattice.edge_count):
        lattice.edge_counts[i] = 0.0


def find_posteriors(lattice: Workspace, start: Index, end: Index) -> cython.bint:
    """Fill `posteriors` and add to `edge_counts`. Returns False if the sentence is impossible."""
    if scaled_forward(lattice, start, end):
        _from_shares(lattice, start, end)
        return True
    log_prob: cython.double = log_forward(lattice, start, end)
    if log_prob == IMPOSSIBLE:
        return False
    log_backward(lattice, start, end)
    _from_logs(lattice, start, end, log_prob)
    return True


def _from_logs(
    lattice: Workspace, start: Index, end: Index, log_prob: cython.double
) -> cython.void:
    """The two posteriors as they are defined above."""
    column: Index
    node: Index
    edge: Index
    for column in range(start + 1, end + 1):
        for node in range(lattice.columns[column], lattice.columns[column + 1]):
            after: cython.double = lattice.log_betas[node] - log_prob
            lattice.posteriors[node] = exp(lattice.log_alphas[node] + after)
            after += lattice.log_emissions[node]
            for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                source: Index = lattice.columns[column - 1] + lattice.sources[edge]
                before: cython.double = lattice.log_alphas[source] + lattice.log_transitions[edge]
                lattice.edge_counts[edge] += exp(before + after)


def _from_shares(lattice: Workspace, start: Index, end: Index) -> cython.void:
    """The two posteriors from the scaled α alone, with no exponential for a node or an edge.

    Each node hands its posterior back along its edges, in the shares that they gave to its α.
    """
    columns, alphas, posteriors = lattice.columns, lattice.alphas, lattice.posteriors
    column: Index
    node: Index
    edge: Index

    posteriors[columns[end]] = 1.0
    for column in range(end, start, -1):
        scale: cython.double = lattice.scales[column]
        for node in range(columns[column], columns[column + 1]):
            if posteriors[node] == 0.0:
                continue
            per_unit: cython.double = (
                posteriors[node] * lattice.emissions[node] / (alphas[node] * scale)
            )
            for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                source: Index = columns[column - 1] + lattice.sources[edge]
                share: cython.double = per_unit * alphas[source] * lattice.transitions[edge]
                posteriors[source] += share
                lattice.edge_counts[edge] += share


class Expected(NamedTuple):
    posteriors: FloatArray  # (nodes,) P(node | sentence); 0 in an impossible sentence
    edge_counts: FloatArray  # (edges,) how often each edge is expected to be taken
    log_scales: FloatArray  # (columns,) as in `Forward`


def expect(lattice: Lattice) -> Expected:
    """`find_posteriors` for each sentence."""
    workspace: Workspace = Workspace(lattice)
    boundaries: Ints = lattice.boundaries.data
    sentence: Index
    with cython.nogil:
        clear_counts(workspace)
        workspace.log_scales[0] = 0.0
        for sentence in range(len(boundaries) - 1):
            find_posteriors(workspace, boundaries[sentence], boundaries[sentence + 1])
        for sentence in range(len(boundaries)):
            workspace.posteriors[workspace.columns[boundaries[sentence]]] = 1.0
    return Expected(
        workspace.arrays["posteriors"][: lattice.nodes],
        workspace.arrays["edge_counts"][: workspace.edge_count],
        workspace.arrays["log_scales"][: workspace.column_count],
    )


def backward_table(lattice: Lattice) -> FloatArray:
    """log β of each node of a lattice of one sentence: (nodes,)."""
    workspace: Workspace = Workspace(lattice)
    log_backward(workspace, 0, workspace.column_count - 1)
    return workspace.arrays["log_betas"][: lattice.nodes]
