"""One Baum-Welch step as tables of strings, for the terminal and the page alike."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from corpora.wording import counted
from tagger.views.explanation import DIGITS, probability

if TYPE_CHECKING:
    from tagger.training.table.one_step import Step, Table, Update


class Sheet(NamedTuple):
    title: str
    rows: list[list[str]]  # the headings come first, and each row begins with its name
    remark: str = ""


def sheets(step: "Step") -> Iterator[Sheet]:
    if step.by_token:
        title = "Posterior of each transition into a token (ξ)"
        yield Sheet(title, _rows("token", step.by_token))
    for name, corner, update in [
        ("transition", "from", step.transitions),
        ("emission", "state", step.emissions),
    ]:
        totals = ["total", *map(_figure, update.totals)]
        rows = [
            [*row, total] for row, total in zip(_rows(corner, update.counts), totals, strict=True)
        ]
        omitted = f"Left out: {counted(update.left_out, 'more count')}." * bool(update.left_out)
        yield Sheet(f"Expected {name} counts", rows, omitted)
        yield Sheet(f"New {name}s", _rows(corner, update.result))


def remarks(step: "Step") -> Iterator[str]:
    yield (
        "A count is a sum of posteriors over the tokens, and a new probability is a count over its "
        "row's total. A row that the sentence never uses stays as it was, and is not shown."
    )
    if _keeps_some(step.emissions):
        yield (
            "Symbols that the sentence lacks keep their probabilities in this model, so the "
            "others share what is left."
        )
    before, after = (probability(log, DIGITS) for log in (step.log_before, step.log_after))
    yield f"The step takes the sentence's probability from {before} to {after}."


def _keeps_some(update: "Update") -> bool:
    """Whether some new probability is not simply its count over its total."""
    plain = update.counts.cells / update.totals[:, None]
    return bool(abs(plain - update.result.cells).max() > 1e-9)


def _rows(corner: str, table: "Table") -> list[list[str]]:
    named = zip(table.rows, table.cells.tolist(), strict=True)
    return [[corner, *table.columns], *([name, *map(_figure, cells)] for name, cells in named)]


def _figure(value: float) -> str:
    return probability(math.log(value), DIGITS) if value else "0"
