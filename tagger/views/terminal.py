"""Plain text for a terminal."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import accumulate, takewhile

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


def clip(text: str, size: int) -> str:
    """Visible text of at most `size` columns. What is too long loses its middle."""
    if width(text := visible(text)) <= size:
        return text
    head = _fitting(text, (size - 1) // 2)
    tail = _fitting(reversed(text), size - 1 - width(text[:head]))
    return f"{text[:head]}…{text[len(text) - tail :]}"


def wrap(text: str, size: int, indent: str = "") -> list[str]:
    """Visible lines of at most `size` columns, broken at spaces."""
    lines: list[str] = []
    for word in text.split(" "):
        word = clip(word, size - len(indent))
        if lines and width(lines[-1]) + 1 + width(word) <= size:
            lines[-1] += f" {word}"
        else:
            lines.append(indent + word)
    return lines


def _fitting(characters: Iterable[str], size: int) -> int:
    """How many of the first characters fit."""
    return sum(1 for _ in takewhile(size.__ge__, accumulate(map(width, characters))))
