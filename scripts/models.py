"""Corpora, and models trained on them, each made once however many figures need it."""

import sys
from collections.abc import Iterable
from functools import cache
from typing import Any

import corpora
import tagger
from corpora.tagsets import convert
from scripts import gold

Tagged = list[list[tuple[str, str]]]

NAMED = ("brown", "treebank")  # any other corpus is a folder of Universal Dependencies


def available(name: str) -> bool:
    return name in NAMED or gold.data(name) is not None


@cache
def corpus(name: str, split: str) -> corpora.Corpus:
    if name in NAMED:
        return corpora.load(name, split)
    if not (path := gold.treebank(name, split)):
        raise corpora.DataError(f"{gold.data(name) or name} has no *-ud-{split}.conllu file.")
    return corpora.load(path)


@cache
def trained(name: str, **settings: Any) -> tagger.Model:
    print(f"Training on {name}", *(f"{k}={v}" for k, v in settings.items()), file=sys.stderr)
    return tagger.train(corpus(name, "train"), **settings)


def universal(brown: Iterable[Iterable[tuple[str, str]]]) -> Tagged:
    """Brown's sentences in the 12 universal tags."""
    return [[(word, _universal(tag)) for word, tag in sentence] for sentence in brown]


@cache
def _universal(tag: str) -> str:
    return str(convert(tag, None, "brown", "universal"))
