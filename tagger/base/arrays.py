"""The types of arrays, and small operations that numpy lacks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
IntArray = NDArray[np.int32]
FloatArray = NDArray[np.float64]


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
