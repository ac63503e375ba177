# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The forward and backward algorithms: sums over every path of a lattice.

The sums are scaled, each column to a total of 1, so that an edge costs a multiplication and not
an exponential. Scaling alone would lose a node that falls 1e-308 behind its column and later
wins, as happens in a long sequence under a model with absorbing states. So a value below
exp(FAINT) is kept as its logarithm, which its sign gives away, and summed the slow way.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import exp, log
from cython.cimports.tagger.base.native import IMPOSSIBLE, Doubles, Index, Ints, OutDoubles

from tagger.base.arrays import FloatArray
from tagger.trellis.lattice import Lattice

FAINT = cython.declare(cython.const[cython.double], -460.0)  # log 1e-200
SAFE = cython.declare(
    cython.const[cython.double], 1e-150
)  # a sum this large owes nothing to faint terms


class Forward(NamedTuple):
    alphas: FloatArray  # (nodes,) α as a share of its column; its logarithm where faint
    log_scales: FloatArray  # (columns,) log P(a column's token | the tokens before it)
    log_probs: FloatArray  # (sentences,) the sum of their columns' log_scales


class Expected(NamedTuple):
    posteriors: FloatArray  # (nodes,) P(node | sentence); 0 in an impossible sentence
    edge_counts: FloatArray  # (edges,) how often each edge is expected to be taken


def forward(lattice: Lattice, keep: cython.bint = True) -> Forward:
    """Sum the paths that reach each node. Without `keep`, `alphas` holds only two columns."""
    widest: Index = len(lattice.states)  # no column is wider
    result = Forward(
        np.empty(lattice.nodes if keep else 2 * widest),
        np.zeros(len(lattice.columns) - 1),
        np.zeros(lattice.sentences),
    )
    alphas: OutDoubles = result.alphas.data
    log_scales: OutDoubles = result.log_scales.data
    log_probs: OutDoubles = result.log_probs.data
    boundaries: Ints = lattice.boundaries.data
    columns: Ints = lattice.columns.data
    shifts: Ints = lattice.cell_shifts.data
    first_edges: Ints = lattice.first_edges.data
    last_edges: Ints = lattice.last_edges.data
    sources: Ints = lattice.sources.data
    log_emissions: Doubles = lattice.log_emissions.data
    log_transitions: Doubles = lattice.log_transitions.data
    emissions: Doubles = np.exp(lattice.log_emissions).data
    transitions: Doubles = np.exp(lattice.log_transitions).data
    strong: OutDoubles = np.empty(widest).data  # the column before, faint ones as 0
    sentence: Index
    column: Index
    place: Index
    edge: Index

    with cython.nogil:
        for sentence in range(len(log_probs)):
            # α(start) = 1
            # α(node)  = emission(node) · Σ over its edges of α(source) · transition(edge)
            before: Index = columns[boundaries[sentence]] if keep else 0
            alphas[before] = strong[0] = 1.0
            for column in range(boundaries[sentence] + 1, boundaries[sentence + 1] + 1):
                first: Index = columns[column] if keep else widest - before
                width: Index = columns[column + 1] - columns[column]
                cells: Index = columns[column] + shifts[column]
                mass: cython.double = 0.0
                faint: cython.bint = False
                for place in range(width):
                    cell: Index = cells + place
                    total: cython.double = IMPOSSIBLE
                    if log_emissions[cell] > IMPOSSIBLE:
                        total = 0.0
                        for edge in range(first_edges[cell], last_edges[cell]):
                            total += strong[sources[edge]] * transitions[edge]
                        total *= emissions[cell]
                        if total < SAFE:
                            total = log_emissions[cell] + _log_sum(
                                alphas,
                                before,
                                sources,
                                log_transitions,
                                first_edges[cell],
                                last_edges[cell],
                            )
                            faint = True
                        else:
                            mass += total
                    alphas[first + place] = total
                scale: cython.double = 1.0
                if faint or mass == 0.0:
                    log_scales[column] = _rescale(alphas, first, first + width, mass)
                else:
                    log_scales[column], scale = log(mass), 1.0 / mass
                for place in range(width):
                    alphas[first + place] *= scale
                    strong[place] = max(alphas[first + place], 0.0)
                before = first
                log_probs[sentence] += log_scales[column]
    return result


