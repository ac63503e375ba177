"""Plain text for a terminal."""

import unicodedata
from collections.abc import Sequence

# Control characters, and those that reorder or break a line.
_UNSAFE = [*range(32), *range(0x7F, 0xA0), *range(0x2028, 0x202F), *range(0x2066, 0x206A)]
_ESCAPES = {code: chr(code).encode("unicode_escape").decode() for code in _UNSAFE}


def visible(text: str) -> str:
    """Text that a terminal will show and not obey."""
    return text.translate(_ESCAPES)


def width(text: str) -> int:
    """How many columns of a terminal some visible text fills."""
    return sum(
        0
        if unicodedata.category(c) in ("Mn", "Me", "Cf")
        else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def table(rows: Sequence[Sequence[object]], align: str) -> str:
    """Rows in columns, each aligned by its character of `align`: < or >."""
    cells = [[visible(str(cell)) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, size: int, side: str) -> str:
        gap = " " * (size - width(cell))
        return cell + gap if side == "<" else gap + cell

    return "\n".join("  ".join(map(padded, row, widths, align)).rstrip() for row in cells)
