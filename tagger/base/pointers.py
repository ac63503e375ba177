"""The uncompiled version of pointers.pxd.

A typed memoryview is costly to take and to pass, which shows in a kernel that runs once a sentence.
Such a kernel holds raw pointers, and something else must keep their arrays alive. Uncompiled, a
pointer is a memoryview.
"""

CharPtr = ShortPtr = IntPtr = LongPtr = FloatPtr = DoublePtr = memoryview
char_pointer = short_pointer = int_pointer = memoryview
long_pointer = float_pointer = double_pointer = memoryview


def int_at(array: memoryview, place: int) -> memoryview:
    """The part of an array that begins at a place."""
    return array[place:]


long_at = double_at = int_at


def prefetch_long(array: memoryview, i: int) -> None:
    """Hint that `array[i]` will be read soon."""


prefetch_char = prefetch_int = prefetch_long


def prefetch_all(array: memoryview, size: int) -> None:
    """Hint that most of an array of so many bytes will. One over 1 MB is not worth it."""


def prefetch_key(slots: memoryview, mask: int, key: int) -> None:
    """Hint that a key will soon be looked up in the table of a `KeyIndex`."""


def slot_of(slots: memoryview, mask: int, key: int) -> int:
    """Where the table of a `KeyIndex` holds a key, or the empty slot where it belongs."""
    slot = key & mask
    while slots[2 * slot] not in (key, -1):
        slot = (slot + 1) & mask
    return 2 * slot


def place_of(slots: memoryview, mask: int, key: int) -> int:
    """The place that the table of a `KeyIndex` gives for a key, or -1."""
    return slots[slot_of(slots, mask, key) + 1]


def may_hold(bloom: memoryview, mask: int, key: int) -> int:
    """0 if the Bloom filter of a `KeyIndex` shows that it lacks a key, and otherwise 1."""
    return bloom[key & mask] >> (key >> 40 & 7) & 1
