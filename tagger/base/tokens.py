# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Sentences as spans of one UTF-8 buffer: what a model reads, with no Python object per token."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.corpora.native import low_bytes, lowest_bit
from cython.cimports.tagger.base.native import Bytes, Index, Ints, OutBytes, OutInts, OutLongs
from cython.cimports.tagger.base.pointers import int_pointer
from cython.cimports.tagger.base.strings import pick, put, track, untrack

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import Keys, fingerprints

_TIDY: dict[int, str] = {
    **dict.fromkeys(map(ord, "’ʼ"), "'"),
    **dict.fromkeys([0x2010, 0x2011], "-"),
    **dict.fromkeys([0xA0, 0x2009, 0x202F], " "),
    **dict(enumerate(["ff", "fi", "fl", "ffi", "ffl", "st", "st"], 0xFB00)),
    # The soft hyphen, spaces of no width, and marks of direction.
    **dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF, 0x200E, 0x200F], ""),
    **dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)], ""),
}
_UNTIDY = re.compile(f"[{''.join(map(chr, _TIDY))}]")

# Whether each character is white space, as far as the last that is.
_SPACES = cython.declare(Bytes, bytes(map(str.isspace, map(chr, range(0x3001)))))


class Tokens:
    """A kernel's view of some tokens: token i is `text[starts[i]:ends[i]]`, and word `ids[i]`."""

    def __init__(self) -> None:
        self._buffer = bytearray(1024)
        self.text: bytes | bytearray = self._buffer
        self._arrays: Any = None  # what the pointers point into
        self.release()

    def look_at(self, batch: Batch, ids: IntArray) -> None:
        self._arrays = np.ascontiguousarray(batch.starts), np.ascontiguousarray(batch.ends), ids
        self.text, self.ids, self._room = batch.text, int_pointer(ids), -1
        self.count = len(ids)
        self.starts, self.ends = int_pointer(self._arrays[0]), int_pointer(self._arrays[1])

    def release(self) -> None:
        """Let go of a batch, so that its memory can be freed."""
        self.text, self._arrays, self._room = self._buffer, None, -1
        self.count = 0

    def load(self, words: list) -> Index:
        """Copy in one sentence, and return its length. The ids are left to be filled.

        Returns -1 if a word is no string, or not valid Unicode. `pack` deals with those.
        """
        count: Index = len(words)
        self.count = count
        if count > self._room:
            self.text, self._room = self._buffer, 2 * count + 64
            self._arrays = edges, ids = np.zeros((2, self._room + 1), np.int32)
            self.starts, self.ends = int_pointer(edges), int_pointer(edges[1:])
            self.ids = int_pointer(ids)
        at: Index = 0
        token: Index
        try:
            for token in range(count):
                self.ends[token] = at = put(words[token], self._buffer, at)
        except (TypeError, UnicodeEncodeError):
            return -1
        if at > len(self._buffer):
            if at >= 0x3FFF0000:
                raise ValueError("the sentence is over 1 GB")
            self.text = self._buffer = bytearray(2 * at)
            return self.load(words)
        return count


def keys_of(text: Batch) -> Keys:
    return fingerprints(text.text, text.starts, text.ends)


def keys_of_words(words: Sequence[str]) -> Keys:
    return keys_of(split(join_words(words)))[: len(words)]


def word_at(text: Batch, token: int) -> str:
    return text.text[text.starts[token] : text.ends[token]].decode(errors="replace")


def split(joined: str) -> Batch:
    """Words that each end in a NUL, as one sentence.

    Words travel joined so that one call of a string method, such as `lower`, serves them all.
    """
    return split_encoded(joined.encode(errors="replace"))


