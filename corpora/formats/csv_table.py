"""`csv`, as it is written: a header row and then a row a token, for spreadsheets."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.formats.delimited import confidence_cells
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints
from corpora.tagging import Tagging

HEADINGS = ("sentence", "position", "word", "tag")

# A spreadsheet runs a cell that starts with one of these. An apostrophe before it makes it text.
FORMULA_SIGNS = "=+-@\t\r\n＝＋－＠"
FORMULA = re.compile(f"'* *[{re.escape(FORMULA_SIGNS)}]")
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
    quote = Column.of([b"", b'"']).take(columns.ints(quoted))
    guard = Column.of([b"", b"'"]).take(guarded)
    return columns.concat(quote, guard, columns.replace(column, {'"': '""'}), quote)


def unguarded(cell: bytes) -> bytes:
    """A cell that `cells` wrote, without the apostrophe that it added."""
    is_guarded = cell.startswith(b"'") and FORMULA.match(cell.decode())
    return cell[1:] if is_guarded else cell


def header(labels: Sequence[str], confidence: bool) -> bytes:
    names = [*labels, *HEADINGS, *["confidence"] * confidence]
    return ",".join(names).encode() + b"\n"


class Rows(NamedTuple):
    """A row for each token, in two halves. The sentence's number is to go between them."""

    before: Column
    after: Column
    lengths: Ints  # of the sentences that are not empty

    def numbered(self, first: int) -> bytes:
        sentences = np.repeat(np.arange(len(self.lengths)), self.lengths)
        numbers = columns.numbers(np.arange(len(self.lengths)) + first).take(sentences)
        return columns.concat(self.before, numbers, self.after).text


def render(batch: Batch, tagging: Tagging, labels: Iterable[Column]) -> Rows:
    """`labels` name the source of each sentence."""
    lengths = np.diff(batch.bounds)
    sentences = np.repeat(np.arange(len(lengths)), lengths)
    before = Column.of([b""]).take(np.zeros(len(lengths), np.int32))
    for column in labels:
        before = columns.concat(before, column, b",")
    positions = columns.numbers(np.arange(len(sentences)) - batch.bounds[sentences] + 1)
    names = cells(Column.of([b"", *(name.encode() for name in tagging.names)]))
    after: list[Column | bytes] = [b",", positions, b",", cells(columns.words(batch))]
    after += [b",", names.take(tagging.tags + 1)]
    if tagging.confidence is not None:
        after += [b",", confidence_cells(tagging, missing=b"")]
    return Rows(before.take(sentences), columns.concat(*after, b"\n"), lengths[lengths > 0])
