"""The output of `hmmtag score`, built with no Python object a sentence.

`labels` name each row's source, such as its file. Their cells are already encoded for the format.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from corpora.batch import Batch
from corpora.formats.delimited import token_lines
from corpora.formats.jsonl import PLACES, token_arrays
from corpora.kernels import columns
from corpora.kernels.columns import Column
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.evaluation.documents import DIFFERENCES, REPEAT_FIGURES
from tagger.evaluation.perplexity import Sums
from tagger.models.interface import END
from tagger.models.language.scoring import Scored

TABLE_PLACES = 6  # decimal places in tsv and csv
LARGE = 1e15  # from here on, a number is written with an exponent
SENTENCE_FIGURES = ("log_prob", "perplexity", "unknown_tokens", "bits_per_byte")

Fields = Mapping[str, Column]


def render(
    batch: Batch,
    scored: Scored,
    format: str,
    per_token: bool,
    labels: Fields | None = None,
    sums: Sums | None = None,
    differences: FloatArray | None = None,
) -> bytes:
    """A row for each sentence, or in a table with `per_token` for each token.

    `sums` are those of the same sentences, if the caller has them already. `differences` are their
    bits per byte less another model's.
    """
    labels = labels or {}
    if per_token and format != "jsonl":
        return _token_rows(batch, scored, format, labels)
    figures = (Sums.of(batch, scored) if sums is None else sums).figures()
    names = SENTENCE_FIGURES[:3] if format == "tsv" else SENTENCE_FIGURES
    fields = {name: _numbers(figures[name], format) for name in names}
    if differences is not None:
        fields["bits_difference"] = _numbers(differences, format)
    if format == "jsonl":
        fields = {"tokens": token_arrays(batch), **fields}
        if per_token:
            bits, bounds = _surprisals(batch, scored)
            listed = columns.join(_numbers(bits, format), bounds, b", ")
            fields["surprisal"] = columns.concat(b"[", listed, b"]")
    else:
        fields["text"] = _csv_cells(token_lines(batch)) if format == "csv" else token_lines(batch)
    return _rows(fields, labels, format).text


def render_documents(
    figures: Mapping[str, Array], format: str, labels: Fields | None = None
) -> bytes:
    """A row for each document. In tsv, whose columns have no names, repeats have none."""
    names = [name for name in figures if format != "tsv" or name not in REPEAT_FIGURES]
    return _rows(
        {name: _numbers(figures[name], format) for name in names}, labels or {}, format
    ).text


def csv_header(
    by: str, per_token: bool, label_names: Iterable[str] = (), against: bool = False
) -> bytes:
    if by == "document":
        names = [*Sums.joined([]).figures(), *REPEAT_FIGURES, *DIFFERENCES * against]
    elif per_token:
        names = ["token", "surprisal"]
    else:
        names = [*SENTENCE_FIGURES, *DIFFERENCES[:against], "text"]
    return ",".join([*label_names, *names]).encode() + b"\n"


def _token_rows(batch: Batch, scored: Scored, format: str, labels: Fields) -> bytes:
    """In tsv, a blank line follows each sentence."""
    bits, bounds = _surprisals(batch, scored)
    words = columns.words(batch)
    words = _csv_cells(words) if format == "csv" else columns.replace(words, {"\t": " "})
    if scored.ends.any():
        size, places = len(words.text), batch.bounds[1:][scored.ends]
        words = Column(
            words.text + END.encode(),
            np.insert(words.starts, places, size),
            np.insert(words.ends, places, size + len(END)),
        )
    sentences = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    labels = {name: cells.take(sentences) for name, cells in labels.items()}
    rows = _rows({"token": words, "surprisal": _numbers(bits, format)}, labels, format)
    blocks = columns.join(rows, bounds, b"", b"\n" if format == "tsv" else b"")
    return columns.concat(blocks.where(np.diff(batch.bounds) > 0)).text


def _surprisals(batch: Batch, scored: Scored) -> tuple[FloatArray, IntArray]:
    """In bits, and where each sentence's begin. A blank line's end costs nothing."""
    lengths = np.diff(batch.bounds)
    ends = batch.bounds[1:] + np.arange(len(lengths))
    bits = 0.0 - scored.log_steps / math.log(2)
    bits[ends[lengths == 0]] = 0.0
    return np.delete(bits, ends[~scored.ends]), offsets(lengths + scored.ends)


def _numbers(values: Array, format: str) -> Column:
    """What is not finite is null in JSON and empty in csv. Only tsv writes inf and -inf."""
    places = 0 if values.dtype.kind == "i" else PLACES if format == "jsonl" else TABLE_PLACES
    if format == "tsv":
        infinity = b"-inf" if (values == -np.inf).any() else b"inf"  # no figure can be both
        cells = columns.numbers(values, places, infinity).where(~np.isnan(values))
    else:
        cells = columns.numbers(values, places, b"null" if format == "jsonl" else b"")
    if not (large := (values >= LARGE) & (values < np.inf)).any():
        return cells
    written = Column.of([b"", *(b"%.6e" % value for value in values[large])])
    return columns.concat(cells.where(~large), written.take(large * large.cumsum()))


def _csv_cells(text: Column) -> Column:
    from corpora.formats.csv_cells import cells

    return cells(text)


def _rows(fields: Fields, labels: Fields, format: str) -> Column:
    """The labels come first, except in tsv, whose columns have no names and so never move."""
    named = {**fields, **labels} if format == "tsv" else {**labels, **fields}
    parts: list[Column | bytes] = []
    for name, cells in named.items():
        if format == "jsonl":
            parts.append(b'%s"%s": ' % (b", " if parts else b"{", name.encode()))
        elif parts:
            parts.append(b"," if format == "csv" else b"\t")
        parts.append(cells)
    return columns.concat(*parts, b"}\n" if format == "jsonl" else b"\n")
