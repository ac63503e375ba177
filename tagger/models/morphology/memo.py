"""What was lately worked out for some words, kept from one batch of text to the next."""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from tagger.base.arrays import Array
from tagger.base.hashing import Keys
from tagger.models.morphology.loops import number

CAPACITY = 1 << 17  # values; a table that is nearly full is emptied
CHUNK = CAPACITY // 4  # keys that are looked up together


class Memo:
    """A call takes an idle table, or makes one, and puts it back. So threads share none."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype = dtype
        # Each is the slots of a `KeyIndex`, the values in the order of their keys, and their count.
        self._idle: list[tuple[Keys, Array, int]] = []

    def values(self, keys: Keys, work_out: Callable[[Array], Array]) -> Array:
        """The value of each key. `work_out` gives those of the keys at some places."""
        try:
            slots, values, count = self._idle.pop()
        except IndexError:
            slots, values = np.empty(4 * CAPACITY, np.int64), np.empty(CAPACITY, self._dtype)
            count = CAPACITY
        result = []
        for start in range(0, len(keys), CHUNK):
            if count + CHUNK > CAPACITY:
                slots[:], count = -1, 0
            some = keys[start : start + CHUNK]
            numbers, firsts = np.empty((2, len(some)), np.int32)
            if new := number(slots, count, some, numbers, firsts):
                values[count : count + new] = work_out(start + firsts[:new])
                count += new
            result.append(values.take(numbers))
        self._idle.append((slots, values, count))
        return result[0] if len(result) == 1 else np.concatenate([values[:0], *result])
