"""The types of arrays, and small operations that numpy lacks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
IntArray = NDArray[np.int32]
FloatArray = NDArray[np.float64]

LANES = 8  # doubles in the widest register


def take(values: IntArray, ids: IntArray) -> IntArray:
    """`values[ids]`, but -1 where an id is."""
    return np.append(values, np.int32(-1)).take(ids)


def ranges(starts: Array, sizes: Array) -> Array:
    """`range(start, start + size)` for each start and size, end to end."""
    ends = np.cumsum(sizes)
    return np.repeat(starts - ends + sizes, sizes) + np.arange(sizes.sum())


def offsets(sizes: Array | Sequence[int]) -> IntArray:
    """Where consecutive ranges of these sizes start, and where the last ends."""
    result = np.zeros(len(sizes) + 1, np.int32)
    np.add.accumulate(sizes, out=result[1:], dtype=np.int32)
    return result


def padded(size: int) -> int:
    """The width of a row that vector instructions can take whole."""
    return -(-size // LANES) * LANES


def aligned(size: int, value: float | None = None) -> FloatArray:
    """An array that starts on a cache line, so that no vector instruction reads across two."""
    spare = np.empty(size + LANES) if value is None else np.full(size + LANES, value)
    return spare[-spare.ctypes.data // 8 % LANES :][:size]
