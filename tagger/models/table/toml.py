"""Models written by hand, in TOML."""

import json
import re
import tomllib
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from tagger.base.arrays import IntArray
from tagger.base.errors import ModelError
from tagger.base.tokens import tidy
from tagger.models.interface import UNKNOWN
from tagger.models.metadata import About, Tagset
from tagger.models.table.model import START, Emissions, Machine, TableModel
from tagger.models.vocabulary import Vocabulary

END = "</s>"
TOLERANCE = 1e-5  # on a row's sum, so that a third may be written 0.333333

# What a line that is not TOML may hold, and how to mend it.
SLIPS = {
    r"[“”‘’]": "Use straight quotation marks.",
    "\N{NO-BREAK SPACE}": "Replace the no-break space with a plain one.",
    r"=\s*(\.\d|\d+\s*[/%]|\d+,\d+\s*[,}])": "Write a probability as a decimal, such as 0.25.",
    r"\{[^}]*$": "Keep a row on one line, and close it with }.",
    r":\s*[\d{]": "Put = between a name and its value.",
    r"\d\s+[^\s,}=]+\s*=": "Put a comma between the entries of a row.",
    r"(^|[{,])\s*(?![\"'#])[^=,{]*[^\w\s=,{-][^=,{]*=": "Put quotes round a name with symbols.",
}

Rows = dict[str, dict[str, float]]
History = tuple[str, ...]


def parse(source: str) -> TableModel:
    try:
        document = tomllib.loads(source)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ModelError(f"it is not valid TOML: {error}.{_advice(source, error)}") from None
    if extra := sorted(set(document) - {"start", "transitions", "emissions"}):
        raise ModelError(
            f"it has {extra[0]!r}, but a model has only start, [transitions] and [emissions]."
        )
    if not isinstance(start := document.get("start"), str) or not start.split():
        raise ModelError(
            'it needs the history before the first symbol, such as start = "x", above its tables. '
            "The row x of [transitions] then holds the initial probabilities."
        )
    transitions = _rows(document, "transitions", None)
    emissions = _rows(document, "emissions", ">")
    start = " ".join(start.split())
    if start not in transitions:
        raise ModelError(f"start is {start!r}, which has no row in [transitions].")

    entered = {state for row in transitions.values() for state in row} - {END}
    named = chain(*map(str.split, transitions), *transitions.values())
    states = [state for state in dict.fromkeys(named) if state in entered]
    _check_names(start, transitions, emissions, entered)
    if not any(share for state, share in transitions[start].items() if state != END):
        raise ModelError("its start leads to no state.")
    return TableModel(
        About("handwritten", order=max(len(history.split()) for history in transitions) + 1),
        {"native": Tagset.of(states)},
        _machine(tuple(start.split()), states, transitions, emissions),
        *_emissions(emissions),
    )


def _advice(source: str, error: Exception) -> str:
    """The likely cure for a syntax error, going by its line."""
    place = re.search(r"at line (\d+)", str(error))
    line = source.rstrip().split("\n")[: int(place[1]) if place else None][-1][:200]
    return next((f" {cure}" for slip, cure in SLIPS.items() if re.search(slip, line, re.A)), "")


