# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""What the word and sentence rules stand on: a text's outline, and a table of words in it."""

import cython
import numpy as np
from numpy.typing import NDArray

from corpora.tokenizer.alphabet import KINDS, code_of
from corpora.tokenizer.room import spare_ints

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutBytes, OutInts, copy
    from cython.cimports.corpora.tokenizer import alphabet
else:
    from corpora.native import Bytes, Index, Ints, OutBytes, OutInts, copy
    from corpora.tokenizer import alphabet

_KINDS = cython.declare(Bytes, KINDS)
# The code of each code point, or 0 until it is first met.
_CODES = np.zeros(0x110000, np.uint8)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _plain_run(text: Bytes, start: Index) -> Index:
    """How many characters follow that are their own codes. Blocks are tested at once, for speed."""
    i: Index = start
    k: Index
    while i + 16 <= len(text):
        odd: cython.uchar = 0
        for k in range(16):
            odd |= (text[i + k] < 0x20) | (text[i + k] > 0x7E) | (text[i + k] == ord("`"))
        if odd:
            break
        i += 16
    while i < len(text) and 0x20 <= text[i] <= 0x7E and text[i] != ord("`"):
        i += 1
    return i - start


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_letter(code: cython.int) -> cython.bint:
    return ord("a") <= code | 0x20 <= ord("z") or 0x80 <= code < alphabet.OTHER


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _code_point(text: Bytes, start: Index, width: Index) -> cython.int:
    """Decode one character of UTF-8. Invalid bytes give some code point, and no error."""
    point: cython.int = text[start] & (0x7F >> width if width > 1 else 0xFF)
    i: Index
    for i in range(start + 1, start + width):
        point = point << 6 | text[i] & 0x3F
    return min(point, 0x10FFFF)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _begins_letter(byte: cython.uchar) -> cython.bint:
    """Whether a byte of UTF-8 begins a Latin, Greek or Cyrillic letter."""
    return ord("a") <= byte | 0x20 <= ord("z") or 0xC3 <= byte <= 0xD3 or byte == 0xE1


def outline(text: bytes) -> tuple[bytes, NDArray[np.int32], NDArray[np.int32]]:
    """The padded outline of UTF-8 text, the shifts that `restore` needs, and false apostrophes.

    Each shift is a pair: a place in the outline, and how many bytes ahead the text is from there.
    A false apostrophe is the place in the text of a mark typed for one, as in don´t or don`t.
    """
    source: Bytes = text
    size: Index = len(text)
    line, pairs = np.empty(size + alphabet.PADDING, np.uint8), spare_ints(2 * size)
    places = spare_ints(size)
    typed: OutInts = places.data
    found: Index = 0
    out: OutBytes = line.data
    shifts: OutInts = pairs.data
    codes: OutBytes = _CODES.data
    i: Index = 0  # in the text
    n: Index = 0  # in the outline
    used: Index = 0  # of the shifts
    width: Index
    k: Index
    point: cython.int
    code: cython.int
    last: cython.int
    before: cython.int = 0  # the code of the last code point outside printable ASCII
    with cython.nogil:
        while i < size:
            k = _plain_run(source, i)
            if k:
                n = copy(out, n, source, i, i + k)
                i, before = i + k, 0
                continue
            width = 1 + (source[i] >= 0xC0) + (source[i] >= 0xE0) + (source[i] >= 0xF0)
            if i + width > size:
                break
            point = _code_point(source, i, width)
            if codes[point] == 0:
                with cython.gil:
                    codes[point] = code_of(point)
            code = codes[point]
            last = out[n - 1] if n else ord(" ")
            if point in (0x60, 0xB4, 0x2BC, 0x2018, 0xFF07) and _is_letter(last):
                typed[found] = i
                inside: cython.bint = i + width < size and _begins_letter(source[i + width])
                code, found = ord("'") if inside else code, found + inside
            if code in (alphabet.MARK, alphabet.JOINER):
                if last in b" \n":
                    out[n] = alphabet.CASELESS  # a mark with no letter under it counts as one
                    n += 1
                elif point == 0xAD and i + 2 < size and source[i + 2] in b"\r\n":
                    out[n] = alphabet.SOFT_HYPHEN
                    n += _is_letter(last)
            elif code == alphabet.FLAG and before == alphabet.FLAG:
                code = alphabet.EMOJI  # the second half of a flag takes no byte
            elif not (  # nor does an emoji after a joiner, or the LF of a CRLF
                (code == alphabet.EMOJI and before == alphabet.JOINER and last == alphabet.EMOJI)
                or (point == ord("\n") and i > 0 and source[i - 1] == ord("\r"))
            ):
                out[n] = alphabet.EMOJI if code == alphabet.FLAG else code
                n += 1
            i, before = i + width, code
            if i - n != (shifts[used - 1] if used else 0):
                shifts[used], shifts[used + 1] = n, i - n
                used += 2
    line[n : n + alphabet.PADDING] = ord(" ")
    return line[: n + alphabet.PADDING].tobytes(), pairs[:used], places[:found]


