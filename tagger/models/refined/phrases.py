"""Scoring a phrase under a refined model: words that may begin anywhere in a sentence.

The first state is drawn with its share of all running text. Each later one is conditioned only on
those of the phrase, as in an n-gram model that backs off.
"""

from dataclasses import replace

import numpy as np

from tagger.base.arrays import FloatArray, IntArray, offsets, ranges
from tagger.base.errors import MAX_SIZE
from tagger.models.decoder import Decoder, Wrapper
from tagger.models.refined.prediction import Following
from tagger.trellis.lattice import Lattice


class PhraseDecoder(Wrapper):
    """Weighs again the edges whose histories reach back to the start of a sentence."""

    def __init__(
        self, inner: Decoder, shares: FloatArray, following: Following, order: int
    ) -> None:
        super().__init__(inner)
        self.shares, self.following, self.order = shares, following, order

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        lattice = self.inner.lattice(bounds, limit)
        for known in range(self.order - 1):
            lattice = self._after(lattice, known)
        return lattice

    def _after(self, lattice: Lattice, known: int) -> Lattice:
        """Give new edges to the column of each sentence that follows `known` words."""
        # An empty sentence keeps the probability that it has from the start.
        columns = lattice.boundaries[:-1][np.diff(lattice.bounds) >= max(known, 1)] + known + 1
        widths = np.diff(lattice.columns)[columns]
        nodes = ranges(lattice.columns[columns], widths)
        counts = lattice.last_edges[nodes] - lattice.first_edges[nodes]
        sources = lattice.sources[ranges(lattice.first_edges[nodes], counts)]
        states = lattice.states[nodes].repeat(counts)

        # Paths share a node only if the model treats their histories alike, so any one will do.
        histories = np.zeros((len(states), known), np.int32)
        places, columns = sources, columns.repeat(widths).repeat(counts)
        for back in range(1, known + 1):
            before = lattice.columns[columns - back] + places
            histories[:, -back] = lattice.states[before]
            places = lattice.sources[lattice.first_edges[before]]

        edges = len(lattice.sources) + offsets(counts)
        first_edges, last_edges = lattice.first_edges.copy(), lattice.last_edges.copy()
        first_edges[nodes], last_edges[nodes] = edges[:-1], edges[1:]
        weights = self._weigh(histories, states) if known else self.shares[states]
        return replace(
            lattice,
            first_edges=first_edges,
            last_edges=last_edges,
            sources=np.append(lattice.sources, sources),
            log_transitions=np.append(lattice.log_transitions, np.log(weights)),
        )

    def _weigh(self, histories: IntArray, states: IntArray) -> FloatArray:
        """P(state | history) for each pair, with one call for each distinct history."""
        distinct, numbers = np.unique(histories, axis=0, return_inverse=True)
        groups = np.split(np.argsort(numbers.ravel()), np.bincount(numbers.ravel()).cumsum())
        weights = np.empty(len(states))
        for history, pairs in zip(distinct.tolist(), groups, strict=False):
            weights[pairs] = self.following(tuple(history), states[pairs])
        return weights
