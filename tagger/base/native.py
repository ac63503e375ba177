"""What native.pxd declares, for kernels that run uncompiled.

Kernels take `array.data`, not the array: a memoryview gives plain Python numbers, which do not
wrap around as numpy's do.
"""

import math

Index = Hash = int
Bytes = Chars = Ints = Longs = Hashes = Floats = Doubles = memoryview
OutBytes = OutShorts = OutInts = OutLongs = OutHashes = OutFloats = OutDoubles = memoryview

IMPOSSIBLE = -math.inf  # log 0


def if_equal(a: int, b: int, yes: int, no: int) -> int:
    """Compiled, this has no branch for the processor to mispredict."""
    return yes if a == b else no


def mix(a: int, b: int) -> int:
    """Hash two numbers into one of 63 bits. Model files hold its results, so it cannot change."""
    a = (a ^ b) * 0x9E3779B97F4A7C15 % 2**64
    a = (a ^ (a >> 32)) * 0xD6E8FEB86659FD93 % 2**64
    return (a ^ (a >> 32)) % 2**63


def fingerprint(text: bytes, start: int, end: int) -> int:
    """Hash `text[start:end]`, eight bytes at a time."""
    result = (end - start + 1) * 0x2545F4914F6CDD1D
    for at in range(start, end + 1, 8):
        result = mix(result, int.from_bytes(text[at : min(at + 8, end)], "little"))
    return result
