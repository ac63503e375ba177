"""What native.pxd declares, for kernels that run uncompiled."""

Index = int
Bytes = OutBytes = Ints = OutInts = memoryview
Long = Bits = int
Doubles = OutLongs = memoryview


def lowest_bit(bits: int) -> int:
    """The place of the lowest bit that is set. There must be one."""
    return (bits & -bits).bit_length() - 1


def low_bytes(text: memoryview, start: int, or_high: bool) -> int:
    """A bit for each of the next 16 bytes, set for a space or a control character of ASCII.

    With `or_high`, it is also set for a byte past ASCII.
    """
    marked = (byte <= 32 or (or_high and byte >= 128) for byte in text[start : start + 16])
    return sum(is_marked << place for place, is_marked in enumerate(marked))


def copy(out: memoryview, at: int, text: memoryview, start: int, end: int) -> int:
    """Write `text[start:end]` at `at`, and return the position after it."""
    out[at : at + end - start] = text[start:end]
    return at + end - start


append = copy  # compiled, it may write 16 bytes however short the span, so `out` must have room
append_padded = copy  # and this may read 16 too
