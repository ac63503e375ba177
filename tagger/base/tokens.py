# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Sentences as spans of one UTF-8 buffer: what a model reads, with no Python object a token."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from cython.cimports.tagger.base.native import Bytes, Index, Ints, OutBytes, OutInts, put

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import Keys, fingerprints


def keys_of(text: Batch) -> Keys:
    return fingerprints(text.text, text.starts, text.ends)


def word_at(text: Batch, token: int) -> str:
    return text.text[text.starts[token] : text.ends[token]].decode(errors="replace")


def split(joined: str) -> Batch:
    """Words that each end in a NUL, as one sentence.

    Words travel joined so that one call of a string method, such as `lower`, serves them all.
    """
    encoded = joined.encode(errors="replace")
    text: Bytes = encoded
    count: Index = len(text) - np.count_nonzero(np.frombuffer(encoded, np.uint8))
    at: Index
    starts, ends = np.zeros((2, count + 1), np.int32)
    firsts: OutInts = starts.data
    lasts: OutInts = ends.data
    word: Index = 0
    for at in range(len(text)):
        lasts[word] = at
        word += text[at] == 0
    for word in range(count):
        firsts[word + 1] = lasts[word] + 1
    return Batch(encoded, starts[:count], ends[:count], np.array([0, count], np.int32))


def join(source: Batch, tokens: Array) -> str:
    """Some tokens of a text, each ending in a NUL."""
    text: Bytes = source.text
    starts: Ints = source.starts[tokens].data
    ends: Ints = source.ends[tokens].data
    size: Index = 0
    token: Index
    at: Index
    for token in range(len(starts)):
        size += ends[token] - starts[token] + 1
    result = bytearray(size)
    joined: OutBytes = result
    size = 0
    for token in range(len(starts)):
        for at in range(starts[token], ends[token]):
            joined[size] = max(text[at], 1)
            size += 1
        size += 1
    return result.decode(errors="replace")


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


def pack(sentences: Sequence[Sequence[str]]) -> Batch:
    """Lay out sentences given as lists of words."""
    if any(issubclass(kind, str | bytes) for kind in set(map(type, sentences))):
        raise TypeError("a sentence is a list of words, not a string: split it first")
    bounds = offsets(list(map(len, sentences)))
    edges = np.zeros(bounds[len(sentences)] + 1, np.int32)
    try:
        size = 8 * len(edges)
        while (needed := _fill(sentences, text := bytearray(size), edges.data)) > size:
            size = needed
    except TypeError:
        odd = next(word for words in sentences for word in words if not isinstance(word, str))
        raise TypeError(f"a word must be a string, not {odd!r:.60}") from None
    except UnicodeEncodeError:  # a lone surrogate
        return pack([[word.encode(errors="replace").decode() for word in one] for one in sentences])
    return Batch(bytes(memoryview(text)[:needed]), edges[: len(edges) - 1], edges[1:], bounds)


def _fill(sentences: Sequence[Sequence[str]], text: OutBytes, edges: OutInts) -> Index:
    at: Index = 0
    token: Index = 1
    for words in sentences:
        for word in words:
            if token == len(edges) or at >= 0x7FFF0000:
                raise ValueError("a sentence is longer than it said, or the text is over 2 GB")
            edges[token] = at = put(word, text, at)
            token += 1
    return at


def unpack(names: list[Any], ids: IntArray, bounds: IntArray) -> list[list[Any]]:
    """The name of each token's id, as a list a sentence."""
    numbers: Ints = ids.data
    edges: Ints = bounds.data
    sentence: Index
    token: Index
    result = []
    for sentence in range(len(edges) - 1):
        first: Index = edges[sentence]
        named: list[Any] = [None] * (edges[sentence + 1] - first)
        for token in range(len(named)):
            named[token] = names[numbers[first + token]]
        result.append(named)
    return result
