"""From the posteriors of nodes to those of printed tags."""

import numpy as np

from tagger.base.arrays import FloatArray, IntArray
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
    span = int(tags.max()) + 2  # a boundary's tag is -1
    columns, firsts = lattice.node_columns, lattice.columns[:-1]
    _, groups = np.unique(columns * span + tags + 1, return_inverse=True)
    mass = np.bincount(groups, posteriors)[groups]
    shares = posteriors * (mass == np.maximum.reduceat(mass, firsts)[columns])
    leaders = np.flatnonzero(shares == np.maximum.reduceat(shares, firsts)[columns])
    nodes = leaders[np.searchsorted(leaders, firsts[lattice.token_columns])]
    return np.where(posteriors[nodes] > 0, nodes, -1).astype(np.int32)
