"""The uncompiled version of watching.pxd. It can watch nothing, so no file is mapped."""


def watch(start: int, size: int) -> int:
    """Let a mapped range turn to zeros, and not end the process, if its file is cut short.

    Returns its place in the table of such ranges, or -1 if it cannot be watched.
    """
    return -1


def unwatch(place: int) -> None:
    """Forget a range, before it is unmapped."""


def stamp_of(place: int, descriptor: int) -> int:
    """A number that changes when a range's file is written to; -1 if it has turned to zeros."""
    return -1
