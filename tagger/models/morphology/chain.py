"""The lattice in which neighbouring words agree: a node for each finalist among the feature sets.

A token that can have no features is left out, so that an adjective meets its noun across a comma.
An edge is weighed as a choice: its context is the later set, and its candidate the earlier one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.morphology.linear import Choices, Contexts, Items, parts_of
from tagger.models.morphology.loops import link
from tagger.models.morphology.words import Tagged
from tagger.trellis.lattice import Lattice

AGREEING = 5  # the commonest features, such as Case, whose values are weighed one by one
SET = ["set", *(f"value#{n}" for n in range(AGREEING))]
OF_EDGE = Contexts(",".join(f"{name}@set labels" for name in SET), ["labels"], ["set"], SET)


class Finalists(NamedTuple):
    starts: IntArray  # (tokens + 1,) every token has at least one
    classes: IntArray  # (finalists,) their sets
    scores: FloatArray


class Chain(NamedTuple):
    lattice: Lattice  # with a set as each node's state, and as yet no weights on its edges
    finalists: IntArray  # (nodes,) the place of each among the finalists; -1 for a boundary
    # (3, edges) a key for each; its two labels and its later set, in one number; its earlier set.
    edges: Array

    @classmethod
    def of(cls, text: Tagged, finalists: Finalists) -> "Chain":
        sentences, widest = len(text.words.bounds) - 1, np.diff(finalists.starts).max(initial=1)
        most = len(finalists.classes) + sentences + 2
        columns, states, places, first_edges = np.zeros((4, most), np.int32)
        columns[1], places[0] = 1, -1
        bounds, sources = np.zeros(sentences + 1, np.int32), np.empty(widest * most, np.int32)
        none, edges = np.zeros(0), np.empty((3, len(sources)), np.int64)
        room = Lattice(bounds, columns, states, none, first_edges, first_edges, sources, none)
        nodes = link(text, finalists, room, places, edges)
        lattice = replace(
            room,
            columns=columns[: bounds[-1] + sentences + 2],
            states=states[:nodes],
            log_emissions=np.append(finalists.scores, 0.0).take(places[:nodes]),
            first_edges=first_edges[:nodes],
            last_edges=first_edges[1 : nodes + 1],
            sources=sources[: first_edges[nodes]],
        )
        return cls(lattice, places[:nodes], edges[:, : first_edges[nodes]])


class FeatureSets:
    """What the weights know of each set."""

    def __init__(self, names: list[str]) -> None:
        sets = [name.split("|") for name in names]
        self.parts = parts_of(sets)
        # By `SET`. Each feature has a number for having no value, and each value has a later one.
        self._table = np.zeros((len(sets), len(SET)), np.int64)
        self._table[:, 0], self._table[:, 1:] = np.arange(len(sets)), np.arange(AGREEING)
        features: dict[str, int] = {}
        values: dict[str, int] = {}
        for number, some in enumerate(sets[1:], 1):
            for one in some:
                if (place := features.setdefault(one.partition("=")[0], len(features))) < AGREEING:
                    self._table[number, 1 + place] = values.setdefault(one, AGREEING + len(values))

    def choices(self, edges: Array) -> Choices:
        """For some of `Chain.edges`."""
        labels, sets = np.divmod(edges[1, :, None], 1 << 32)
        starts = np.arange(len(sets) + 1, dtype=np.int32)
        items = Items(OF_EDGE, labels, self._table, sets)
        return Choices(items, starts, edges[2].astype(np.int32), self.parts, fewest=1)
