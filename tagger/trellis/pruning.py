# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Beam pruning: rule out the nodes that fall too far behind the best of their column."""

import dataclasses

import cython
import numpy as np
from cython.cimports.libc.math import exp
from cython.cimports.tagger.base.native import (
    IMPOSSIBLE,
    Doubles,
    Index,
    Ints,
    OutDoubles,
    OutInts,
)

from tagger.trellis.lattice import Lattice


def prune(
    lattice: Lattice, log_beam: cython.double, keep_mass: cython.double, max_states: Index
) -> Lattice:
    """The same lattice, with the emissions of the pruned nodes made impossible.

    A node's score is that of the best path that reaches it through survivors. In each column the
    best node survives, and then each next best, until one of these stops it:

    - the node is more than `log_beam` (at most 0) behind the best
    - the survivors already hold `keep_mass` of the column
    - there are already `max_states` of them

    A sentence that pruning would make impossible is left whole.
    """
    pruned = np.full(len(lattice.states), -np.inf)
    pruned[0] = 0.0
    widest = int(np.diff(lattice.columns).max())
    kept_emissions: OutDoubles = pruned.data
    scores: OutDoubles = np.empty(widest).data  # of this column
    kept_scores: OutDoubles = np.empty(widest).data  # of the last one; impossible where pruned
    heap: OutInts = np.empty(widest, np.int32).data
    survivors: OutInts = np.empty(widest, np.int32).data
    boundaries: Ints = lattice.boundaries.data
    columns: Ints = lattice.columns.data
    log_emissions: Doubles = lattice.log_emissions.data
    first_edges: Ints = lattice.first_edges.data
    last_edges: Ints = lattice.last_edges.data
    sources: Ints = lattice.sources.data
    log_transitions: Doubles = lattice.log_transitions.data
    sentence: Index
    column: Index
    place: Index
    edge: Index
    i: Index

    with cython.nogil:
        for sentence in range(len(boundaries) - 1):
            kept: Index = 1
            survivors[0] = 0
            kept_scores[0] = 0.0
            for column in range(boundaries[sentence] + 1, boundaries[sentence + 1] + 1):
                first: Index = columns[column]
                width: Index = columns[column + 1] - first
                for place in range(width):
                    node: Index = first + place
                    best: cython.double = IMPOSSIBLE
                    if last_edges[node] - first_edges[node] == first - columns[column - 1]:
                        # Every node before has an edge to this one, so edge i is node i's.
                        for i in range(kept):
                            edge = first_edges[node] + survivors[i]
                            best = max(best, kept_scores[survivors[i]] + log_transitions[edge])
                    else:
                        for edge in range(first_edges[node], last_edges[node]):
                            best = max(best, kept_scores[sources[edge]] + log_transitions[edge])
                    scores[place] = best + log_emissions[node]

                kept = _select(scores, width, log_beam, keep_mass, max_states, heap, survivors)
                for place in range(width):
                    kept_scores[place] = IMPOSSIBLE
                for i in range(kept):
                    kept_scores[survivors[i]] = scores[survivors[i]]
                    kept_emissions[first + survivors[i]] = log_emissions[first + survivors[i]]

            if kept == 0:  # no path survived, so put the sentence back
                for i in range(
                    columns[boundaries[sentence] + 1], columns[boundaries[sentence + 1] + 1]
                ):
                    kept_emissions[i] = log_emissions[i]
    return dataclasses.replace(lattice, log_emissions=pruned)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _select(
    scores: OutDoubles,
    width: Index,
    log_beam: cython.double,
    keep_mass: cython.double,
    max_states: Index,
    heap: OutInts,
    survivors: OutInts,
) -> Index:
    """List the places of a column that survive, best first, and return how many do."""
    place: Index
    best: cython.double = IMPOSSIBLE
    for place in range(width):
        best = max(best, scores[place])
    size: Index = 0
    mass: cython.double = 0.0
    for place in range(width):
        if scores[place] > IMPOSSIBLE:
            if keep_mass < 1.0:
                mass += exp(scores[place] - best)
            if scores[place] >= best + log_beam:
                heap[size] = place
                size += 1
    for place in range(size // 2 - 1, -1, -1):
        _sift(heap, size, place, scores)

    kept: Index = 0
    wanted: cython.double = keep_mass * mass
    while size > 0 and kept < max_states:
        survivors[kept] = heap[0]
        kept += 1
        if keep_mass < 1.0:
            wanted -= exp(scores[heap[0]] - best)
            if wanted <= 0.0:
                break
        size -= 1
        heap[0] = heap[size]
        _sift(heap, size, 0, scores)
    return kept


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sift(heap: OutInts, size: Index, parent: Index, scores: OutDoubles) -> cython.void:
    """Move a place down a heap until neither of its children scores higher."""
    child: Index = 2 * parent + 1
    while child < size:
        if child + 1 < size and scores[heap[child + 1]] > scores[heap[child]]:
            child += 1
        if scores[heap[parent]] >= scores[heap[child]]:
            break
        heap[parent], heap[child] = heap[child], heap[parent]
        parent, child = child, 2 * child + 1
