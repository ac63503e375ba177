# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Beam pruning: rule out the nodes that fall too far behind the best of their column."""

import dataclasses

import cython
import numpy as np
from cython.cimports.libc.math import exp
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_at,
    double_pointer,
    int_pointer,
)
from cython.cimports.tagger.trellis.viterbi import best_step
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.trellis.lattice import Lattice


def prune(
    lattice: Lattice, log_beam: cython.double, keep_mass: cython.double, max_states: Index
) -> Lattice:
    """A copy of a lattice, with the emissions of the pruned nodes made impossible.

    A node's score is that of the best path that reaches it through survivors. In each column the
    best node survives, and then each next best, until one of these stops it:

    - the node is more than `log_beam` (at most 0) behind the best
    - the survivors already hold `keep_mass` of the column
    - there are already `max_states` of them

    A sentence that pruning would make impossible is left whole.
    """
    pruned = np.full(len(lattice.states), -np.inf)
    pruned[0] = 0.0
    places = np.empty((2, int(np.diff(lattice.columns).max())), np.int32)
    kept_emissions: DoublePtr = double_pointer(pruned)
    heap: IntPtr = int_pointer(places[0])
    survivors: IntPtr = int_pointer(places[1])
    boundaries: Ints = lattice.boundaries.data
    space: Workspace = Workspace(lattice)
    columns, log_emissions, log_deltas = space.columns, space.log_emissions, space.log_deltas
    sentence: Index
    column: Index
    node: Index
    i: Index

    with cython.nogil:
        for sentence in range(len(boundaries) - 1):
            start: Index = boundaries[sentence]
            end: Index = boundaries[sentence + 1]
            kept: Index = 1
            survivors[0], log_deltas[columns[start]] = 0, 0.0
            for column in range(start + 1, end + 1):
                first: Index = columns[column]
                last: Index = columns[column + 1]
                if not _step_from_survivors(space, column, survivors, kept):
                    best_step(space, columns[column - 1], first, last)
                scores: DoublePtr = double_at(log_deltas, first)
                kept = _select(
                    scores, last - first, log_beam, keep_mass, max_states, heap, survivors
                )
                for i in range(kept):
                    kept_emissions[first + survivors[i]] = log_emissions[first + survivors[i]]
                for node in range(first, last):
                    if kept_emissions[node] == IMPOSSIBLE:
                        log_deltas[node] = IMPOSSIBLE
            if kept == 0:  # no path survived, so put the sentence back
                for node in range(columns[start + 1], columns[end + 1]):
                    kept_emissions[node] = log_emissions[node]
    return dataclasses.replace(lattice, log_emissions=pruned)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _step_from_survivors(
    lattice: Workspace, column: Index, survivors: IntPtr, kept: Index
) -> cython.bint:
    """The δ that `best_step` would give, without reading the edges from pruned nodes.

    Returns False unless every node before has an edge to every node here, so that edge i is from
    place i.
    """
    before: Index = lattice.columns[column - 1]
    first: Index = lattice.columns[column]
    node: Index
    i: Index
    for node in range(first, lattice.columns[column + 1]):
        edges: Index = lattice.first_edges[node]
        if lattice.last_edges[node] - edges != first - before:
            return False
        best: cython.double = IMPOSSIBLE
        for i in range(kept):
            score: cython.double = lattice.log_deltas[before + survivors[i]]
            best = max(best, score + lattice.log_transitions[edges + survivors[i]])
        lattice.log_deltas[node] = best + lattice.log_emissions[node]
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _select(
    scores: DoublePtr,
    width: Index,
    log_beam: cython.double,
    keep_mass: cython.double,
    max_states: Index,
    heap: IntPtr,
    survivors: IntPtr,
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
def _sift(heap: IntPtr, size: Index, parent: Index, scores: DoublePtr) -> cython.void:
    """Move a place down a heap until neither of its children scores higher."""
    child: Index = 2 * parent + 1
    while child < size:
        if child + 1 < size and scores[heap[child + 1]] > scores[heap[child]]:
            child += 1
        if scores[heap[parent]] >= scores[heap[child]]:
            break
        heap[parent], heap[child] = heap[child], heap[parent]
        parent, child = child, 2 * child + 1
