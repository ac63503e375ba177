# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""What counts as an emoticon, for the tokeniser and for the models."""

import cython

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index
else:
    from corpora.native import Bytes, Index

# Those that are not eyes, a nose and a mouth. Each ends in a space.
OTHERS = cython.declare(Bytes, b"<3 </3 ^^ ^_^ ^.^ ^-^ -_- -.- >_< >.< o.O 8) 8-) ")


def is_emoticon(word: str) -> bool:
    text = word.encode(errors="replace")
    return 0 < emoticon_end(text + b" ", 0) == len(text)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def emoticon_end(text: Bytes, start: Index) -> Index:
    """The end of the emoticon at `start`, or 0 if there is none. The text ends in a space."""
    end: Index = start + 1
    if text[start] in b":;=":
        while text[end] in b"-'^":
            end += 1
        mouth: cython.uchar = text[end]
        if mouth not in b")(][DPpOo/\\|*3Ss":
            return 0
        while text[end] == mouth:
            end += 1
        return end
    if text[start] not in b"<^->o8":
        return 0
    i: Index = 0
    while i < len(OTHERS):
        end = start
        while OTHERS[i] == text[end] != ord(" "):
            i, end = i + 1, end + 1
        if OTHERS[i] == ord(" "):
            return end
        while OTHERS[i] != ord(" "):
            i += 1
        i += 1
    return 0