def split_encoded(encoded: bytes) -> Batch:
    """Words in UTF-8 that each end in a NUL, as one sentence."""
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
    """Spell accents, apostrophes, hyphens, spaces and ligatures one way, and drop what is unseen.

    A word that is all invisible characters stays as it is.
    """
    if words.isascii():
        return words
    words = unicodedata.normalize("NFC", words)
    if not _UNTIDY.search(words):
        return words
    return "\0".join([word.translate(_TIDY) or word for word in words.split("\0")])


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
        mended = [[re.sub(r"[\ud800-\udfff]", "\ufffd", word) for word in one] for one in sentences]
        return pack(mended)
    return Batch(bytes(memoryview(text)[:needed]), edges[: len(edges) - 1], edges[1:], bounds)


def _fill(sentences: Sequence[Sequence[str]], text: OutBytes, edges: OutInts) -> Index:
    at: Index = 0
    token: Index = 1
    place: Index
    for sentence in sentences:
        words: list = sentence if type(sentence) is list else list(sentence)
        if token + len(words) > len(edges) or at >= 0x3FFF0000:
            raise ValueError("a sentence is longer than it said, or the text is over 1 GB")
        for place in range(len(words)):
            edges[token] = at = put(words[place], text, at)
            token += 1
    if at >= 0x7FFF0000:
        raise ValueError("the text is over 2 GB")
    return at


def unpack(names: list, ids: IntArray, bounds: IntArray, words: Any = None) -> list[list[Any]]:
    """The name of each token's id, as a list for each sentence. With `words`, (word, name) pairs.

    So many new lists would make the garbage collector walk the whole heap again and again, in vain.
    They are hidden from it until `hand_over`, and until then must not be changed.
    """
    numbers: Ints = ids.data
    edges: Ints = bounds.data
    sentence: Index
    token: Index
    result = []
    for sentence in range(len(edges) - 1):
        named: list = pick(names, numbers, edges[sentence], edges[sentence + 1])
        untrack(named)
        if words is not None:
            own = words[sentence]
            for token in range(len(named)):
                word = own[token]
                named[token] = pair = word, named[token]
                if type(word) is str:
                    untrack(pair)  # for good, as the collector itself would: it can be in no cycle
        result.append(named)
    return result


def hand_over(sentences: list) -> list[list[Any]]:
    """Make the lists from `unpack` ordinary ones."""
    for named in sentences:
        if type(named) is list:
            track(named)
    return sentences


def count_bytes(batch: Batch) -> Array:
    """What bits per byte divides by: the UTF-8 bytes of each sentence's tokens, less white space.

    A multiword token counts once, as it was written.
    """
    result = np.zeros(len(batch.bounds) - 1, np.int64)
    totals: OutLongs = result.data
    text: Bytes = batch.text
    starts: Ints = np.ascontiguousarray(batch.spans()[0]).data
    ends: Ints = np.ascontiguousarray(batch.spans()[1]).data
    bounds: Ints = np.ascontiguousarray(batch.bounds).data
    sentence: Index
    token: Index
    start: Index = -1
    end: Index = -1
    with cython.nogil:
        for sentence in range(len(totals)):
            count: Index = 0
            for token in range(bounds[sentence], bounds[sentence + 1]):
                if starts[token] != start or ends[token] != end:
                    start, end = starts[token], ends[token]
                    count += end - start - _spaces(text, start, end)
            totals[sentence] = count
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _spaces(text: Bytes, start: Index, end: Index) -> Index:
    """The bytes of white space in a span. One test shows that most tokens have none."""
    count: Index = 0
    at: Index
    for at in range(start + lowest_bit(low_bytes(text, start, True) | 0x10000), end):
        count += _space_size(text, at)
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _space_size(text: Bytes, at: Index) -> Index:
    """The bytes of the white space character that begins at a place; 0 if none does."""
    first: Index = text[at]
    if first < 0x80:
        return _SPACES[first]
    if first == 0xC2 and at + 1 < len(text):
        return 2 * _SPACES[text[at + 1]]
    if 0xE1 <= first <= 0xE3 and at + 2 < len(text):
        code: Index = (first & 0x0F) << 12 | (text[at + 1] & 0x3F) << 6 | text[at + 2] & 0x3F
        return 3 * (code < len(_SPACES) and _SPACES[code] != 0)
    return 0
