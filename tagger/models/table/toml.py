"""Models written by hand, in TOML."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from tagger.base.arrays import IntArray
from tagger.base.errors import ModelError
from tagger.base.tokens import tidy
from tagger.models.interface import UNKNOWN
from tagger.models.metadata import About, Tagset
from tagger.models.table.machine import DEAD_END, END, START, Emissions, Machine
from tagger.models.table.model import TableModel
from tagger.models.table.rows import RowReader, Rows, read_document
from tagger.models.table.toml_writer import quoted
from tagger.models.vocabulary import Vocabulary

END_NAMES = ("end", "stop", "final", "eos", "e", "s", "\\s")  # what people call the end state

History = tuple[str, ...]


def parse(source: str) -> TableModel:
    document = read_document(source)
    if extra := sorted(set(document) - {"start", "partial", "transitions", "emissions"}):
        raise ModelError(
            f"it has {extra[0]!r}, but a model has only start, partial, [transitions] and "
            "[emissions]."
        )
    reader = RowReader(document.get("partial", False))
    transitions = reader.section(document, "transitions", None)
    emissions = reader.section(document, "emissions", ">")
    start, transitions = _start(document.get("start"), transitions, reader)

    entered = {state for row in transitions.values() for state in row} - {END}
    named = chain(*map(str.split, transitions), *transitions.values())
    states = [state for state in dict.fromkeys(named) if state in entered]
    _check_names(start, transitions, emissions, entered)
    if not any(share for state, share in transitions[start].items() if state != END):
        raise ModelError("its start leads to no state.")
    reader.warn_of_rounding()
    return TableModel(
        About("handwritten", order=max(len(history.split()) for history in transitions) + 1),
        {"native": Tagset.of(states)},
        _machine(tuple(start.split()), states, transitions, emissions),
        *_emissions(emissions),
    )


def _start(written: object, transitions: Rows, reader: RowReader) -> tuple[str, Rows]:
    """The history before the first symbol, and the transitions with a row for it."""
    if isinstance(written, dict):
        padding = [key.split().count(START) for key in transitions]
        if twins := [key for key in transitions if set(key.split()) == {START}]:
            raise ModelError(
                f"both start and row {twins[0]!r} of [transitions] give the initial probabilities. "
                "Keep one."
            )
        start = " ".join([START] * max(1, *padding))
        return start, {start: reader.row(written, "start"), **transitions}
    if not isinstance(written, str) or not written.split():
        raise ModelError(
            "it needs the initial probabilities above its tables, such as "
            'start = { A = 0.4, B = 0.6 }. Or write start = "x", and put them in row x of '
            "[transitions]."
        )
    if (start := " ".join(written.split())) not in transitions:
        raise ModelError(
            f"start is {start!r}, which has no row in [transitions]. To begin in that state, write "
            f"start = {{ {quoted(start)} = 1 }}."
        )
    return start, transitions


def _emissions(rows: Rows) -> tuple[Emissions, Vocabulary, IntArray]:
    """The table, the spellings that a symbol may have, and the symbol of each."""
    words = [word for word in dict.fromkeys(chain(*rows.values())) if word != UNKNOWN]
    numbers = {word: number for number, word in enumerate([*words, UNKNOWN])}
    table = np.zeros((len(numbers), len(rows)))
    for emitter, row in enumerate(rows.values()):
        table[[numbers[word] for word in row], emitter] = list(row.values())
    spellings = {word: numbers[word] for word in words or [UNKNOWN]}
    for word in words:
        spellings.setdefault(tidy(word), numbers[word])
    symbols = np.array([*spellings.values(), numbers[UNKNOWN]], np.int32)
    return Emissions.of(list(rows), table), Vocabulary.of(list(spellings)), symbols


def _check_names(start: str, transitions: Rows, emissions: Rows, entered: set[str]) -> None:
    """Refuse a state that only one of the tables knows, since it is most likely misspelt."""
    known = entered | set(start.split())
    arcs = {
        f"{history.split()[-1]}>{state}" for history, row in transitions.items() for state in row
    }
    emitting = {state for key in emissions for state in (key, *key.split(">"))}
    for history, row in transitions.items():
        last = history.split()[-1]
        for state, share in row.items():
            emits = state in emissions or f"{last}>{state}" in emissions
            if not (state == END or emits or (share == 0 and state in emitting)):
                where = "start" if last == START else f"row {history!r} of [transitions]"
                hint = f' The end is written "{END}".' * (state.lower().strip("<>/") in END_NAMES)
                raise ModelError(
                    f"{where} leads to the unknown state {state!r}: "
                    f"[emissions] has no row {state!r} or {last + '>' + state!r}.{hint}"
                )
    sources = {state for history in transitions for state in history.split()}
    if strays := sorted(sources - known - emitting):
        raise ModelError(
            f"[transitions] has a row for the unknown state {strays[0]!r}, which nothing leads to."
        )
    for key in emissions:
        if key not in known | sources | arcs:
            unknown = [state for state in key.split(">") if state not in known | sources]
            what = (
                f"the unknown state {unknown[0]!r}"
                if unknown
                else "an arc that [transitions] lacks"
            )
            raise ModelError(f"row {key!r} of [emissions] names {what}.")


def _machine(start: History, states: list[str], transitions: Rows, emissions: Rows) -> Machine:
    """Walk from the start, so that only the histories that can be reached are built.

    A history uses the row of its longest suffix that has one. It is then cut to its longest suffix
    that begins some row's name, since no later step can depend on the states before that.
    """
    outcomes = {state: number for number, state in enumerate([END, *states])}
    rows = {tuple(key.split()): number for number, key in enumerate(transitions)}
    emitters = {key: number for number, key in enumerate(emissions)}
    beginnings = {history[:length] for history in rows for length in range(1, len(history) + 1)}
    table = np.zeros((len(rows) + 1, len(outcomes)))  # the last row is a dead end
    for number, row in enumerate(transitions.values()):
        table[number, [outcomes[state] for state in row]] = list(row.values())

    def suffixes(history: History) -> Iterator[History]:
        return (history[i:] for i in range(len(history)))

    found: list[tuple[History, int]] = [(start, 0)]  # with the emitter that enters each
    numbers: dict[tuple[History, int], int] = {}
    history_rows, successors = [], []
    for history, _ in found:
        history_rows.append(next((rows[s] for s in suffixes(history) if s in rows), len(rows)))
        successors.append([0] * len(outcomes))
        for outcome in np.flatnonzero(table[history_rows[-1], 1:]).tolist():
            state = states[outcome]
            kept = next((s for s in suffixes((*history, state)) if s in beginnings), (state,))
            after = kept, emitters.get(f"{history[-1]}>{state}", emitters.get(state, 0))
            if after not in numbers:
                numbers[after] = len(found)
                found.append(after)
            successors[-1][outcome + 1] = numbers[after]

    # Number the histories in the order that their states were written, which `explain` follows.
    last_states = np.array([0] + [outcomes[history[-1]] for history, _ in found[1:]], np.int32)
    order = np.argsort(last_states, kind="stable")
    return Machine(
        last_states[order],
        np.array(history_rows, np.int32)[order],
        np.array([emitter for _, emitter in found], np.int32)[order],
        np.argsort(order).astype(np.int32)[np.array(successors)[order].ravel()],
        table.ravel(),
        [*transitions, DEAD_END],
        ends=any(END in row for row in transitions.values()),
    )
