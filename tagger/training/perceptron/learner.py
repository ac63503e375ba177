# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The averaged structured perceptron (Collins, 2002), with a margin. For each sentence,

    rival = the best path under w, once each wrong node has been given a bonus
    w    += step · (φ(gold path) − φ(rival))

So the gold path has to win by the bonuses. The model keeps the mean of w over all of training.
"""

from dataclasses import replace
from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.libc.math import floor, sqrt
from cython.cimports.tagger.base.native import Floats, Index, Ints
from cython.cimports.tagger.base.pointers import (
    CharPtr,
    FloatPtr,
    IntPtr,
    char_pointer,
    float_pointer,
    int_pointer,
)
from cython.cimports.tagger.models.perceptron.features import Features
from cython.cimports.tagger.trellis.viterbi import best_path
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import Array, IntArray
from tagger.models.perceptron.features import Described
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


@cython.final
@cython.cclass
class Learner:
    """The weights during training. Sentences are decoded with them rounded, as a model's are."""

    _labels: object
    _arrays: object
    _fields: FloatPtr
    _table: CharPtr
    _slots: IntPtr
    _width: Index
    _mask: Index
    _unit: cython.double
    _hmm_weight: cython.double

    def __init__(
        self, size: int, labels: IntArray, width: int, unit: float, hmm_weight: float
    ) -> None:
        """For a table of this size. `labels` and `width` are those of `Features`."""
        fields, table = np.zeros(FIELDS * size, np.float32), np.zeros(size, np.int8)
        self._arrays = fields, table, np.empty(2 * width + 4, np.int32)
        self._fields, self._table = float_pointer(fields), char_pointer(table)
        self._slots = int_pointer(self._arrays[2])
        self._labels, self._width, self._mask = labels, width, size - 1
        self._unit, self._hmm_weight = unit, hmm_weight

    def learn(self, lesson: Lesson, step: cython.double, remaining: cython.double) -> None:
        """Update on each sentence in turn.

        An update stays in the weights for the `remaining` share of training, so that share of it is
        what it adds to their mean.
        """
        features: Features = self._features(lesson.described)
        lattice: Workspace = features.lattice
        boundaries: Ints = lesson.described.lattice.boundaries.data
        bonuses: Floats = lesson.bonuses.data
        gold: IntPtr = int_pointer(lesson.gold)
        sentence: Index
        node: Index
        with cython.nogil:
            for sentence in range(len(boundaries) - 1):
                start: Index = boundaries[sentence]
                end: Index = boundaries[sentence + 1]
                features.prefetch(self._table, self._mask, start, end)
                features.weigh(self._table, self._mask, self._unit, self._hmm_weight, start, end)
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

    def weighed(self, described: Described, table: Array) -> Lattice:
        """A copy of a lattice, weighed by a table of int8 like the one that is being learnt."""
        features: Features = self._features(described)
        weights: CharPtr = char_pointer(table)
        end: Index = features.lattice.column_count - 1
        features.weigh(weights, self._mask, self._unit, self._hmm_weight, 0, end)
        return features.lattice.lattice(described.lattice.bounds)

    def _features(self, described: Described) -> Features:
        lattice = replace(
            described.lattice,
            log_emissions=described.lattice.log_emissions.copy(),
            log_transitions=described.lattice.log_transitions.copy(),
        )
        return Features(self._labels, self._width, described._replace(lattice=lattice))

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
                self._move(features.node_slots(column, path[column], self._slots), step, remaining)
            if path[column] != other[column] or path[column - 1] != other[column - 1]:
                count: Index = features.edge_slots(path[column - 1], path[column], self._slots)
                self._move(count, step, remaining)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _move(self, count: Index, step: cython.double, remaining: cython.double) -> cython.void:
        fields = self._fields
        i: Index
        for i in range(count):
            slot: Index = self._slots[i] & self._mask
            at: Index = FIELDS * slot
            fields[at + UPDATES] += 1
            change: cython.double = step / sqrt(1 + fields[at + UPDATES] / PATIENCE)
            fields[at + WEIGHT] += change
            fields[at + MEAN] += change * remaining
            units: cython.double = min(max(fields[at + WEIGHT] / self._unit, -127.0), 127.0)
            self._table[slot] = cython.cast(cython.int, floor(units + 0.5))
