"""An HMM given by plain tables: a textbook model, one written by hand, or one re-estimated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray, offsets, take
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.models.interface import UNKNOWN, Prepared, Purpose
from tagger.models.model import Model
from tagger.models.table.lattice import tile
from tagger.models.validation import check, check_names, check_offsets, require
from tagger.models.vocabulary import Vocabulary
from tagger.trellis.lattice import Lattice

START = "<s>"  # what a trained model calls the history before the first word
NODE_COST = 8  # in edges, so that a lattice of several sentences stays in the cache


@dataclass(frozen=True, eq=False)
class Machine:
    """The histories that can be reached, and how one leads to another. History 0 is the start.

    Outcome 0 is the end of the sequence, and outcome s is state s. Histories may share a row of
    transitions, as the arcs into one state do where emissions are on arcs.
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
        histories = len(self.states)
        require(histories > 1 and self.row_names, "transitions")
        check("transitions", self.states[1:], np.int32, None, 1, self.outcomes)
        check("transitions", self.rows, np.int32, histories, 0, len(self.row_names))
        check("transitions", self.emitters, np.int32, histories, 0)
        check("transitions", self.successors, np.int32, histories * self.outcomes, 0, histories)
        check(
            "transitions",
            self.transitions,
            np.float64,
            len(self.row_names) * self.outcomes,
            0,
            1.01,
        )

    @property
    def outcomes(self) -> int:
        return len(self.successors) // len(self.states)

    @cached_property
    def edges(self) -> tuple[IntArray, IntArray, Array]:
        """The edge lists that `tile` takes, but with each edge's place in `transitions`."""
        width = len(self.states) - 1
        successors = self.successors.reshape(-1, self.outcomes)
        sources, outcomes = np.nonzero(successors)
        lists = successors[sources, outcomes] - 1 + width * (sources > 0)
        everyone = np.arange(width + 1)
        lists = np.concatenate([lists, 2 * width + (everyone == 0)])
        sources, outcomes = np.append(sources, everyone), np.append(outcomes, 0 * everyone)
        order = np.argsort(lists, kind="stable")
        places = self.rows[sources] * np.int64(self.outcomes) + outcomes
        bounds = offsets(np.bincount(lists, minlength=2 * width + 2))
        return bounds, np.maximum(sources - 1, 0)[order].astype(np.int32), places[order]


@dataclass(frozen=True, eq=False)
class Emissions:
    """P(symbol | emitter): a default for each emitter, and by symbol the exceptions to it."""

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
        symbols, emitters = np.nonzero(table)
        starts = offsets(np.count_nonzero(table, axis=1))
        defaults = np.zeros(len(emitter_names))
        return cls(
            emitter_names, defaults, starts, emitters.astype(np.int32), table[symbols, emitters]
        )

    @cached_property
    def symbols(self) -> Array:
        """The symbol of each exception."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def row(self, emitter: int) -> FloatArray:
        result = np.full(len(self.starts) - 1, self.defaults[emitter])
        listed = self.emitters == emitter
        result[self.symbols[listed]] = self.probabilities[listed]
        return result


@dataclass(frozen=True, eq=False, repr=False)
class TableModel(Model):
    machine: Machine
    emissions: Emissions
    vocabulary: Vocabulary  # the symbols, then other spellings of them
    symbols: IntArray  # (words + 1,) each word's symbol, and the unknown-word event

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.machine.outcomes == self.state_count, "transitions")
        require(self.machine.emitters.max() < len(self.emissions.defaults), "emissions")
        check(
            "words", self.symbols, np.int32, len(self.vocabulary) + 1, 0, self.vocabulary_size + 1
        )
        require(self.vocabulary_size <= len(self.vocabulary), "words")

    @cached_property
    def _log_edges(self) -> tuple[IntArray, IntArray, FloatArray]:
        bounds, sources, places = self.machine.edges
        log_transitions = _log(self.machine.transitions[places])
        if not self.has_end:
            log_transitions[bounds[-3] :] = 0.0  # the last two lists lead to the end
        return bounds, sources, log_transitions

    @cached_property
    def _log_emissions(self) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
        table = self.emissions
        return _log(table.defaults), table.starts, table.emitters, _log(table.probabilities)

    def lattice(self, symbols: IntArray, bounds: IntArray, limit: int) -> Lattice:
        """Of the sentences with these bounds, among all those that `symbols` holds."""
        observed = symbols[bounds[0] : bounds[-1]]
        cost = NODE_COST if len(bounds) > 2 else 1  # one sentence cannot be split
        if len(observed) * len(self.machine.states) * cost > limit:
            raise TooLargeError("nodes")
        states, emitters = self.machine.states[1:], self.machine.emitters[1:]
        return tile(
            bounds - bounds[0], observed, states, emitters, self._log_edges, self._log_emissions
        )

    def prepare(self, text: Batch, purpose: Purpose) -> Prepared:
        ids = self.vocabulary.find(text)
        symbols = self.symbols.take(ids)
        return Prepared(
            ids,
            lambda bounds, limit, _: self.lattice(symbols, bounds, limit),
            lambda first, last: self._shared_lattice(symbols[first:last]),
        )

    def _shared_lattice(self, sentence: IntArray) -> Lattice:
        """Of one long sentence, with cells for its first column and one for each symbol."""
        width = len(self.machine.states) - 1
        if len(sentence) * width > MAX_SIZE:
            raise TooLargeError("nodes")
        places = np.zeros(self.vocabulary_size + 1, np.int32)
        places[sentence] = 1
        distinct = np.concatenate([sentence[:1], np.flatnonzero(places)], dtype=np.int32)
        cells = self.lattice(distinct, offsets([len(distinct)]), MAX_SIZE)
        places[distinct[1:]] = cells.columns[2:-2]
        columns = np.arange(1 - width, len(sentence) * width + 2, width, dtype=np.int32)
        columns[0] = 0
        shifts = (
            np.concatenate(
                [[0, 1], take(places, sentence[1:]), cells.columns[-2:-1]], dtype=np.int32
            )
            - columns
        )
        columns = np.append(columns, columns[-1:] + 1)
        return replace(cells, bounds=offsets([len(sentence)]), columns=columns, shifts=shifts)

    def is_known(self, ids: IntArray) -> Array:
        return ids >= 0

    @property
    def vocabulary_size(self) -> int:
        return len(self.emissions.starts) - 2

    @property
    def emits_characters(self) -> bool:
        return all(len(symbol) == 1 for symbol in self.vocabulary.words[: self.vocabulary_size])

    @property
    def has_end(self) -> bool:
        return self.machine.ends

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        from tagger.models.sampling import pick

        machine = self.machine
        words = [*self.vocabulary.words[: self.vocabulary_size], UNKNOWN]
        transitions = machine.transitions.reshape(-1, machine.outcomes)

        @cache
        def emitted(emitter: int) -> list[float]:
            return self.emissions.row(emitter).cumsum().tolist()

        @cache
        def tables(history: int) -> tuple[list[float], list[int], int]:
            successors = machine.successors.reshape(-1, machine.outcomes)[history]
            cumulative = transitions[machine.rows[history]].cumsum()
            return cumulative.tolist(), successors.tolist(), int(machine.emitters[history])

        def walk() -> Iterator[tuple[str, int]]:
            cumulative, successors, _ = tables(0)
            while cumulative[-1] > 0 and (state := pick(cumulative, uniform())):  # 0: a dead end
                cumulative, successors, emitter = tables(successors[state])
                if emitted(emitter)[-1] == 0:
                    return
                yield words[pick(emitted(emitter), uniform())], state

        return walk


def _log(probabilities: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.log(probabilities)
