# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""What a word's spelling says: its affixes, its shape, and the tags of related known words."""

import unicodedata
from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    Bytes,
    Hash,
    Index,
    Ints,
    OutBytes,
    OutInts,
    OutLongs,
    fingerprint,
    mix,
)

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.base.hashing import Keys
from tagger.base.tokens import join_words, split

SUFFIXES = cython.declare(cython.const[cython.int], 6)  # the longest suffix, in characters
PREFIXES = cython.declare(cython.const[cython.int], 4)
STRIPS = cython.declare(cython.const[cython.int], 4)  # the most characters taken off to find a stem
SHORTEST = cython.declare(cython.const[cython.int], 3)  # a shorter stem is known only by chance
LONGEST = cython.declare(cython.const[cython.int], 48)  # bytes; a longer word has no relatives
HYPHEN = cython.declare(cython.const[cython.int], ord("-"))
SIZES = SUFFIXES, PREFIXES, STRIPS  # for Python, which cannot see a declared variable


class _Shapes(dict[int, str]):
    """A character's class: A, a, 0, x for a caseless letter; a sign of ASCII is its own."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        if category[0] in "LM":
            shape = {"Lu": "A", "Lt": "A", "Ll": "a"}.get(category, "x")
        elif category[0] == "N":
            shape = "0"
        else:
            shape = character if code < 128 else "P" if category[0] == "P" else "S"
        self[code] = shape
        return shape


_SHAPES = _Shapes()


def shapes_of(words: str) -> Batch:
    return split(words.translate(_SHAPES))


def relatives(lower: Batch, endings: Sequence[str]) -> Keys:
    """The keys of words that each word might derive from or give rise to: (words, forms).

    They are the word less a suffix, the same with one of `endings` added, the parts after and
    before its hyphens, and the word less a prefix.
    """
    added = split(join_words(endings))
    count: Index = len(endings)
    width: Index = STRIPS * (1 + count) + 3 + PREFIXES
    result = np.full((len(lower.starts), width), -1, np.int64)
    keys: OutLongs = result.reshape(-1).data
    text: Bytes = lower.text
    starts: Ints = lower.starts.data
    ends: Ints = lower.ends.data
    added_text: Bytes = added.text
    added_starts: Ints = added.starts.data
    added_ends: Ints = added.ends.data
    form: OutBytes = bytearray(LONGEST + len(added.text) + 8)
    places: OutInts = np.empty(LONGEST + 1, np.int32).data
    word: Index
    k: Index
    ending: Index
    i: Index

    with cython.nogil:
        for word in range(len(starts)):
            start: Index = starts[word]
            end: Index = ends[word]
            if end - start > LONGEST:
                continue
            length: Index = 0
            first_hyphen: Index = end
            last_hyphen: Index = end
            for i in range(start, end):
                form[i - start] = text[i]
                places[length] = i
                length += text[i] & 0xC0 != 0x80
                if text[i] == HYPHEN:
                    first_hyphen, last_hyphen = min(first_hyphen, i), i
            places[length] = end

            row: Index = word * width
            for k in range(1, min(STRIPS, length - SHORTEST + 1) + 1):
                keys[row + k - 1] = fingerprint(text, start, places[length - k])
            row += STRIPS
            for k in range(min(STRIPS, length - SHORTEST + 1)):
                for ending in range(count):
                    size: Index = places[length - k] - start
                    for i in range(added_starts[ending], added_ends[ending]):
                        form[size] = added_text[i]
                        size += 1
                    keys[row + k * count + ending] = fingerprint(form, 0, size)
            row += STRIPS * count
            if last_hyphen < end:
                keys[row] = fingerprint(text, last_hyphen + 1, end)
                keys[row + 1] = fingerprint(text, start, first_hyphen)
            for k in range(1, min(PREFIXES + 1, length - SHORTEST - 1) + 1):
                keys[row + 1 + k] = fingerprint(text, places[k], end)
    return result


def features(lower: Batch, shapes: Batch, related: IntArray, endings: Index) -> Keys:
    """The keys of each word's features, or -1: (words, features).

    `related` is (words, columns): a number for the tags of each form of `relatives`, or -1 where
    it is unknown. Any further columns count as they are.
    """
    columns: Index = related.shape[1]
    width: Index = 5 + SUFFIXES + PREFIXES + columns + STRIPS
    result = np.full((len(lower.starts), width), -1, np.int64)
    keys: OutLongs = result.reshape(-1).data
    tags: Ints = related.ravel().data
    text: Bytes = lower.text
    starts: Ints = lower.starts.data
    ends: Ints = lower.ends.data
    shape_text: Bytes = shapes.text
    shape_starts: Ints = shapes.starts.data
    shape_ends: Ints = shapes.ends.data
    word: Index
    k: Index
    i: Index

    with cython.nogil:
        for word in range(len(starts)):
            row: Index = word * width
            start: Index = starts[word]
            end: Index = ends[word]
            initial: Index = shape_text[shape_starts[word]]
            shape: Hash = mix(1, initial)
            for i in range(shape_starts[word] + 1, shape_ends[word]):
                if shape_text[i] != shape_text[i - 1]:
                    shape = mix(shape, shape_text[i])
            keys[row] = shape
            keys[row + 1] = mix(mix(2, initial), min(shape_ends[word] - shape_starts[word], 12))
            row += 2

            at: Index = end
            for k in range(SUFFIXES):
                if at == start:
                    break
                at -= 1
                while at > start and text[at] & 0xC0 == 0x80:
                    at -= 1
                keys[row + k] = fingerprint(text, at, end)
                if k < 3:
                    keys[row + SUFFIXES + k] = mix(keys[row + k], initial)
            suffixes: Index = row
            row += SUFFIXES + 3

            at = start
            for k in range(PREFIXES):
                if at == end:
                    break
                at += 1
                while at < end and text[at] & 0xC0 == 0x80:
                    at += 1
                keys[row + k] = mix(fingerprint(text, start, at), 3)
            row += PREFIXES

            for i in range(columns):
                tag: Index = tags[word * columns + i]
                if tag < 0:
                    continue
                key: Hash = mix(mix(4, i), tag)
                if i < STRIPS:
                    keys[row + columns + i] = key
                # A stem's tag speaks through what was taken off: "-s" on a verb, "-s" on a noun.
                stripped: Index = i + 1 if i < STRIPS else 0
                if STRIPS <= i < STRIPS * (1 + endings):
                    stripped = (i - STRIPS) // endings
                keys[row + i] = mix(key, keys[suffixes + stripped - 1] if stripped else initial)
    return result
