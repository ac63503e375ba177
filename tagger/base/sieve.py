"""The uncompiled version of sieve.pxd."""


def may_hold(sieve: memoryview, mask: int, key: int) -> int:
    """0 if the `sieve` of a `KeyIndex` shows that it lacks a key, or the key is -1. Otherwise 1."""
    return sieve[key & mask] >> (key >> 40 & 7) & (key >= 0)
