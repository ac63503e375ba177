"""What was lately worked out for some words, kept from one batch of text to the next."""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from tagger.base.arrays import Array
from tagger.base.hashing import Keys, intern

SLOTS = 1 << 17  # each holds the last key that fell in it


class Memo:
    """A call takes an idle table, or makes one, and puts it back. So threads share none."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype = dtype
        self._idle: list[tuple[Keys, Array]] = []

    def values(self, keys: Keys, work_out: Callable[[Array], Array]) -> Array:
        """The value of each key. `work_out` gives those of the keys at some places."""
        try:
            held, values = table = self._idle.pop()
        except IndexError:
            held, values = table = np.full(SLOTS, -1, np.int64), np.empty(SLOTS, self._dtype)
        slots = keys & SLOTS - 1
        result = values.take(slots, axis=0)
        if len(new := np.flatnonzero(held.take(slots) != keys)):
            numbers, firsts = intern(keys.take(new))
            result[new] = work_out(firsts := new.take(firsts)).take(numbers, axis=0)
            keys, slots = keys.take(firsts), slots.take(firsts)
            held[slots] = keys
            is_held = held.take(slots) == keys  # two may have fallen in one slot
            values[slots[is_held]] = result.take(firsts[is_held], axis=0)
        self._idle.append(table)
        return result
