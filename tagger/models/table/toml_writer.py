"""Writing a table model as the TOML that `toml.py` reads."""

import json
from typing import TYPE_CHECKING

import numpy as np

from tagger.base.arrays import FloatArray
from tagger.base.errors import ModelError
from tagger.models.interface import UNKNOWN
from tagger.models.table.machine import END, START

if TYPE_CHECKING:
    from tagger.models.table.model import TableModel


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")


def unparse(model: "TableModel") -> str:
    """A model as TOML that reads back the same."""
    machine, emissions = model.machine, model.emissions
    outcomes, words = [END, *model.state_names], model.symbol_names
    if odd := _misread(outcomes[1:], trained=model.about.estimator != "handwritten"):
        raise ModelError(f"a state named {odd[0]!r} cannot be written in TOML. Save it as .hmm.")
    if UNKNOWN in words[:-1]:
        raise ModelError(f"a word spelt {UNKNOWN} cannot be written in TOML. Save it as .hmm.")

    def line(name: str, row: FloatArray, columns: list[str]) -> str:
        cells = (f"{quoted(columns[i])} = {float(row[i])!r}" for i in np.flatnonzero(row))
        return f"{quoted(name)} = {{ {', '.join(cells)} }}"

    rows = zip(machine.row_names, machine.transitions.reshape(-1, len(outcomes)), strict=True)
    return "\n".join(
        [
            f"start = {quoted(machine.row_names[machine.rows[0]])}",
            *["partial = true"] * model.is_partial,
            "\n[transitions]",
            *(line(name, row, outcomes) for name, row in rows if row.any()),
            "\n[emissions]",
            *(
                line(name, emissions.row(i), words)
                for i, name in enumerate(emissions.emitter_names)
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
