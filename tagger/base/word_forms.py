# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A token's three forms (as written, in lower case, and its shape), and its number as a word."""

import unicodedata

import cython
import numpy as np
from cython.cimports.tagger.base.native import Bytes, Index, OutBytes, fingerprint
from cython.cimports.tagger.base.pointers import (
    long_pointer,
    place_of,
    prefetch_key,
)
from cython.cimports.tagger.base.tokens import Tokens

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.base.hashing import KeyIndex
from tagger.base.tokens import tidy

UNSEEN = cython.declare(cython.const[cython.int], 0)
IN_CONTEXT = cython.declare(cython.const[cython.int], -1)  # its forms depend on its neighbours
# For each character below U+10000, its three forms in 16 bits each. An entry is filled when the
# character is first met, and every thread would fill it alike.
_CHARACTERS = np.zeros(0x10000, np.int64)
CHUNK = cython.declare(cython.const[cython.int], 256)  # tokens whose slots are fetched together


def shape_of(word: str) -> str:
    """A for a capital, a for a small letter, x for another, and 0 for a digit.

    A sign of ASCII is its own shape. Other punctuation is P, and other symbols are S.
    """
    shapes = []
    for character in word:
        category = unicodedata.category(character)
        if category[0] in "LM":
            shapes.append({"Lu": "A", "Lt": "A", "Ll": "a"}.get(category, "x"))
        elif category[0] == "N":
            shapes.append("0")
        else:
            shapes.append(character if character.isascii() else "P" if category[0] == "P" else "S")
    return "".join(shapes)


class WordForms:
    """Buffers that hold the forms of one word at a time, in UTF-8. The written form is `tidy`."""

    def __init__(self) -> None:
        self._characters = long_pointer(_CHARACTERS)
        self._allocate(256)

    def read(self, text: Bytes, start: Index, end: Index) -> cython.int:
        """Fill the buffers from a span of text."""
        if not self._read_by_table(text, start, end):
            with cython.gil:
                self._read_string(bytes(text[start:end]).decode(errors="replace"))
        return 0

    def string(self) -> str:
        """The written form."""
        return self._forms[: self.written_size].decode()

    def _read_string(self, word: str) -> None:
        for character in word:
            if ord(character) < 0x10000 and self._characters[ord(character)] == UNSEEN:
                self._characters[ord(character)] = _entry(character)
        word = tidy(word.replace("\0", "\1"))
        written, lower, shape = word.encode(), word.lower().encode(), shape_of(word).encode()
        if max(len(written), len(lower)) + 8 > len(self.written):
            self._allocate(4 * len(written))
        self.written_size, self.lower_size, self.shape_size = len(written), len(lower), len(shape)
        # Not a loop over the three, for which Cython writes an initialiser that is not valid C.
        memoryview(self.written)[: len(written)] = written
        memoryview(self.lower)[: len(lower)] = lower
        memoryview(self.shape)[: len(shape)] = shape

    def _read_by_table(self, text: Bytes, start: Index, end: Index) -> cython.bint:
        """`read` with no Python object, a character at a time. False if that cannot be done."""
        if 3 * (end - start) + 8 > len(self.written):
            return False
        written: Index = 0
        lower: Index = 0
        shape: Index = 0
        while start < end:
            code: Index = text[start]
            size: Index = 1
            if code >= 0x80:
                size = 2 + (code >= 0xE0)
                if not 0xC2 <= code < 0xF0 or start + size > end:
                    return False
                code = (code & 0x1F) << 6 | text[start + 1] & 0x3F
                if size == 3:
                    code = code << 6 | text[start + 2] & 0x3F
            entry: cython.longlong = self._characters[code]
            if entry <= UNSEEN:
                return False
            written = _encode(entry & 0xFFFF, self.written, written)
            lower = _encode(entry >> 16 & 0xFFFF, self.lower, lower)
            self.shape[shape] = entry >> 32
            shape += 1
            start += size
        self.written_size, self.lower_size, self.shape_size = written, lower, shape
        return True

    def _allocate(self, size: int) -> None:
        self._forms = bytearray(3 * size)
        forms = np.frombuffer(self._forms, np.uint8).reshape(3, size)
        self.written, self.lower, self.shape = forms[0].data, forms[1].data, forms[2].data


class WordFinder:
    """Looks tokens up in an index of words, as written or else tidied, in one thread."""

    def __init__(self, index: KeyIndex) -> None:
        self._arrays = table, keys = index.table, np.empty(CHUNK, np.int64)
        self.slots, self.mask = long_pointer(table), len(table) // 2 - 1
        self.keys, self.forms = long_pointer(keys), WordForms()

    def ids(self, batch: Batch) -> IntArray:
        result = np.empty(len(batch.starts), np.int32)
        tokens: Tokens = Tokens()
        tokens.look_at(batch, result)
        count: Index = len(result)
        with cython.nogil:
            self.find(tokens, 0, count)
        return result

    def find(self, tokens: Tokens, first: Index, last: Index) -> cython.int:
        """Fill `tokens.ids` from `first` to `last`."""
        starts, ends, ids = tokens.starts, tokens.ends, tokens.ids
        slots, keys = self.slots, self.keys
        mask: Index = self.mask
        token: Index
        while first < last:
            end: Index = min(first + CHUNK, last)
            for token in range(first, end):
                keys[token - first] = fingerprint(tokens.text, starts[token], ends[token])
                prefetch_key(slots, mask, keys[token - first])
            for token in range(first, end):
                word: Index = place_of(slots, mask, keys[token - first])
                ids[token] = word if word >= 0 else self._find_tidied(tokens, token)
            first = end
        return 0

    def _find_tidied(self, tokens: Tokens, token: Index) -> Index:
        bits: Index = 0
        at: Index
        for at in range(tokens.starts[token], tokens.ends[token]):
            bits |= tokens.text[at]
        if bits < 0x80:  # ASCII is tidy already
            return -1
        self.forms.read(tokens.text, tokens.starts[token], tokens.ends[token])
        key: cython.longlong = fingerprint(self.forms.written, 0, self.forms.written_size)
        return place_of(self.slots, self.mask, key)


def _entry(character: str) -> int:
    written = tidy(f"0{character}")[1:].replace("\0", "\1")
    combines = unicodedata.category(character)[0] == "M" or "\u1100" <= character <= "\u11ff"
    if combines or character == "Σ" or len(written) != 1 or len(written.lower()) != 1:
        return IN_CONTEXT
    if max(written, written.lower()) > "\uffff":
        return IN_CONTEXT
    return ord(written) | ord(written.lower()) << 16 | ord(shape_of(written)) << 32


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _encode(code: Index, text: OutBytes, at: Index) -> Index:
    """Write a character in UTF-8, and return where it ends."""
    if code < 0x80:
        text[at] = code
        return at + 1
    if code < 0x800:
        text[at], text[at + 1] = 0xC0 | code >> 6, 0x80 | code & 0x3F
        return at + 2
    text[at], text[at + 1] = 0xE0 | code >> 12, 0x80 | code >> 6 & 0x3F
    text[at + 2] = 0x80 | code & 0x3F
    return at + 3


_CHARACTERS[:128] = [_entry(chr(code)) for code in range(128)]