def backward(lattice: Lattice) -> FloatArray:
    """log β, the sum of the paths from each node to the end of its sentence: (nodes,).

    At the boundary before a sentence this is the sentence's log probability.
    """
    result = np.full(len(lattice.states), -np.inf)
    result[len(result) - 1] = 0.0
    log_betas: OutDoubles = result.data
    boundaries: Ints = lattice.boundaries.data
    columns: Ints = lattice.columns.data
    first_edges: Ints = lattice.first_edges.data
    last_edges: Ints = lattice.last_edges.data
    sources: Ints = lattice.sources.data
    log_emissions: Doubles = lattice.log_emissions.data
    log_transitions: Doubles = lattice.log_transitions.data
    sentence: Index
    column: Index
    node: Index
    edge: Index

    with cython.nogil:
        for sentence in range(len(boundaries) - 1):
            # β(end)    = 1
            # β(source) = Σ over edges out of it of transition(edge) · emission(node) · β(node)
            end: Index = boundaries[sentence + 1]
            for column in range(end, boundaries[sentence], -1):
                for node in range(columns[column], columns[column + 1]):
                    ahead: cython.double = log_emissions[node] + (
                        log_betas[node] if column < end else 0.0
                    )
                    for edge in range(first_edges[node], last_edges[node]):
                        source: Index = columns[column - 1] + sources[edge]
                        log_betas[source] = _log_add(
                            log_betas[source], log_transitions[edge] + ahead
                        )
    return result


def expect(lattice: Lattice, sums: Forward) -> Expected:
    """The posterior of each node and edge, α · β / P(sentence), in one backward sweep.

    The sweep carries α · β and not β, because a posterior can neither overflow nor matter once it
    underflows: each node hands its posterior back along its edges, in the shares that they gave
    to its α.
    """
    result = Expected(np.zeros(len(lattice.states)), np.zeros(len(lattice.sources)))
    posteriors: OutDoubles = result.posteriors.data
    edge_counts: OutDoubles = result.edge_counts.data
    alphas: OutDoubles = sums.alphas.data
    log_scales: Doubles = sums.log_scales.data
    log_probs: Doubles = sums.log_probs.data
    boundaries: Ints = lattice.boundaries.data
    columns: Ints = lattice.columns.data
    first_edges: Ints = lattice.first_edges.data
    last_edges: Ints = lattice.last_edges.data
    sources: Ints = lattice.sources.data
    log_emissions: Doubles = lattice.log_emissions.data
    log_transitions: Doubles = lattice.log_transitions.data
    emissions: Doubles = np.exp(lattice.log_emissions).data
    transitions: Doubles = np.exp(lattice.log_transitions).data
    scales: Doubles = np.exp(sums.log_scales).data
    sentence: Index
    column: Index
    node: Index
    edge: Index

    with cython.nogil:
        for sentence in range(len(log_probs)):
            if log_probs[sentence] == IMPOSSIBLE:
                continue
            posteriors[columns[boundaries[sentence + 1]]] = 1.0
            for column in range(boundaries[sentence + 1], boundaries[sentence], -1):
                before: Index = columns[column - 1]
                for node in range(columns[column], columns[column + 1]):
                    if posteriors[node] == 0.0:
                        continue
                    total: cython.double = alphas[node] * scales[column]
                    if total >= SAFE:
                        factor: cython.double = posteriors[node] * emissions[node] / total
                        for edge in range(first_edges[node], last_edges[node]):
                            source: Index = before + sources[edge]
                            flow: cython.double = (
                                factor * max(alphas[source], 0.0) * transitions[edge]
                            )
                            posteriors[source] += flow
                            edge_counts[edge] += flow
                    else:
                        factor = log_emissions[node] - _log(alphas[node]) - log_scales[column]
                        for edge in range(first_edges[node], last_edges[node]):
                            source = before + sources[edge]
                            flow = exp(factor + _log(alphas[source]) + log_transitions[edge])
                            posteriors[source] += posteriors[node] * flow
                            edge_counts[edge] += posteriors[node] * flow
    result.posteriors[lattice.columns[lattice.boundaries]] = 1.0
    return result


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _rescale(alphas: OutDoubles, first: Index, last: Index, total: cython.double) -> cython.double:
    """Make a column sum to 1, and return the log of its sum. `total` lacks its faint values."""
    node: Index
    log_total: cython.double = log(total) if total > 0.0 else IMPOSSIBLE
    for node in range(first, last):
        if IMPOSSIBLE < alphas[node] < 0.0:
            log_total = _log_add(log_total, alphas[node])
            total = exp(log_total)
    for node in range(first, last):
        if alphas[node] > 0.0:
            alphas[node] /= total
        elif alphas[node] > IMPOSSIBLE:
            share: cython.double = alphas[node] - log_total
            alphas[node] = share if share < FAINT else exp(share)
    return log_total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _log_sum(
    alphas: OutDoubles,
    before: Index,
    sources: Ints,
    log_transitions: Doubles,
    first: Index,
    last: Index,
) -> cython.double:
    """log Σ α(source) · transition(edge), faint terms included."""
    edge: Index
    total: cython.double = IMPOSSIBLE
    for edge in range(first, last):
        total = _log_add(total, _log(alphas[before + sources[edge]]) + log_transitions[edge])
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _log(alpha: cython.double) -> cython.double:
    return log(alpha) if alpha > 0.0 else alpha


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _log_add(a: cython.double, b: cython.double) -> cython.double:
    if min(a, b) == IMPOSSIBLE:
        return max(a, b)
    return max(a, b) + log(1.0 + exp(min(a, b) - max(a, b)))
