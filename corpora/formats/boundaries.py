"""The marks `<s>` and `</s>`, which language-modelling tools write around a line of tokens."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch

Flags = NDArray[np.bool_] | bool  # for each sentence, or False for all


def without_markers(batch: Batch) -> tuple[Batch, Flags, Flags]:
    """Drop the marks from text that was split at spaces, and say which sentences had each."""
    if batch.format != "tokens" or b"<" not in batch.text or not len(batch.starts):
        return batch, False, False
    firsts, lasts = batch.bounds[:-1], batch.bounds[1:] - 1
    opened = (firsts <= lasts) & _are(batch, firsts, b"<s>")
    closed = (firsts <= lasts) & _are(batch, lasts, b"</s>")
    marks = np.append(firsts[opened], lasts[closed])
    dropped = np.append(0, np.add(opened, closed, dtype=np.int32).cumsum())
    starts, ends = np.delete(batch.starts, marks), np.delete(batch.ends, marks)
    bounds = (batch.bounds - dropped).astype(np.int32)
    return replace(batch, starts=starts, ends=ends, bounds=bounds), opened, closed


def _are(batch: Batch, tokens: NDArray[np.int32], mark: bytes) -> NDArray[np.bool_]:
    starts, ends = batch.starts.take(tokens, mode="clip"), batch.ends.take(tokens, mode="clip")
    places = starts[:, None] + np.arange(len(mark))
    letters = np.frombuffer(batch.text, np.uint8).take(places, mode="clip")
    return (ends - starts == len(mark)) & (letters == list(mark)).all(axis=1)
