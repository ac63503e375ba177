"""Making any text fit a given number of columns."""

from collections.abc import Iterable
from itertools import accumulate, takewhile

from tagger.views.text import visible, width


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
