"""The lattice: what every model builds and every algorithm reads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tagger.base.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Lattice:
    """Some sentences, as columns of nodes with weighted edges between neighbouring columns.

    A token has a column, with a node for each state that it may be in (above order 2, for each
    history of states). A column of one node, a boundary, stands before, between and after the
    sentences: it is the end of one and the start of the next.

        column    0     1     2     3    4     5    6
                  |   Time  flies   |   It   rains  |

    A path weighs the sum of its nodes' emissions and its edges' transitions. Edges are listed by
    the node that they enter, in order of source, and nodes may share a list. So a model whose
    columns are all alike hands over its transition table as it is.
    """

    bounds: IntArray  # (sentences + 1,) sentence s is tokens bounds[s] to bounds[s + 1]
    columns: IntArray  # (columns + 1,) column c is nodes columns[c] to columns[c + 1]
    states: IntArray  # (nodes,)
    log_emissions: FloatArray  # (nodes,)
    first_edges: IntArray  # (nodes,) the edges into node n are first_edges[n] to last_edges[n]
    last_edges: IntArray  # (nodes,)
    sources: IntArray  # (edges,) where an edge comes from: a place in the column before
    log_transitions: FloatArray  # (edges,)

    @property
    def nodes(self) -> int:
        return len(self.states)

    @property
    def sentences(self) -> int:
        return len(self.bounds) - 1

    @property
    def tokens(self) -> int:
        return int(self.bounds[-1])

    @property
    def boundaries(self) -> IntArray:
        """The column before each sentence, and the one after the last: (sentences + 1,)."""
        return np.add(self.bounds, np.arange(len(self.bounds)), dtype=np.int32)

    @property
    def token_columns(self) -> NDArray[np.intp]:
        """The column of each token: (tokens,)."""
        return np.delete(np.arange(len(self.columns) - 1), self.boundaries)

    @property
    def node_columns(self) -> NDArray[np.intp]:
        """The column of each node: (nodes,)."""
        return np.repeat(np.arange(len(self.columns) - 1), np.diff(self.columns))
