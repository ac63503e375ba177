# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The averaged structured perceptron (Collins, 2002), with a margin. For each sentence,

    rival = the best path under w, once each wrong node has been given a bonus
    w    += step · (φ(gold path) − φ(rival))

So the gold path has to win by the bonuses. The model keeps the mean of w over all of training.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import floor, sqrt
from cython.cimports.tagger.base.native import Floats, Index, Ints
from cython.cimports.tagger.base.pointers import (
    FloatPtr,
    IntPtr,
    float_pointer,
    int_pointer,
    prefetch_char,
)
from cython.cimports.tagger.models.perceptron.features import Features
from cython.cimports.tagger.trellis.viterbi import best_path
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import Array, IntArray
from tagger.models.perceptron.features import Described, Weighing
from tagger.trellis.lattice import Lattice

# What training keeps for each slot, side by side so that an update touches one cache line.
WEIGHT = cython.declare(cython.const[cython.int], 0)
MEAN = cython.declare(cython.const[cython.int], 1)
UPDATES = cython.declare(cython.const[cython.int], 2)
FIELDS = cython.declare(cython.const[cython.int], 3)
# A weight's step shrinks as 1 / √(1 + its updates / this), as in Adagrad, so rare features keep up.
PATIENCE = cython.declare(cython.const[cython.double], 30.0)


class Lesson(NamedTuple):
    """Some sentences, as they look to an HMM that never saw them, and their right answers."""

    described: Described
    bonuses: Array  # (nodes,) float32; 0 for a node with the right tag
    gold: IntArray  # (columns,) the node of the gold path
    labels: IntArray  # (tokens,) the right ones, which may be no finalist's


def weighed(described: Described, weighing: Weighing) -> Lattice:
    """A copy of some sentences' lattice, with w · φ in its weights."""
    features: Features = _features(described, weighing)
    features.weigh(0, features.lattice.column_count - 1)
    return features.lattice.lattice(described.lattice.bounds)


def _features(described: Described, weighing: Weighing) -> Features:
    """Over a copy of the lattice's weights, since weighing changes them."""
    lattice = replace(
        described.lattice,
        log_emissions=described.lattice.log_emissions.copy(),
        log_transitions=described.lattice.log_transitions.copy(),
    )
    return Features(weighing, described._replace(lattice=lattice))


@cython.final
@cython.cclass
class Learner:
    """The weights during training. Sentences are decoded with them rounded, as a model's are."""

    _weighing: Any
    _arrays: Any
    _fields: FloatPtr
    _slots: IntPtr

    def __init__(self, weighing: Weighing) -> None:
        """`weighing.table` should be zeros, and is kept up to date as the weights change."""
        fields = np.zeros(FIELDS * len(weighing.table), np.float32)
        self._weighing = weighing
        self._arrays = fields, np.empty(2 * weighing.width + 4, np.int32)
        self._fields, self._slots = float_pointer(fields), int_pointer(self._arrays[1])

    def learn(self, lesson: Lesson, step: cython.double, remaining: cython.double) -> None:
        """Update on each sentence in turn.

        An update stays in the weights for the `remaining` share of training, so that share of it is
        what it adds to their mean.
        """
        features: Features = _features(lesson.described, self._weighing)
        lattice: Workspace = features.lattice
        boundaries: Ints = lesson.described.lattice.boundaries.data
        bonuses: Floats = lesson.bonuses.data
        gold: IntPtr = int_pointer(lesson.gold)
        sentence: Index
        node: Index
        i: Index
        with cython.nogil:
            for sentence in range(len(boundaries) - 1):
                start: Index = boundaries[sentence]
                end: Index = boundaries[sentence + 1]
                for i in range(features.firsts[start + 1], features.firsts[end]):
                    prefetch_char(features.table, features.hashes[i] & features.mask)
                features.weigh(start, end)
                for node in range(lattice.columns[start], lattice.columns[end]):
                    lattice.log_emissions[node] += bonuses[node]
                best_path(lattice, start, end)
                lattice.path[start], lattice.path[end] = gold[start], gold[end]
                self._reward(features, gold, lattice.path, start, end, step, remaining)
                self._reward(features, lattice.path, gold, start, end, -step, remaining)

    def weights(self) -> Array:
        """w as it is now: (size,) float32."""
        return self._arrays[0][WEIGHT::FIELDS]

    def mean(self, remaining: float = 0.0) -> Array:
        """The mean of w so far, if this share of training is still to come."""
        return (self._arrays[0][MEAN::FIELDS] - remaining * self.weights()) / (1 - remaining)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reward(
        self,
        features: Features,
        path: IntPtr,
        other: IntPtr,
        start: Index,
        end: Index,
        step: cython.double,
        remaining: cython.double,
    ) -> cython.void:
        """Step the features of a path's nodes and edges, where they are not the other path's."""
        column: Index
        for column in range(start + 1, end + 1):
            if path[column] != other[column]:
                count: Index = features.node_slots(column, path[column], self._slots)
                self._move(features, count, step, remaining)
            if path[column] != other[column] or path[column - 1] != other[column - 1]:
                count = features.edge_slots(path[column - 1], path[column], self._slots)
                self._move(features, count, step, remaining)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _move(
        self, features: Features, count: Index, step: cython.double, remaining: cython.double
    ) -> cython.void:
        """Step the weights of the first `count` of `_slots`."""
        fields = self._fields
        i: Index
        for i in range(count):
            slot: Index = self._slots[i] & features.mask
            at: Index = FIELDS * slot
            fields[at + UPDATES] += 1
            change: cython.double = step / sqrt(1 + fields[at + UPDATES] / PATIENCE)
            fields[at + WEIGHT] += change
            fields[at + MEAN] += change * remaining
            units: cython.double = min(max(fields[at + WEIGHT] / features.unit, -127.0), 127.0)
            features.table[slot] = cython.cast(cython.int, floor(units + 0.5))
