"""The *outline* of a text has one byte for each character, so the rules need no Unicode.

An ASCII character is its own code, and so is any character that acts like one: é is e, ’ is ' and
€ is $. A letter of another script keeps its case and five bits of its code point, which is enough
to tell abbreviations apart. Other characters get the codes below. A combining accent, the rest of
an emoji sequence and the LF of a CRLF get no byte of their own.

The kernels take the codes and kinds from alphabet.pxd, as constants of C.
"""

import unicodedata

# Codes. From OTHER up, each character is a token.
CAPITALS, SMALLS, CASELESS = 0x80, 0xA0, 0xC0
OTHER, OPENER, CLOSER, FULL_STOP, ELLIPSIS, EMOJI, FLAG, JOINER, MARK = range(0xE0, 0xE9)
SIGNS = 0xE9  # from here up, other punctuation, told apart by its code point
RAISED, SOFT_HYPHEN = 1, 2  # a superscript digit; a soft hyphen at the end of a line

# Kinds of code, as bits. A code that is APART is white space or always a token of its own.
# A SIGN is OTHER or one of the SIGNS.
LOWER, UPPER, LETTER, DIGIT, APART, STOP, SIGN = 1, 2, 4, 8, 16, 32, 64
ALNUM = LETTER | DIGIT

PADDING = 8  # spaces after an outline, so that rules may look ahead unchecked

ALIKE = {
    "'": "’´＇՚",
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
    chr(MARK): "՛՜՞՟",  # punctuation that is written over a letter of the word
}


def _kind(code: int) -> int:
    if code == OTHER or code >= SIGNS:
        return APART | SIGN
    if code > OTHER or code in b" \n":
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


def code_of(point: int) -> int:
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
    sign = SIGNS + point % (256 - SIGNS) if category[0] == "P" else OTHER
    return by_category.get(category, sign)
