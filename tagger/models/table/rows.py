"""Rows of probabilities, as people type them into a model's TOML."""

import re
import tomllib
import warnings
from decimal import Decimal
from typing import Any

from tagger.base.errors import ModelError
from tagger.models.table.model import TOLERANCE

Rows = dict[str, dict[str, float]]

FEWEST_DECIMALS = 2  # 0.3 is taken to mean 0.30, and not a rounded third
MOST_ROUNDING = 0.05  # a row that is further from 1 is a mistake, however long it is

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PROBABILITY = re.compile(rf"\s*({_DECIMAL})\s*(?:/\s*({_DECIMAL})|(%))?\s*")
# Outside strings and comments, a value that TOML lacks: 1/3, 25% or .5.
_UNQUOTED = re.compile(
    rf""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
    rf"|=[ \t]*({_DECIMAL}[ \t]*(?:/[ \t]*{_DECIMAL}|%)|\.\d+(?:[eE][-+]?\d+)?)"
)
# What else a line that is not TOML may hold, and how to mend it.
_SLIPS = {
    r"^```": "Take out the lines of backticks.",
    r"[“”‘’]": "Use straight quotation marks.",
    "\N{NO-BREAK SPACE}": "Replace the no-break space with a plain one.",
    r"=\s*\d+,\d+\s*([,}]|$)": "Write a decimal with a point, such as 0.25.",
    r"\{[^}]*$": "Keep a row on one line, and close it with }.",
    r",\s*\}": "Take out the comma before }.",
    r":\s*[\d{]": "Put = between a name and its value.",
    r"[\d%]\s+[^\s,}=]+\s*=": "Put a comma between the entries of a row.",
    r"^\s*partial\s*=": "Write partial = true, in small letters.",
    r"^\s*start\s*=\s*[^\s\"'{]": "Put quotes round the name of the start.",
    r"(^|[{,])\s*(?![\"'#])[^=,{]*[^\w\s=,{-][^=,{]*=": "Put quotes round a name with symbols.",
}


class RoundingWarning(UserWarning):
    """Rows of a hand-written model summed to nearly 1, and were scaled to sum to 1."""


def read_document(source: str) -> dict[str, Any]:
    """TOML, in which a fraction, a percentage or a number such as .5 needs no quotes."""
    if re.search(r"\d[ \t]*[/%]|=[ \t]*\.", source):
        quoted = _UNQUOTED.sub(lambda found: f'="{found[1]}"' if found[1] else found[0], source)
    else:
        quoted = source
    try:
        return tomllib.loads(quoted)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"it is not valid TOML: {error}.{_advice(source, error)}") from None


def _advice(source: str, error: Exception) -> str:
    """The likely cure for a syntax error, going by its line."""
    place = re.search(r"at line (\d+)", str(error))
    line = source.rstrip().split("\n")[: int(place[1]) if place else None][-1][:200]
    return next((f" {cure}" for slip, cure in _SLIPS.items() if re.search(slip, line, re.A)), "")


class RowReader:
    """Checks rows, and scales those that miss 1 only because their numbers were rounded."""

    def __init__(self, partial: object) -> None:
        if not isinstance(partial, bool):
            raise ModelError(f"partial is {partial!r}, but it is true or false, with no quotes.")
        self.partial = partial  # whether a row may leave out some of its probability
        self.scaled: list[tuple[str, float]] = []  # where each scaled row is, and its sum

    def section(self, document: dict[str, Any], name: str, separator: str | None) -> Rows:
        """The rows under a heading, by their keys. Spaces round a key's parts do not count."""
        rows = document.get(name)
        if not isinstance(rows, dict) or not rows:
            raise ModelError(
                f"it needs a [{name}] table, with rows such as A = {{ B = 0.4, C = 0.6 }}."
            )
        result: Rows = {}
        for key, row in rows.items():
            where = f"row {key!r} of [{name}]"
            if not isinstance(row, dict):
                hint = f" Put {key} above [transitions]." * (key in ("start", "partial"))
                raise ModelError(f"{where} must be a table, such as {{ B = 0.4, C = 0.6 }}.{hint}")
            tidied = (separator or " ").join(part.strip() for part in key.split(separator))
            if tidied in result or not tidied:
                raise ModelError(f"{where} is empty or written twice.")
            result[tidied] = self.row(row, where)
        return result

    def row(self, written: dict[str, Any], where: str) -> dict[str, float]:
        row = {name: _probability(value, name, where) for name, value in written.items()}
        total = sum(row.values())
        if abs(total - 1) <= TOLERANCE or (self.partial and total < 1):
            return row
        if abs(total - 1) > min(sum(map(_rounding, written.values())), MOST_ROUNDING) + 1e-12:
            hint = " If it leaves some out on purpose, put partial = true at the top." * (total < 1)
            raise ModelError(f"{where} sums to {total:.7g}, not 1.{hint}")
        self.scaled.append((where, total))
        return {name: value / total for name, value in row.items()}

    def warn_of_rounding(self) -> None:
        if self.scaled:
            where, total = self.scaled[0]
            more = len(self.scaled) - 1
            others = f" So {'was 1 other row' if more == 1 else f'were {more:,} other rows'}."
            warnings.warn(
                f"{where} sums to {total:.7g}, and was renormalised to sum to 1."
                + others * bool(more),
                RoundingWarning,
                stacklevel=4,
            )


def _probability(value: object, name: str, where: str) -> float:
    number: Any = value
    if isinstance(value, str) and (found := _PROBABILITY.fullmatch(value)):
        divisor = 100.0 if found[3] else float(found[2] or 1)
        number = float(found[1]) / divisor if divisor else None
    if type(number) not in (int, float) or not 0 <= number <= 1:
        hint = " Put quotes round a name with a full stop." * isinstance(value, dict)
        raise ModelError(
            f"{where} gives {name!r} the value {value!r}, which is no probability.{hint}"
        )
    return number


def _rounding(value: float | str) -> float:
    """How far a probability may be from the one that it was rounded from: half its last digit."""
    found = _PROBABILITY.fullmatch(str(value))
    if not found or found[2] or float(found[1]) == 0:  # a fraction and a zero are exact
        return 0.0
    decimals = -int(Decimal(found[1]).as_tuple().exponent) + 2 * bool(found[3])
    return 0.5 * 10.0 ** -max(decimals, FEWEST_DECIMALS)
