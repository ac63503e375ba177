"""The two tables of a table model: its transitions, as a state machine, and its emissions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.models.validation import check, check_names, check_offsets, require
from tagger.trellis.dense.tables import Graph

START = "<s>"  # the history before the first symbol, where a model has no name of its own for it
END = "</s>"
DEAD_END = "(dead end)"  # the row of zeros that a history uses if it was written no row


class Wiring(NamedTuple):
    """A machine as a graph, and the cell of `Machine.transitions` behind each of its weights.

    Node n is history n + 1, since the start is no node.
    """

    graph: Graph
    edge_cells: Array  # (edges,)
    entered: Array  # the nodes that the start leads to
    initial_cells: Array  # one for each of those
    final_cells: Array  # (nodes,)
    empty_cell: int  # from the start straight to the end


@dataclass(frozen=True, eq=False)
class Machine:
    """The histories that can be reached, and how one leads to another. History 0 is the start.

    An *outcome* is what may come next: outcome 0 is the end, and outcome s is state s. Several
    histories may share a row of transitions. For example, where arcs emit, each arc into a state
    is a history of its own, and all of them use that state's row.
    """

    states: IntArray  # (histories,) the last state of each
    rows: IntArray  # (histories,) its row of transitions
    emitters: IntArray  # (histories,) the row of emissions that entering it draws from
    successors: IntArray  # (histories · outcomes,) the history after each outcome; 0 for none
    transitions: FloatArray  # (rows · outcomes,)
    row_names: list[str]
    ends: bool  # if not, a sequence may stop anywhere, at no cost

    def __post_init__(self) -> None:
        check_names("transitions", self.row_names)
        check("transitions", self.states, np.int32, None, 0)
        histories, rows = len(self.states), len(self.row_names)
        require(histories > 1 and rows, "transitions")
        check("transitions", self.states[1:], np.int32, None, 1, self.outcomes)
        check("transitions", self.rows, np.int32, histories, 0, rows)
        check("transitions", self.emitters, np.int32, histories, 0)
        check("transitions", self.successors, np.int32, histories * self.outcomes, 0, histories)
        check("transitions", self.transitions, np.float64, rows * self.outcomes, 0, 1.01)

    @property
    def outcomes(self) -> int:
        return len(self.successors) // len(self.states)

    @cached_property
    def wiring(self) -> Wiring:
        successors = self.successors.reshape(-1, self.outcomes)
        first_cells = self.rows * np.int64(self.outcomes)  # of each history's row: its end
        sources, outcomes = np.nonzero(successors[1:])
        targets = successors[1:][sources, outcomes] - 1
        by_target = np.argsort(targets, kind="stable")
        bounds = offsets(np.bincount(targets, minlength=len(successors) - 1))
        first_outcomes = np.flatnonzero(successors[0])
        return Wiring(
            Graph(bounds, sources[by_target].astype(np.int32), self._groups(successors[1:])),
            edge_cells=(first_cells[1:][sources] + outcomes)[by_target],
            entered=successors[0, first_outcomes] - 1,
            initial_cells=first_cells[0] + first_outcomes,
            final_cells=first_cells[1:],
            empty_cell=int(first_cells[0]),
        )

    def _groups(self, successors: IntArray) -> IntArray:
        """Group the histories that lead to the same ones. A poor grouping only costs time."""
        if not successors[:, 1:].all():
            return self.states[1:]
        signatures = successors @ np.arange(self.outcomes, dtype=np.int64) ** 3
        return np.unique(signatures, return_inverse=True)[1].astype(np.int32)

    def with_transitions(self, transitions: FloatArray) -> "Machine":
        """A copy of the machine with other probabilities. Its wiring is not worked out again."""
        result = replace(self, transitions=transitions)
        result.__dict__["wiring"] = self.wiring
        return result


@dataclass(frozen=True, eq=False)
class Emissions:
    """P(symbol | emitter): a default for each emitter, and by symbol the exceptions to it.

    An *emitter* is a state, or an arc that has emissions of its own.
    """

    emitter_names: list[str]
    defaults: FloatArray  # (emitters,)
    starts: IntArray  # (symbols + 1,) the last symbol is the unknown-word event
    emitters: IntArray  # (exceptions,)
    probabilities: FloatArray  # (exceptions,)

    def __post_init__(self) -> None:
        check_names("emissions", self.emitter_names)
        check("emissions", self.defaults, np.float64, len(self.emitter_names), 0, 1.01)
        check("emissions", self.emitters, np.int32, None, 0, len(self.defaults))
        check("emissions", self.probabilities, np.float64, len(self.emitters), 0, 1.01)
        check_offsets("emissions", self.starts, len(self.starts) - 1, len(self.emitters))

    @classmethod
    def of(cls, emitter_names: list[str], table: FloatArray) -> "Emissions":
        """From a full table, (symbols, emitters)."""
        listed = table > 0
        emitters = np.broadcast_to(np.arange(len(emitter_names), dtype=np.int32), table.shape)
        starts = offsets(np.count_nonzero(listed, axis=1))
        defaults = np.zeros(len(emitter_names))
        return cls(emitter_names, defaults, starts, emitters[listed], table[listed])

    @cached_property
    def symbols(self) -> Array:
        """The symbol of each exception."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def table(self) -> FloatArray:
        """The full table, (symbols, emitters)."""
        result = np.tile(self.defaults, (len(self.starts) - 1, 1))
        result[self.symbols, self.emitters] = self.probabilities
        return result

    def totals(self) -> FloatArray:
        """The sum of each emitter's probabilities."""
        excesses = self.probabilities - self.defaults[self.emitters]
        listed = np.bincount(self.emitters, excesses, len(self.defaults))
        return self.defaults * (len(self.starts) - 1) + listed

    def mixed(self, weights: Array) -> FloatArray:
        """For each symbol, the sum over the emitters of their weights times its probabilities."""
        excesses = (self.probabilities - self.defaults[self.emitters]) * weights[self.emitters]
        return self.defaults @ weights + np.bincount(self.symbols, excesses, len(self.starts) - 1)

    def row(self, emitter: int) -> FloatArray:
        """The probability of each symbol."""
        result = np.full(len(self.starts) - 1, self.defaults[emitter])
        listed = self.emitters == emitter
        result[self.symbols[listed]] = self.probabilities[listed]
        return result

    def column(self, symbol: int) -> FloatArray:
        """The probability of a symbol from each emitter."""
        result = self.defaults.copy()
        listed = slice(self.starts[symbol], self.starts[symbol + 1])
        result[self.emitters[listed]] = self.probabilities[listed]
        return result
