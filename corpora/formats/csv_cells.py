"""Text as the cells of a spreadsheet, which must not take any for a formula."""

import re

import numpy as np

from corpora.kernels import columns
from corpora.kernels.columns import Column

# A spreadsheet runs a cell that starts with one of these. An apostrophe before it makes it text.
FORMULA_SIGNS = "=+-@\t\r\n＝＋－＠"
FORMULA = re.compile(f"'* *[{re.escape(FORMULA_SIGNS)}]")
GUARD = re.compile(r"(?<![^\t\r\n]) *'(?='* *(?:[-=+@]|＝|＋|－|＠))".encode())
_MAY_BE_FORMULA = np.zeros(256, bool)
_MAY_BE_FORMULA[[sign.encode()[0] for sign in FORMULA_SIGNS + "' "]] = True


def cells(column: Column) -> Column:
    """Text as cells: quoted where that is needed, and never to be taken for a formula."""
    filled = np.flatnonzero(column.ends > column.starts)
    suspects = filled[_MAY_BE_FORMULA[np.frombuffer(column.text, np.uint8)[column.starts[filled]]]]
    guarded = np.zeros(len(column.starts), np.int32)
    guarded[suspects] = [bool(FORMULA.match(one.decode())) for one in column.take(suspects).cells()]
    # Some spreadsheets split at semicolons and tabs too. Doubling each separator finds its cells.
    marked = columns.replace(column, {mark: 2 * mark for mark in '",;\t\r\n'})
    quoted = marked.ends - marked.starts > column.ends - column.starts
    quote = columns.either(quoted, b'"')
    guard = Column.of([b"", b"'"]).take(guarded)
    return columns.concat(quote, guard, columns.replace(column, {'"': '""'}), quote)


def unguarded(text: bytes) -> bytes:
    """Tab-separated cells that `cells` wrote, without the apostrophes that it added."""
    return GUARD.sub(b"", text) if b"'" in text else text
