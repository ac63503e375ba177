"""From the posteriors of nodes to those of printed tags."""

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.trellis.lattice import Lattice


def confidence(
    lattice: Lattice, posteriors: FloatArray, tags: IntArray, chosen: IntArray
) -> FloatArray:
    """The posterior of each token's `chosen` tag, summed over the nodes that print as it."""
    by_column = np.full(len(lattice.columns) - 1, -1, np.int32)
    by_column[lattice.token_columns] = chosen
    agrees = tags == np.repeat(by_column, np.diff(lattice.columns))
    sums = np.add.reduceat(posteriors * agrees, lattice.columns[:-1])
    return np.minimum(sums[lattice.token_columns], 1.0)


def likeliest(lattice: Lattice, posteriors: FloatArray, tags: IntArray) -> IntArray:
    """At each token, the likeliest node of the likeliest tag; -1 in an impossible sentence."""
    columns, firsts = lattice.node_columns, lattice.columns[:-1]

    def leads_its_column(values: Array) -> Array:
        return values == np.maximum.reduceat(values, firsts)[columns]

    # Number each pair of a column and a tag. A boundary's tag is -1.
    _, pairs = np.unique(columns * (int(tags.max()) + 2) + tags + 1, return_inverse=True)
    tag_posteriors = np.bincount(pairs, posteriors)[pairs]
    leaders = np.flatnonzero(leads_its_column(posteriors * leads_its_column(tag_posteriors)))
    nodes = leaders[np.searchsorted(leaders, firsts[lattice.token_columns])]
    return np.where(posteriors[nodes] > 0, nodes, -1).astype(np.int32)
