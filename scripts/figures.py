"""Measured figures beside the bounds that they must keep, and Markdown tables of them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from corpora.io.atomic import atomic

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
COUNT, DECIMAL, SMALL = "{:,.0f}", "{:.2f}", "{:.0e}"
TIMES, MEGABYTES = "{:.2f}×", "{:,.1f} MB"


@dataclass(frozen=True)
class Figure:
    name: str
    value: float | None  # None if it could not be measured
    bound: Literal["≥", "≤", "="] = "≥"
    must: float | None = None
    aim: float | None = None
    form: str = "{:.2%}"
    published: bool = True  # in the manual; one that compares two versions is not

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


def table(figures: Iterable[Figure], bounds: bool = True) -> str:
    """With `bounds`, there are columns for those and for the verdict, if any figure has one."""
    rows = [figure.cells() for figure in figures]
    if bounds and any(must or aim for _, _, must, aim, _ in rows):
        return markdown(["Figure", "measured", "must", "aim", ""], rows)
    return markdown(["Figure", "measured"], ([row[0], row[1] or "skipped"] for row in rows))


def publish(name: str, text: str, page: Path = PAGE) -> None:
    """Replace the table that follows the line `<!-- name -->` in a page of the manual."""
    pattern = rf"^(<!-- {re.escape(name)} -->\n)(?:\|.*\n)*"
    old = page.read_text("utf-8")
    new, found = re.subn(pattern, lambda match: f"{match[1]}{text}\n", old, flags=re.M)
    if found != 1:
        raise ValueError(f"{page} should have the line <!-- {name} --> once")
    with atomic(page) as file:
        file.write(new.encode())
