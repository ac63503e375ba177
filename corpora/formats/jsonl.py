"""`jsonl`: a JSON object a sentence."""

import numpy as np

from corpora.batch import Batch
from corpora.formats.sources import JSON_ESCAPES, LINE_SEPARATORS, json_value, sentence_labels
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints
from corpora.tagging import Paths, Tagging

PLACES = 12


def token_arrays(batch: Batch) -> Column:
    """Each sentence's tokens as a JSON array."""
    words = columns.replace(columns.words(batch), JSON_ESCAPES)
    joined = columns.join(words, batch.bounds, b'", "')
    quote = Column.of([b"", b'"']).take(columns.ints(np.diff(batch.bounds) > 0))
    arrays = columns.concat(b"[", quote, joined, quote, b"]")
    for raw, escaped in LINE_SEPARATORS.items():
        if raw[-1:] in arrays.text and raw in arrays.text:  # one byte is much quicker to rule out
            arrays = Column.of([array.replace(raw, escaped) for array in arrays.cells()])
    return arrays


def render(batch: Batch, tagging: Tagging) -> bytes:
    bounds = batch.bounds
    labels = [b"null", *map(json_value, tagging.names)]
    impossible = np.append(tagging.tags, 0)[bounds[:-1]] < 0
    impossible &= np.diff(bounds) > 0

    def array_or_null(items: Column) -> list[Column | bytes]:
        choice = columns.ints(impossible)
        opening, closing = Column.of([b"[", b"null"]), Column.of([b"]", b""])
        return [opening.take(choice), items.where(~impossible), closing.take(choice)]

    tags = columns.join_labelled(None, labels, tagging.tags, bounds, b", ")
    parts: list[Column | bytes] = [b"{"]
    for key, column in sentence_labels(batch, "jsonl").items():
        parts += [b'"%b": ' % key.encode(), column, b", "]
    parts += [b'"tokens": ', token_arrays(batch)]
    parts += [b', "tags": ', *array_or_null(tags)]
    if batch.format in ("text", "lines"):
        parts += [b', "offsets": [', _offsets(batch), b"]"]
    if tagging.confidence is not None:
        confidence = columns.join(columns.numbers(tagging.confidence, PLACES), bounds, b", ")
        parts += [b', "confidence": ', *array_or_null(confidence)]
    if tagging.paths is not None:
        parts += [b', "paths": [', _paths(tagging.paths, labels, bounds), b"]"]
    return columns.concat(*parts, b"}\n").text


def _offsets(batch: Batch) -> Column:
    """In characters, from the start of each token's document."""
    starts, ends = batch.spans()
    origins = np.zeros(1, np.int32)
    if batch.documents:
        origins = np.repeat(batch.documents.starts, np.diff(batch.bounds[batch.documents.bounds]))
    if not batch.text.isascii():
        before = np.zeros(len(batch.text) + 1, np.int32)  # characters before each byte
        np.cumsum(np.frombuffer(batch.text, np.int8) >= -0x40, out=before[1:])
        starts, ends, origins = before[starts], before[ends], before[origins]
    shift = float(batch.offset) - origins
    first, last = columns.numbers(starts + shift), columns.numbers(ends + shift)
    return columns.join(columns.concat(b"[", first, b", ", last, b"]"), batch.bounds, b", ")


def _paths(paths: Paths, labels: list[bytes], sentence_bounds: Ints) -> Column:
    tags = columns.join_labelled(None, labels, paths.tags, paths.layout(sentence_bounds)[1], b", ")
    log_probs = columns.numbers(paths.log_probs, PLACES)
    objects = columns.concat(b'{"tags": [', tags, b'], "log_prob": ', log_probs, b"}")
    return columns.join(objects, paths.bounds, b", ")
