"""Dividing a corpus into train, dev and test."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

_ROUND = ("train",) * 8 + ("dev", "test")
_WSJ_SECTIONS = {"train": range(19), "dev": range(19, 22), "test": range(22, 25), "all": range(25)}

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