def restore(places: OutInts, shifts: Ints) -> None:
    """Turn rising places in an outline into places in its text."""
    i: Index = 0
    k: Index
    ahead: cython.int = 0
    with cython.nogil:
        for k in range(0, len(shifts), 2):
            while i < len(places) and places[i] < shifts[k]:
                places[i] += ahead
                i += 1
            ahead = shifts[k + 1]
        for k in range(i, len(places)):
            places[k] += ahead


@cython.cclass
class Scanner:
    """An outline, and the tables of `roles.py`."""

    def __init__(self, text: Bytes, hints: Ints, table: Ints) -> None:
        self.text, self.kinds, self.hints, self.table = text, _KINDS, hints, table
        self.size: Index = len(text) - alphabet.PADDING

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def roles(self, start: Index, end: Index, wanted: cython.int) -> cython.int:
        """Which of the wanted roles text[start:end] has, in any case."""
        if not self.hints[_hint(self.text[start], self.text[end - 1], end - start)] & wanted:
            return 0
        return self.table[_slot(self.table, key_of(self.text, start, end)) + 1] & wanted


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _hint(first: Index, last: Index, length: Index) -> Index:
    """Twelve bits from a word's ends and length, which rule out most words without a loop."""
    return (first & 31) << 7 | (last & 31) << 2 | length & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def key_of(text: Bytes, start: Index, end: Index) -> cython.int:
    """A 31-bit hash of a word, which ignores case and is never 0. Model files hold its results."""
    key: cython.ulonglong = 0
    i: Index
    for i in range(start, end):
        key = (key + (text[i] | 0x20)) * 0x4F1BBCDD & 0x7FFFFFFF
    return key or 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slot(table: Ints, key: cython.int) -> Index:
    """Where a table of (key, value) pairs has this key, or has room for it."""
    mask: Index = len(table) - 2
    slot: Index = key >> 10 & mask
    while table[slot] != 0 and table[slot] != key:
        slot = slot + 2 & mask
    return slot


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def look_up(table: Ints, key: cython.int) -> cython.int:
    """The value of a key in a table that `insert` filled, or 0."""
    return table[_slot(table, key) + 1]


def insert(table: OutInts, keys: Ints, values: Ints) -> None:
    """Add to a table of zeros, whose size is a power of two. A repeated key's values are or-ed."""
    i: Index
    for i in range(len(keys)):
        slot: Index = _slot(table, keys[i])
        table[slot] = keys[i]
        table[slot + 1] |= values[i]


def hash_words(text: Bytes, starts: Ints, ends: Ints, keys: OutInts, hints: OutInts) -> None:
    """Write the key and the hint of each span of an outline."""
    i: Index
    for i in range(len(starts)):
        keys[i] = key_of(text, starts[i], ends[i])
        hints[i] = _hint(text[starts[i]], text[ends[i] - 1], ends[i] - starts[i])
