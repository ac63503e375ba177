"""An HMM given by plain tables: a textbook model, one written by hand, or one re-estimated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import ModelError
from tagger.models.decoder import Decoder
from tagger.models.interface import UNKNOWN, Purpose
from tagger.models.model import Model
from tagger.models.sampling import pick
from tagger.models.table.decoder import TableDecoder
from tagger.models.table.machine import DEAD_END, END, Emissions, Machine
from tagger.models.table.solver import Solver
from tagger.models.table.toml_writer import unparse
from tagger.models.validation import check, require
from tagger.models.vocabulary import Vocabulary

TOLERANCE = 1e-5  # a row whose sum is this near to 1 is whole


class Arrays(NamedTuple):
    """A table model's probabilities, and the names of their rows and columns."""

    states: list[str]
    symbols: list[str]  # `<unk>` is the last, if some state emits it
    histories: list[str]  # at order 2, the states
    emitters: list[str]  # the states, unless arcs emit
    start: FloatArray  # (states,) P(state | the start)
    transitions: FloatArray  # (histories, states) P(state | history)
    end: FloatArray | None  # (histories,) P(the end | history); None if the model has no end
    emissions: FloatArray  # (emitters, symbols) P(symbol | emitter)


@dataclass(frozen=True, eq=False, repr=False)
class TableModel(Model):
    machine: Machine
    emissions: Emissions
    vocabulary: Vocabulary  # the symbols, then other spellings of them
    symbols: IntArray  # (words + 1,) each word's symbol, and last the unknown-word event

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.machine.outcomes == self.state_count, "transitions")
        require(self.machine.emitters.max() < len(self.emissions.defaults), "emissions")
        check(
            "words", self.symbols, np.int32, len(self.vocabulary) + 1, 0, self.vocabulary_size + 1
        )
        require(self.vocabulary_size <= len(self.vocabulary), "words")

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.machine, self.emissions)

    def prepare(self, text: Batch, purpose: Purpose) -> Decoder:
        return self._decoder(self.solver, text)

    def prepare_phrases(self, text: Batch) -> Decoder:
        return self._decoder(self._phrase_solver, text)

    @cached_property
    def _phrase_solver(self) -> Solver:
        return Solver(self.machine, self.emissions, from_start=False)

    def _decoder(self, solver: Solver, text: Batch) -> Decoder:
        ids = self.vocabulary.find(text)
        return TableDecoder(solver, text, ids, self.symbols.take(ids))  # -1 takes the last

    def continuations(self, text: Batch) -> tuple[list[str], FloatArray]:
        """What may follow the start of a sentence, and the probability of each."""
        prefix = self.symbols.take(self.vocabulary.find(text))
        return [*self.symbol_names, END], self.solver.next_symbols(prefix)

    def is_known(self, ids: IntArray) -> Array:
        return ids >= 0

    @property
    def vocabulary_size(self) -> int:
        return len(self.emissions.starts) - 2

    @property
    def symbol_names(self) -> list[str]:
        """Each symbol as it is written, the unknown-word event last."""
        return [*self.vocabulary.words[: self.vocabulary_size], UNKNOWN]

    @property
    def state_names(self) -> list[str]:
        return [self.state_name(state) for state in range(1, self.state_count)]

    @property
    def emits_characters(self) -> bool:
        return all(len(symbol) == 1 for symbol in self.vocabulary.words[: self.vocabulary_size])

    @property
    def has_end(self) -> bool:
        return self.machine.ends

    @cached_property
    def is_partial(self) -> bool:
        """Whether some row sums to less than 1. A row of zeros in the transitions is a dead end."""
        rows = self.machine.transitions.reshape(-1, self.machine.outcomes).sum(axis=1)
        return bool(
            min(rows[rows > 0].min(initial=1), self.emissions.totals().min()) < 1 - TOLERANCE
        )

    def as_toml(self) -> str:
        return unparse(self)

    def arrays(self) -> Arrays:
        """The tables as new numpy arrays."""
        machine, states = self.machine, self.state_names
        rows = machine.transitions.reshape(-1, machine.outcomes)

        def labelled(names: list[str], used: IntArray) -> tuple[list[str], list[int]]:
            """The rows that the histories use, and their names. Each state gets one if it can."""
            pairs = sorted(set(zip(machine.states[1:].tolist(), used[1:].tolist(), strict=True)))
            chosen = list(dict.fromkeys(row for _, row in pairs))
            if [state for state, _ in pairs] == list(range(1, self.state_count)) and all(
                names[row] in (states[state - 1], DEAD_END) for state, row in pairs
            ):
                return states, [row for _, row in pairs]
            return [names[row] for row in chosen], chosen

        histories, history_rows = labelled(machine.row_names, machine.rows)
        emitters, emitter_rows = labelled(self.emissions.emitter_names, machine.emitters)
        emissions = self.emissions.table().T[emitter_rows]
        symbols = self.symbol_names[: None if emissions[:, -1].any() else -1]
        return Arrays(
            states,
            symbols,
            histories,
            emitters,
            start=rows[machine.rows[0], 1:].copy(),
            transitions=rows[history_rows, 1:],
            end=rows[history_rows, 0] if self.has_end else None,
            emissions=emissions[:, : len(symbols)],
        )

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        if self.is_partial:
            raise ModelError(
                "a partial model cannot be sampled, since it omits some of what could be drawn."
            )
        machine, words = self.machine, self.symbol_names
        transitions = machine.transitions.reshape(-1, machine.outcomes)

        @cache
        def emitted(emitter: int) -> list[float]:
            return self.emissions.row(emitter).cumsum().tolist()

        @cache
        def onward(history: int) -> tuple[list[float], list[int], int]:
            successors = machine.successors.reshape(-1, machine.outcomes)[history]
            cumulative = transitions[machine.rows[history]].cumsum()
            return cumulative.tolist(), successors.tolist(), int(machine.emitters[history])

        def walk() -> Iterator[tuple[str, int]]:
            cumulative, successors, _ = onward(0)
            # A row of zeros is a dead end, and outcome 0 is the end.
            while cumulative[-1] > 0 and (state := pick(cumulative, uniform())):
                cumulative, successors, emitter = onward(successors[state])
                if emitted(emitter)[-1] == 0:
                    return
                yield words[pick(emitted(emitter), uniform())], state

        return walk
