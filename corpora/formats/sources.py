"""The file and the id that output gives for each sentence or document."""

from collections.abc import Collection, Sequence

import numpy as np

from corpora.batch import Batch, Id
from corpora.formats.csv_cells import cells
from corpora.kernels.columns import Column

JSON_ESCAPES = {chr(code): f"\\u{code:04x}" for code in range(32)} | {'"': '\\"', "\\": "\\\\"}
# Legal in JSON as they are, but some readers end a line at them.
LINE_SEPARATORS = {chr(code).encode(): b"\\u%04x" % code for code in (0x85, 0x2028, 0x2029)}


def labels(
    file: str, ids: Sequence[Id | None], format: str, names: Collection[str] = ()
) -> dict[str, Column]:
    """The columns "file" and "id", with a cell for each id, written as `format` needs them.

    A table has the columns in `names`, filled or not. An object of `jsonl` has what is known.
    """
    found: dict[str, Column] = {}
    if "file" in names or (format == "jsonl" and file):
        found["file"] = _cells([file], format).take(np.zeros(len(ids), np.int32))
    if "id" in names or (format == "jsonl" and any(one is not None for one in ids)):
        found["id"] = _cells(ids, format)
    return found


def sentence_labels(batch: Batch, format: str, names: Collection[str] = ()) -> dict[str, Column]:
    """The columns "file" and "id", with a cell for each sentence of a batch."""
    ids, bounds = ([batch.id], [0, len(batch.bounds) - 1])
    if batch.documents:
        ids, bounds = batch.documents[:2]  # type: ignore[assignment]
    if not (found := labels(batch.file, ids, format, names)):
        return found
    rows = np.repeat(np.arange(len(ids)), np.diff(bounds))
    return {name: column.take(rows) for name, column in found.items()}


def _cells(values: Sequence[Id | None], format: str) -> Column:
    if format == "jsonl":
        return Column.of(list(map(json_value, values)))
    texts = ["" if one is None else str(one) for one in values]
    if format == "csv":
        return cells(Column.of([text.encode() for text in texts]))
    return Column.of([on_one_line(text).encode() for text in texts])


def json_value(one: str | int | None) -> bytes:
    """A string, a whole number or null."""
    if not isinstance(one, str):
        return b"null" if one is None else b"%d" % one
    if one.isprintable() and '"' not in one and "\\" not in one:
        return b'"%b"' % one.encode()
    escapes = JSON_ESCAPES | {raw.decode(): new.decode() for raw, new in LINE_SEPARATORS.items()}
    return b'"%b"' % one.translate(str.maketrans(escapes)).encode()


def on_one_line(text: str) -> str:
    return text if text.isprintable() else " ".join(text.split())
