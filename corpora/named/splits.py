"""Dividing a corpus into train, dev and test."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from corpora.errors import DataError

T = TypeVar("T")

_ROUND = ("train",) * 8 + ("dev", "test")
_WSJ_SECTIONS = {"train": range(19), "dev": range(19, 22), "test": range(22, 25), "all": range(25)}
_SPLIT_OF_WORD = {
    **dict.fromkeys(["train", "training"], "train"),
    **dict.fromkeys(["dev", "devel", "development", "valid", "validation"], "dev"),
    **dict.fromkeys(["test", "testing"], "test"),
}

MIN_DOCUMENTS = len(_ROUND)  # with fewer, dealing whole documents would leave test empty
BLOCK = 20  # sentences: longer blocks leak less text between splits, but need a larger corpus


def deal(items: Iterable[T], split: str, block: int = 1) -> Iterator[T]:
    """The split's share: of every ten blocks of items, eight train, then one dev, then one test."""
    for index, item in enumerate(items):
        if split in ("all", _ROUND[index // block % len(_ROUND)]):
            yield item


def wsj_sections(file_ids: Iterable[str], split: str) -> Iterator[str]:
    """The split's files, of those named like WSJ/23/WSJ_2300.MRG."""
    return (name for name in file_ids if int(name.split("/")[1]) in _WSJ_SECTIONS[split])


def files_of_split(
    folder: str, paths: list[str], split: str | None, notify: Callable[[str], None]
) -> tuple[list[str], str | None]:
    """A folder's files, or only one split's if their names divide them; and which split that is.

    Universal Dependencies names them like en_ewt-ud-train.conllu.
    """
    marks = [_split_in_name(os.path.relpath(path, folder)) for path in paths]
    found = [name for name in ("train", "dev", "test") if name in marks]
    if len(found) < 2:
        return paths, None
    both = f"{', '.join(found[:-1])} and {found[-1]}"
    if None in marks:
        notify(
            f"{folder}: its {both} files are pooled, as {paths[marks.index(None)]} is of no split. "
            "To use one split, name its files."
        )
        return paths, None
    if split in (None, "all"):
        notify(f"{folder}: its {both} files are pooled. --split chooses among them.")
        return paths, "all"
    if split not in found:
        raise DataError(f"{folder} has {both} files, but no {split} file. Choose with --split.")
    chosen = [path for path, mark in zip(paths, marks, strict=True) if mark == split]
    which = os.path.relpath(chosen[0], folder) if len(chosen) == 1 else f"{len(chosen):,} files"
    notify(f"{folder}: reading only its {split} split, {which}. --split all pools {both}.")
    return chosen, split


def _split_in_name(path: str) -> str | None:
    """The last one that is named, so the file's before its folder's."""
    words = reversed(re.findall("[a-z]+", path.lower()))
    return next((_SPLIT_OF_WORD[word] for word in words if word in _SPLIT_OF_WORD), None)
