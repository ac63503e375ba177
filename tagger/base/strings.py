"""The uncompiled version of strings.pxd."""


def put(word: str, text: bytearray, at: int) -> int:
    """Write a word in UTF-8 at a place, if there is room. Return where it would end.

    Compiled, it may also overwrite a few bytes after the word.
    """
    letters = str.encode(word)
    if at + len(letters) <= len(text):
        text[at : at + len(letters)] = letters
    return at + len(letters)


def pick(names: list, ids: memoryview, start: int, end: int) -> list:
    """The names of some ids. Compiled, the list is made at its full size and filled once."""
    return [names[number] for number in ids[start:end]]


def untrack(value: list | tuple) -> None:
    """Compiled, hide a container from the garbage collector. It must be part of no cycle."""


def track(value: list) -> None:
    """Compiled, show a container that `untrack` hid to the collector again."""


def prefetch_text(text: bytes, i: int) -> None:
    """Hint that `text[i]` will be read soon."""
