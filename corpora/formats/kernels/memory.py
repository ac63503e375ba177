"""What memory.pxd defines, for kernels that run uncompiled."""


def same(text: memoryview, first: int, second: int, length: int) -> bool:
    """Whether the same bytes stand at two places."""
    return text[first : first + length] == text[second : second + length]


def pack(text: memoryview, start: int, length: int) -> int:
    """Up to 7 bytes as one number."""
    return int.from_bytes(text[start : start + length], "little")


def find_control(text: memoryview, i: int) -> int:
    """The first byte from `i` on that is below 14, as tabs and line ends are; else the end."""
    while i < len(text) and text[i] >= 14:
        i += 1
    return i


def count_byte(text: memoryview, byte: int) -> int:
    return bytes(text).count(byte)
