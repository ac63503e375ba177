# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The forward algorithm: the sum of all the paths through each sentence of a lattice.

    α(start) = 1
    α(node)  = emission(node) · Σ over its edges of α(source) · transition(edge)

α(end) is the probability of the sentence. α soon falls below the smallest float, and there are two
cures. `log_forward` works in logarithms: it always succeeds, but pays an exponential an edge.
`scaled_forward` makes each column sum to 1, and so only multiplies. `sum_paths` tries that first.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import exp, log
from cython.cimports.tagger.base.exponential import exponentiate, logarithms
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints, OutDoubles
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import FloatArray
from tagger.trellis.lattice import Lattice

# Scaling gives up on an α below this. Above it, terms that underflow cannot change a sum.
SMALLEST = cython.declare(cython.const[cython.double], 1e-150)


def log_forward(lattice: Workspace, start: Index, end: Index) -> cython.double:
    """log α(end), between two boundary columns. Fills `log_alphas` and `log_scales`."""
    columns, log_alphas = lattice.columns, lattice.log_alphas
    column: Index
    node: Index
    edge: Index

    log_alphas[columns[start]] = 0.0
    last_mass: cython.double = 0.0
    for column in range(start + 1, end + 1):
        mass: cython.double = IMPOSSIBLE
        for node in range(columns[column], columns[column + 1]):
            total: cython.double = IMPOSSIBLE
            for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                source: Index = columns[column - 1] + lattice.sources[edge]
                total = log_add(total, log_alphas[source] + lattice.log_transitions[edge])
            log_alphas[node] = total + lattice.log_emissions[node]
            mass = log_add(mass, log_alphas[node])
        lattice.log_scales[column] = mass - last_mass if mass > IMPOSSIBLE else IMPOSSIBLE
        last_mass = mass
    return last_mass


def scaled_forward(lattice: Workspace, start: Index, end: Index) -> cython.bint:
    """Fill `alphas`, each as a share of its column, and `scales` and `log_scales`.

    `exponentiate_weights` comes first. Returns False if the sentence is impossible, or if a node
    falls too far behind its column for a float. Such a node may still win later, as under a model
    with absorbing states.
    """
    lattice.alphas[lattice.columns[start]] = 1.0
    if not scaled_steps(lattice, start, end):
        return False
    logarithms(lattice.scales, lattice.log_scales, start + 1, end + 1)
    return True


def scaled_steps(lattice: Workspace, start: Index, end: Index) -> cython.bint:
    """Run the scaled forward pass from the α of column `start`. Fills `alphas` and `scales`."""
    columns, alphas = lattice.columns, lattice.alphas
    column: Index
    node: Index
    edge: Index

    for column in range(start + 1, end + 1):
        before: Index = columns[column - 1]
        mass: cython.double = 0.0
        for node in range(columns[column], columns[column + 1]):
            total: cython.double = 0.0
            if lattice.log_emissions[node] > IMPOSSIBLE:
                for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
                    total += alphas[before + lattice.sources[edge]] * lattice.transitions[edge]
                total *= lattice.emissions[node]
                if total < SMALLEST and _is_reached(lattice, before, node):
                    return False
            alphas[node] = total
            mass += total
        if not normalise(lattice, column, mass):
            return False
    return True


def normalise(lattice: Workspace, column: Index, mass: cython.double) -> cython.bint:
    """Divide a column's α by their sum, which is its scale. False if that is too small."""
    if not mass >= SMALLEST:
        return False
    lattice.scales[column] = mass
    node: Index
    for node in range(lattice.columns[column], lattice.columns[column + 1]):
        lattice.alphas[node] = lattice.alphas[node] * (1.0 / mass)
    return True


def sum_paths(lattice: Workspace, start: Index, end: Index) -> cython.double:
    """log P(a sentence), the fast way if possible. `exponentiate_weights` comes first."""
    if scaled_forward(lattice, start, end):
        return sum_of_steps(lattice, start, end)
    return log_forward(lattice, start, end)


def sum_of_steps(lattice: Workspace, start: Index, end: Index) -> cython.double:
    total: cython.double = 0.0
    column: Index
    for column in range(start + 1, end + 1):
        total += lattice.log_scales[column]
    return total


def exponentiate_weights(lattice: Workspace) -> cython.void:
    """Fill `emissions` and `transitions` from their logarithms."""
    exponentiate(lattice.log_emissions, lattice.emissions, 0, lattice.columns[lattice.column_count])
    exponentiate(lattice.log_transitions, lattice.transitions, 0, lattice.edge_count)


def log_add(a: cython.double, b: cython.double) -> cython.double:
    """log(exp(a) + exp(b))."""
    if min(a, b) == IMPOSSIBLE:
        return max(a, b)
    return max(a, b) + log(1.0 + exp(min(a, b) - max(a, b)))


def _is_reached(lattice: Workspace, before: Index, node: Index) -> cython.bint:
    """Whether any path leads to a node, so that its α is small and not truly 0."""
    edge: Index
    for edge in range(lattice.first_edges[node], lattice.last_edges[node]):
        source: Index = before + lattice.sources[edge]
        if lattice.alphas[source] > 0.0 and lattice.log_transitions[edge] > IMPOSSIBLE:
            return True
    return False


class Forward(NamedTuple):
    log_scales: FloatArray  # (columns,) log P(a column's token | the tokens before it)
    log_probs: FloatArray  # (sentences,) the sum of their columns' log_scales


def forward(lattice: Lattice) -> Forward:
    """`sum_paths` for each sentence."""
    workspace: Workspace = Workspace(lattice)
    log_scales = workspace.arrays["log_scales"][: workspace.column_count]
    result = Forward(log_scales, np.empty(lattice.sentences))
    log_probs: OutDoubles = result.log_probs.data
    boundaries: Ints = lattice.boundaries.data
    sentence: Index
    with cython.nogil:
        exponentiate_weights(workspace)
        workspace.log_scales[0] = 0.0
        for sentence in range(len(log_probs)):
            start: Index = boundaries[sentence]
            log_probs[sentence] = sum_paths(workspace, start, boundaries[sentence + 1])
    return result


def forward_table(lattice: Lattice) -> FloatArray:
    """log α of each node of a lattice of one sentence: (nodes,)."""
    workspace: Workspace = Workspace(lattice)
    log_forward(workspace, 0, workspace.column_count - 1)
    return workspace.arrays["log_alphas"][: lattice.nodes]
