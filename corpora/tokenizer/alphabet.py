# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The *outline* of a text has one byte for each character, so the rules need no Unicode.

An ASCII character is its own code, and so is any character that acts like one: é is e, ’ is ' and
€ is $. A letter of another script keeps its case and five bits of its code point, which is enough
to tell abbreviations apart. Other characters get the codes below. A combining accent, the rest of
an emoji sequence and the LF of a CRLF get no byte of their own.
"""

import unicodedata

import cython
import numpy as np
from numpy.typing import NDArray

from corpora.tokenizer.room import spare_ints

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutBytes, OutInts
else:
    from corpora.native import Bytes, Index, Ints, OutBytes, OutInts

# Codes. From OTHER up, each character is a token.
CAPITALS, SMALLS, CASELESS = 0x80, 0xA0, 0xC0
OTHER, OPENER, CLOSER, FULL_STOP, ELLIPSIS, EMOJI, FLAG, JOINER, MARK = range(0xE0, 0xE9)
RAISED, SOFT_HYPHEN = 1, 2  # a superscript digit; a soft hyphen at the end of a line

# Kinds of code, as bits. A code that is APART is white space or always a token of its own.
LOWER, UPPER, LETTER, DIGIT, APART, STOP = 1, 2, 4, 8, 16, 32
ALNUM = LETTER | DIGIT

PADDING = 8  # spaces after an outline, so that rules may look ahead unchecked

ALIKE = {
    "'": "’",
    "`": "‘",
    "-": "‐‑−",
    "_": "·",
    "?": "؟‽⁇⁈⁉",
    "!": "‼",
    ",": "،",
    ".": "．",
    "*": "•◦▪‣●†‡",
    " ": "\N{ZERO WIDTH SPACE}",
    chr(RAISED): "⁰¹²³⁴⁵⁶⁷⁸⁹",
    "h": "׳״",
    chr(FULL_STOP): "。｡！？।॥۔։።፧။។",
    chr(ELLIPSIS): "…",
    chr(JOINER): "\u200d",
}


def _kind(code: int) -> int:
    if code >= OTHER or code in b" \n":
        return APART | (STOP if code in (FULL_STOP, ELLIPSIS) else 0)
    if code >= CASELESS or code == SOFT_HYPHEN:
        return LETTER
    if code >= SMALLS or ord("a") <= code <= ord("z"):
        return LETTER | LOWER
    if code >= CAPITALS or ord("A") <= code <= ord("Z"):
        return LETTER | UPPER
    if code in b"0123456789" or code == RAISED:
        return DIGIT
    return STOP if code in b".!?" else 0


KINDS = bytes(map(_kind, range(256)))
WORD_CODES = bytes([code for code in range(256) if not KINDS[code] & APART])


def _code(point: int) -> int:
    """The outline's byte for a code point."""
    char = unicodedata.normalize("NFD", chr(point))[0]
    if char.isspace():
        return ord("\n" if char in "\r\n" else " ")
    for code, chars in ALIKE.items():
        if char in chars:
            return ord(code)
    point, category = ord(char), unicodedata.category(char)
    if category == "Cc":
        return OTHER
    if point < 0x80:
        return point
    skin_tone, jamo_tail = 0x1F3FB <= point <= 0x1F3FF, 0x1160 <= point <= 0x11FF
    if category[0] == "M" or category == "Cf" or skin_tone or jamo_tail:
        return MARK
    if 0x1F1E6 <= point <= 0x1F1FF:
        return FLAG
    if category == "So" and (0x2300 <= point <= 0x2BFF or point >= 0x1F000):
        return EMOJI
    ideograph = 0x3400 <= point <= 0x9FFF or 0x20000 <= point <= 0x3FFFF
    if category[0] == "L" and not ideograph:
        case = CAPITALS if char.isupper() else SMALLS if char.islower() else CASELESS
        return case + ord(char.lower()[0]) % 32
    if category[0] == "N":
        return ord("0")
    by_category = {"Sc": ord("$"), "Ps": OPENER, "Pi": OPENER, "Pe": CLOSER, "Pf": CLOSER}
    return by_category.get(category, OTHER)


# The code of each code point, or 0 until it is first met.
_CODES = np.zeros(0x110000, np.uint8)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _plain_run(text: Bytes, start: Index) -> Index:
    """How many printable ASCII characters follow. Whole blocks are tested at once, for speed."""
    i: Index = start
    k: Index
    while i + 16 <= len(text):
        odd: cython.uchar = 0
        for k in range(16):
            odd |= (text[i + k] < 0x20) | (text[i + k] > 0x7E)
        if odd:
            break
        i += 16
    while i < len(text) and 0x20 <= text[i] <= 0x7E:
        i += 1
    return i - start


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_letter(code: cython.int) -> cython.bint:
    return ord("a") <= code | 0x20 <= ord("z") or 0x80 <= code < OTHER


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


def outline(text: bytes) -> tuple[bytes, NDArray[np.int32]]:
    """The padded outline of UTF-8 text, and the shifts that `restore` needs.

    Each shift is a pair: a place in the outline, and how many bytes ahead the text is from there.
    """
    source: Bytes = text
    size: Index = len(text)
    line, pairs = np.empty(size + PADDING, np.uint8), spare_ints(2 * size)
    out: OutBytes = line.data
    shifts: OutInts = pairs.data
    codes: OutBytes = _CODES.data
    i: Index = 0  # in the text
    n: Index = 0  # in the outline
    used: Index = 0  # of the shifts
    width: Index
    j: Index
    k: Index
    point: cython.int
    code: cython.int
    last: cython.int
    before: cython.int = 0  # the code of the last code point outside printable ASCII
    with cython.nogil:
        while i < size:
            k = _plain_run(source, i)
            if k:
                for j in range(k):
                    out[n + j] = source[i + j]
                i, n, before = i + k, n + k, 0
                continue
            width = 1 + (source[i] >= 0xC0) + (source[i] >= 0xE0) + (source[i] >= 0xF0)
            if i + width > size:
                break
            point = _code_point(source, i, width)
            if codes[point] == 0:
                with cython.gil:
                    codes[point] = _code(point)
            code = codes[point]
            last = out[n - 1] if n else ord(" ")
            if code in (MARK, JOINER):
                if last in b" \n":
                    out[n] = 0xC0  # a mark with no letter under it counts as a caseless letter
                    n += 1
                elif point == 0xAD and i + 2 < size and source[i + 2] in b"\r\n":
                    out[n] = SOFT_HYPHEN
                    n += _is_letter(last)
            elif code == FLAG and before == FLAG:
                code = EMOJI  # the second half of a flag takes no byte
            elif not (  # nor does an emoji after a joiner, or the LF of a CRLF
                (code == EMOJI and before == JOINER and last == EMOJI)
                or (point == ord("\n") and i > 0 and source[i - 1] == ord("\r"))
            ):
                out[n] = EMOJI if code == FLAG else code
                n += 1
            i, before = i + width, code
            if i - n != (shifts[used - 1] if used else 0):
                shifts[used], shifts[used + 1] = n, i - n
                used += 2
    line[n : n + PADDING] = ord(" ")
    return line[: n + PADDING].tobytes(), pairs[:used]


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
