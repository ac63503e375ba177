"""Sentences as spans of one UTF-8 buffer: what a model reads, with no Python object a token."""

import unicodedata
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from tagger.models.checks import Array
from tagger.models.hashing import Keys, fingerprints
from tagger.trellis.lattice import IntArray


class Text(Protocol):
    """Token i is `text[starts[i]:ends[i]]`; sentence s is tokens `bounds[s]` to `bounds[s + 1]`."""

    @property
    def text(self) -> bytes: ...
    @property
    def starts(self) -> IntArray: ...
    @property
    def ends(self) -> IntArray: ...
    @property
    def bounds(self) -> IntArray: ...


class Spans(NamedTuple):
    text: bytes
    starts: IntArray
    ends: IntArray
    bounds: IntArray


def keys_of(text: Text) -> Keys:
    return fingerprints(text.text, text.starts, text.ends)


def word_at(text: Text, token: int) -> str:
    return text.text[text.starts[token] : text.ends[token]].decode(errors="replace")


def split(joined: str) -> Spans:
    """Words that each end in a NUL, as one sentence.

    Words travel joined so that one call of a string method, such as `lower`, serves them all.
    """
    text = joined.encode(errors="replace")
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 0).astype(np.int32)
    starts = np.zeros_like(ends)
    np.add(ends[:-1], 1, out=starts[1:])
    return Spans(text, starts, ends, np.array([0, len(ends)], np.int32))


def join(text: Text, tokens: Array) -> str:
    """Some tokens of a text, each ending in a NUL."""
    starts = text.starts[tokens]
    sizes = text.ends[tokens] - starts + 1
    if not text.text:
        return "\0" * len(tokens)
    joined = np.frombuffer(text.text, np.uint8).take(ranges(starts, sizes), mode="clip")
    np.maximum(joined, 1, out=joined)
    joined[np.cumsum(sizes) - 1] = 0
    return joined.tobytes().decode(errors="replace")


def join_words(words: Sequence[str]) -> str:
    joined = "\0".join(words) + "\0"
    if joined.count("\0") == len(words):
        return joined
    return "".join(word.replace("\0", "\1") + "\0" for word in words)


def tidy(words: str) -> str:
    """Spell accents and apostrophes one way."""
    if words.isascii():
        return words
    return unicodedata.normalize("NFC", words).replace("’", "'").replace("ʼ", "'")


def ranges(starts: Array, sizes: Array) -> Array:
    """`range(start, start + size)` for each start and size, end to end."""
    ends = np.cumsum(sizes)
    return np.repeat(starts - ends + sizes, sizes) + np.arange(ends[-1] if len(ends) else 0)


def offsets(sizes: Array | Sequence[int]) -> IntArray:
    """Where consecutive ranges of these sizes start, and where the last ends."""
    result = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=result[1:], dtype=np.int32)
    return result


def pack(sentences: Sequence[Sequence[str]]) -> Spans:
    """Lay out sentences given as lists of words."""
    if any(issubclass(kind, str | bytes) for kind in set(map(type, sentences))):
        raise TypeError("a sentence is a list of words, not a string: split it first")
    bounds = offsets(list(map(len, sentences)))
    try:
        spans = split("\0".join(map("\0".join, filter(len, sentences))) + "\0")
    except TypeError as error:
        raise TypeError(f"a word must be a string ({error})") from None
    if len(spans.ends) != bounds[-1]:
        spans = split(join_words(list(chain.from_iterable(sentences))))
    return spans._replace(bounds=bounds)


def unpack(values: Array, bounds: IntArray) -> list[list[Any]]:
    """A value a token, as a list a sentence."""
    flat = values.tolist()
    return [flat[first:last] for first, last in pairwise(bounds.tolist())]
