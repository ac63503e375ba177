"""`tokens` and `chars`: a sentence a line, with no tags."""

from collections.abc import Callable

import numpy as np

from corpora.batch import Batch
from corpora.formats.kernels import scan
from corpora.io.chunking import count_lines


def split_tokens(text: bytes) -> Batch:
    return _split(scan.split_tokens, text, most_tokens=(len(text) + 1) // 2)


def split_chars(text: bytes) -> Batch:
    return _split(scan.split_chars, text, most_tokens=len(text))


def _split(kernel: Callable[..., int], text: bytes, most_tokens: int) -> Batch:
    if not text.endswith((b"\n", b"\r")):
        text += b"\n"
    starts, ends = np.empty((2, most_tokens + 1), np.int32)
    bounds = np.empty(count_lines(text) + 1, np.int32)
    tokens = bounds[kernel(text, starts.data, ends.data, bounds.data)]
    return Batch(text, starts[:tokens], ends[:tokens], bounds)
