"""The uncompiled version of sieve.pxd."""

from tagger.base.pointers import place_of


def may_hold(sieve: memoryview, mask: int, key: int) -> int:
    """0 if the `sieve` of a `KeyIndex` shows that it lacks a key, or the key is -1. Otherwise 1."""
    return sieve[key & mask] >> (key >> 40 & 7) & (key >= 0)


def sifted_place_of(sieve: memoryview, slots: memoryview, mask: int, key: int) -> int:
    """`place_of`, for a key that is likely to be absent."""
    return place_of(slots, mask, key) if may_hold(sieve, mask, key) else -1
