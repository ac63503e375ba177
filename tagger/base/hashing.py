# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Words and contexts as 63-bit keys, and the one hash table that finds them.

A word is known by its fingerprint alone. Against a million known words, one new word in nine
trillion is mistaken for one of them.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    Bytes,
    Index,
    Ints,
    Longs,
    OutBytes,
    OutInts,
    OutLongs,
    fingerprint,
    mix,
)
from cython.cimports.tagger.base.pointers import (
    LongPtr,
    long_pointer,
    place_of,
    prefetch_key,
    slot_of,
)
from numpy.typing import NDArray

from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray

Keys = NDArray[np.int64]  # never negative, but for -1, which is no key

AHEAD = cython.declare(cython.const[cython.int], 16)  # keys; enough to hide a trip to memory


def fingerprints(text: Bytes, starts: IntArray, ends: IntArray) -> Keys:
    """The key of each span of a text."""
    result = np.empty(len(starts), np.int64)
    keys: OutLongs = result.data
    first: Ints = np.ascontiguousarray(starts).data
    last: Ints = np.ascontiguousarray(ends).data
    i: Index
    with cython.nogil:
        for i in range(len(keys)):
            keys[i] = fingerprint(text, first[i], last[i])
    return result


def combine(keys: Keys, values: NDArray[Any]) -> Keys:
    """The key of each pair of a key and a value."""
    result = values.astype(np.int64)
    left: Longs = keys.data
    right: OutLongs = result.data
    i: Index
    with cython.nogil:
        for i in range(len(right)):
            right[i] = mix(left[i], right[i] + 2)
    return result


class KeyIndex:
    """Where each key first stands in an array. Open addressing; a slot is a key and its place."""

    def __init__(self, keys: Keys) -> None:
        # Each further probe is a mispredicted branch, so a table that stays small is kept emptier.
        mask: Index = (1 << max(2 * len(keys), min(8 * len(keys), 1 << 15)).bit_length()) - 1
        self.table = np.full(2 * mask + 2, -1, np.int64)  # kernels read it with `place_of`
        slots: LongPtr = long_pointer(self.table)
        given: Longs = keys.data
        i: Index
        with cython.nogil:
            for i in range(len(given)):
                if i + AHEAD < len(given):
                    prefetch_key(slots, mask, given[i + AHEAD])
                slot: Index = slot_of(slots, mask, given[i])
                if slots[slot] != given[i]:
                    slots[slot], slots[slot + 1] = given[i], i

    @cached_property
    def bloom(self) -> Array:
        """A Bloom filter: a byte for each slot, in which each key sets one bit. (slots,) int8.

        It is a sixteenth of the table's size, so it can turn most absent keys away without leaving
        the cache.
        """
        table: Longs = self.table.data
        result = np.zeros(len(table) // 2, np.uint8)
        bits: OutBytes = result.data
        slot: Index
        for slot in range(len(bits)):
            key: cython.longlong = table[2 * slot]
            bits[key & (len(bits) - 1)] |= (key >= 0) << (key >> 40 & 7)
        return result.view(np.int8)

    def place(self, word: str) -> int:
        """The place of one word's key, or -1."""
        text: Bytes = word.encode()
        key: cython.longlong = fingerprint(text, 0, len(text))
        return place_of(long_pointer(self.table), len(self.table) // 2 - 1, key)

    def find(self, keys: Keys) -> IntArray:
        """The place of each key, or -1."""
        result = np.empty(keys.shape, np.int32)
        places: OutInts = result.reshape(-1).data
        wanted: Longs = keys.ravel().data
        slots: LongPtr = long_pointer(self.table)
        mask: Index = len(self.table) // 2 - 1
        i: Index
        with cython.nogil:
            for i in range(len(wanted)):
                if i + AHEAD < len(wanted):
                    prefetch_key(slots, mask, wanted[i + AHEAD])
                places[i] = place_of(slots, mask, wanted[i])
        return result


def intern(keys: Keys) -> tuple[IntArray, IntArray]:
    """Number the distinct keys as they appear: each key's number, and each number's first place."""
    ids, firsts = np.empty(len(keys), np.int32), np.empty(len(keys), np.int32)
    numbers: OutInts = ids.data
    places: OutInts = firsts.data
    given: Longs = keys.data
    count: Index = 0
    i: Index = 0
    room: Index = min(len(given), 1 << 15)
    while i < len(given):  # the table grows with the distinct keys, which may be few
        mask: Index = (1 << (2 * int(room) - 1).bit_length()) - 1
        table = np.full(2 * mask + 2, -1, np.int64)
        slots: LongPtr = long_pointer(table)
        number: Index
        with cython.nogil:
            for number in range(count):
                slot: Index = slot_of(slots, mask, given[places[number]])
                slots[slot], slots[slot + 1] = given[places[number]], number
            while i < len(given) and count < room:
                if i + AHEAD < len(given):
                    prefetch_key(slots, mask, given[i + AHEAD])
                slot = slot_of(slots, mask, given[i])
                if slots[slot + 1] < 0:
                    slots[slot], slots[slot + 1], places[count] = given[i], count, i
                    count += 1
                numbers[i] = slots[slot + 1]
                i += 1
        room = min(len(given), 4 * room)
    return ids, firsts[:count]
