# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The types of arrays, and small operations that numpy lacks."""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, OutInts
from numpy.typing import NDArray

Array = NDArray[Any]
IntArray = NDArray[np.int32]
FloatArray = NDArray[np.float64]


def take(values: IntArray, ids: IntArray) -> IntArray:
    """`values[ids]`, but -1 where an id is. Unlike numpy's, it makes no wider copy of the ids."""
    result = np.empty(ids.shape, np.int32)
    table: Ints = values.data
    places: Ints = ids.ravel().data
    found: OutInts = result.reshape(-1).data
    i: Index
    with cython.nogil:
        for i in range(len(places)):
            found[i] = table[max(places[i], 0)] | places[i] >> 31
    return result


def ranges(starts: Array, sizes: Array) -> Array:
    """`range(start, start + size)` for each start and size, end to end."""
    ends = np.cumsum(sizes)
    return np.repeat(starts - ends + sizes, sizes) + np.arange(sizes.sum())


def offsets(sizes: Array | Sequence[int]) -> IntArray:
    """Where consecutive ranges of these sizes start, and where the last ends."""
    result = np.zeros(len(sizes) + 1, np.int32)
    np.add.accumulate(sizes, out=result[1:], dtype=np.int32)
    return result
