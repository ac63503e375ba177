"""Small pieces of English that messages share."""

from collections.abc import Sequence

MOST_NAMES = 20


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun: "1 sentence", "1,234 sentences"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(
    names: Sequence[str],
) -> str:
    """Names from the input, quoted, and cut short if there are many."""
    shown = ", ".join(repr(name[:60]) for name in names[:MOST_NAMES])
    return shown if len(names) <= MOST_NAMES else f"{shown} and {len(names) - MOST_NAMES:,} more"
