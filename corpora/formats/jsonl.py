"""`jsonl`: a JSON object a sentence."""

from collections.abc import Sequence

import numpy as np

from corpora.batch import Batch, Fields
from corpora.formats.carried import as_json, each, free_names
from corpora.formats.sources import JSON_ESCAPES, LINE_SEPARATORS, json_value, sentence_labels
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints
from corpora.tagging import PLAIN, Labels, Paths, Tagging

PLACES = 12
KEYS = {"word": "tokens", "tag": "tags", "lemma": "lemmas"}  # any other column's is its name
OWN_KEYS = (*KEYS.values(), "file", "offsets", "paths")


def token_arrays(batch: Batch) -> Column:
    """Each sentence's tokens as a JSON array."""
    words = columns.replace(columns.words(batch), JSON_ESCAPES)
    joined = columns.join(words, batch.bounds, b'", "')
    quote = columns.either(np.diff(batch.bounds) > 0, b'"')
    arrays = columns.concat(b"[", quote, joined, quote, b"]")
    for raw, escaped in LINE_SEPARATORS.items():
        if raw[-1:] in arrays.text and raw in arrays.text:  # one byte is much quicker to rule out
            arrays = Column.of([array.replace(raw, escaped) for array in arrays.cells()])
    return arrays


def render(batch: Batch, tagging: Tagging) -> bytes:
    bounds = batch.bounds
    impossible = np.append(tagging.tags, 0)[bounds[:-1]] < 0
    impossible &= np.diff(bounds) > 0

    def member(name: str) -> list[Column | bytes]:
        """An array for each sentence. It is null in an impossible one, unless it is of integers."""
        values = tagging.column(name)
        if isinstance(values, Labels):
            items, is_null = _joined(values, bounds), impossible
        else:
            is_float = values.dtype.kind == "f"
            items = columns.join(columns.numbers(values, PLACES * is_float), bounds, b", ")
            is_null = impossible & is_float
        opening, closing = columns.either(is_null, b"null", b"["), columns.either(~is_null, b"]")
        return [
            b", %b: " % json_value(KEYS.get(name, name)),
            opening,
            items.where(~is_null),
            closing,
        ]

    sources = sentence_labels(batch, "jsonl")
    parts: list[Column | bytes] = [b"{"]
    for key, column in sources.items():
        parts += [b'"%b": ' % key.encode(), column, b", "]
    if batch.fields or batch.sentence_fields or (batch.documents and batch.documents.fields):
        parts.append(_carried(batch, {*OWN_KEYS, *tagging.columns}, "id" in sources))
    parts += [b'"tokens": ', token_arrays(batch), *member("tag")]
    if batch.format in ("text", "lines"):
        parts += [b', "offsets": [', _offsets(batch), b"]"]
    for name in tagging.order:
        parts += [] if name in PLAIN else member(name)
    if tagging.paths is not None:
        parts += [b', "paths": [', _paths(tagging.paths, tagging.names, bounds), b"]"]
    return columns.concat(*parts, b"}\n").text


def _joined(labels: Labels, bounds: Ints) -> Column:
    names = [b"null", *map(json_value, labels.names)]
    return columns.join_labelled(None, names, labels.ids, bounds, b", ")


def _carried(batch: Batch, taken: set[str], has_id: bool) -> Column:
    """The members that hold each sentence's fields."""

    def members(fields: Fields) -> bytes:
        keys = free_names(
            [name for name in fields if name != "id" or not has_id], taken.__contains__
        )
        return b"".join(b"%b: %b, " % (as_json(keys[name]), as_json(fields[name])) for name in keys)

    return each(batch.fields_by_sentence(), members)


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


def _paths(paths: Paths, names: Sequence[str], sentence_bounds: Ints) -> Column:
    tags = _joined(Labels(paths.tags, names), paths.layout(sentence_bounds)[1])
    log_probs = columns.numbers(paths.log_probs, PLACES)
    objects = columns.concat(b'{"tags": [', tags, b'], "log_prob": ', log_probs, b"}")
    return columns.join(objects, paths.bounds, b", ")
