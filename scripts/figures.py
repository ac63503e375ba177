"""Measured figures beside the bounds that they must keep, and Markdown tables of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Figure:
    name: str
    value: float | None  # None if it could not be measured
    bound: Literal["≥", "≤", "="]
    must: float | None
    aim: float | None = None
    form: str = "{:.2%}"

    def meets(self, target: float | None) -> bool:
        if self.value is None or target is None:
            return False
        return {
            "≥": self.value >= target,
            "≤": self.value <= target,
            "=": math.isclose(self.value, target, rel_tol=1e-12),
        }[self.bound]

    @property
    def verdict(self) -> str:
        if self.value is None:
            return "skipped"
        if self.must is not None and not self.meets(self.must):
            return "SHORT"
        return "aim met" if self.meets(self.aim) else "" if self.must is None else "ok"

    def cells(self) -> list[str]:
        must, aim = (
            "" if target is None else f"{self.bound} {self.form.format(target)}"
            for target in (self.must, self.aim)
        )
        value = "" if self.value is None else self.form.format(self.value)
        return [self.name, value, must, aim, self.verdict]


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table that also lines up as plain text. Its first column is set left, the others right."""
    lines = [header, *rows]
    first, *others = (max(2, *map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in others)])
    return "\n".join(
        "| " + " | ".join([name.ljust(first), *map(str.rjust, cells, others)]) + " |"
        for name, *cells in lines
    )


def table(figures: Iterable[Figure]) -> str:
    return markdown(["Figure", "measured", "must", "aim", ""], map(Figure.cells, figures))