def unparse(model: TableModel) -> str:
    """A model as TOML that reads back the same."""
    machine, emissions = model.machine, model.emissions
    outcomes = [END, *map(model.state_name, range(1, model.state_count))]
    words = [*model.vocabulary.words[: model.vocabulary_size], UNKNOWN]
    if odd := _misread(outcomes[1:], trained=model.about.estimator != "handwritten"):
        raise ModelError(f"a state named {odd[0]!r} cannot be written in TOML. Save it as .hmm.")
    if UNKNOWN in words[:-1]:
        raise ModelError(f"a word spelt {UNKNOWN} cannot be written in TOML. Save it as .hmm.")

    def quoted(name: str) -> str:
        return json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")

    def lines(names: list[str], rows: Any, columns: list[str]) -> Iterator[str]:
        for name, row in zip(names, rows, strict=True):
            if cells := [f"{quoted(columns[i])} = {float(row[i])!r}" for i in np.flatnonzero(row)]:
                yield f"{quoted(name)} = {{ {', '.join(cells)} }}"

    return "\n".join(
        [
            f"start = {quoted(machine.row_names[machine.rows[0]])}",
            "\n[transitions]",
            *lines(machine.row_names, machine.transitions.reshape(-1, len(outcomes)), outcomes),
            "\n[emissions]",
            *lines(
                emissions.emitter_names, map(emissions.row, range(len(emissions.defaults))), words
            ),
            "",
        ]
    )


def _misread(states: list[str], trained: bool) -> list[str]:
    """The states whose names would be read as a history, the end, the start or an arc."""
    reserved = {END}
    if trained:
        reserved |= {START, *(f"{one}>{other}" for one in [START, *states] for other in states)}
    return [name for name in states if name.split() != [name] or name in reserved]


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


def _rows(document: dict[str, Any], section: str, separator: str | None) -> Rows:
    """A section's rows, checked, by their keys with stray spaces removed."""
    rows = document.get(section)
    if not isinstance(rows, dict) or not rows:
        raise ModelError(
            f"it needs a [{section}] table, with rows such as A = {{ B = 0.4, C = 0.6 }}."
        )
    result: Rows = {}
    for key, row in rows.items():
        where = f"row {key!r} of [{section}]"
        if not isinstance(row, dict):
            raise ModelError(f"{where} must be a table, such as {{ B = 0.4, C = 0.6 }}.")
        for name, value in row.items():
            if type(value) not in (int, float) or not 0 <= value <= 1:
                hint = " Put quotes round a name with a full stop." * isinstance(value, dict)
                raise ModelError(
                    f"{where} gives {name!r} the value {value!r}, which is no probability.{hint}"
                )
        if abs((total := sum(row.values())) - 1) > TOLERANCE:
            raise ModelError(f"{where} sums to {total:.7g}, not 1.")
        name = (separator or " ").join(part.strip() for part in key.split(separator))
        if name in result or not name:
            raise ModelError(f"{where} is empty or written twice.")
        result[name] = row
    return result


def _check_names(start: str, transitions: Rows, emissions: Rows, entered: set[str]) -> None:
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
                raise ModelError(
                    f"row {history!r} of [transitions] leads to the unknown state {state!r}: "
                    f"[emissions] has no row {state!r} or {last + '>' + state!r}."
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

    A history uses the row of its longest suffix that has one, and keeps only as much of itself as
    some row could come to need.
    """
    outcomes = {state: number for number, state in enumerate([END, *states])}
    rows = {tuple(key.split()): number for number, key in enumerate(transitions)}
    emitters = {key: number for number, key in enumerate(emissions)}
    useful = {history[:length] for history in rows for length in range(1, len(history) + 1)}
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
            kept = next((s for s in suffixes((*history, state)) if s in useful), (state,))
            after = kept, emitters.get(f"{history[-1]}>{state}", emitters.get(state, 0))
            if after not in numbers:
                numbers[after] = len(found)
                found.append(after)
            successors[-1][outcome + 1] = numbers[after]

    # In the order that the states were written, which is the order that a trellis is drawn in.
    last_states = np.array([0] + [outcomes[history[-1]] for history, _ in found[1:]], np.int32)
    order = np.argsort(last_states, kind="stable")
    return Machine(
        last_states[order],
        np.array(history_rows, np.int32)[order],
        np.array([emitter for _, emitter in found], np.int32)[order],
        np.argsort(order).astype(np.int32)[np.array(successors)[order].ravel()],
        table.ravel(),
        [*transitions, "(dead end)"],
        ends=any(END in row for row in transitions.values()),
    )
