"""The *atoms* of some tokens: each run of letters, each run of digits and each other character.

They are the pieces from which a model may make other tokens than the rules did.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.tokenizer import alphabet

LETTERS, DIGITS = ord("a"), ord("0")  # the codes of runs; any other atom has its outline's code
SHAPED = 256  # a run's shape is its code, plus this times a number for its length and case

_CODES = np.arange(256, dtype=np.uint8)
_CODES[list(alphabet.LETTER_CODES)] = LETTERS
_CODES[list(alphabet.DIGIT_CODES)] = DIGITS
_CODES[ord("\n")] = ord(" ")
_CAPITALS = np.zeros(256, np.int32)
_CAPITALS[list(alphabet.CAPITAL_CODES)] = 1

Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]


class Atoms(NamedTuple):
    """Each array but `bounds` has an entry for each atom."""

    starts: Ints  # in the text
    ends: Ints
    bounds: Ints  # (sentences + 1,)
    codes: NDArray[np.uint8]
    shapes: Ints
    spelt: Flags  # whether the atom's bytes say more than its shape: letters, or a rare sign
    spaced: Flags  # whether white space comes before it
    cut: Flags  # whether a token starts with it
    fixed: Flags  # whether that must stay so: inside an address, say, or beside a broken word


def atoms(batch: Batch) -> Atoms:
    """Those of a batch that came from `tokenize`, and has at least one token."""
    token_starts, token_ends = batch.spans()
    line, shifts = alphabet.outline(batch.text[: token_ends[-1]])
    outline = np.frombuffer(line, np.uint8)
    codes = np.frombuffer(line.translate(_CODES.tobytes()), np.uint8)
    tokens = _in_outline(token_starts, shifts)

    begins = np.append(True, codes[1:] != codes[:-1]) | ((codes != LETTERS) & (codes != DIGITS))
    begins[tokens] = True
    edges = np.flatnonzero(begins).astype(np.int32)
    solid = np.flatnonzero(codes[edges] != ord(" "))
    starts, ends = edges[solid], edges[solid + 1]
    codes = codes[starts]
    begins[:] = False
    begins[tokens] = True
    cut = begins[starts]
    firsts = np.append(np.flatnonzero(cut), len(cut)).astype(np.int32)
    gaps = starts - np.append(0, ends[:-1])

    marks = outline[starts]
    address = (marks == ord("@")) | ((marks == ord("/")) & (outline[starts + 1] == ord("/")))
    broken = _in_token_with(~cut & (gaps > 0), cut)
    fixed = (gaps > 1) | (~cut & _in_token_with(~cut & address, cut)) | broken | np.roll(broken, 1)
    fixed[1:] |= (codes[1:] == LETTERS) & (codes[:-1] == LETTERS) & (gaps[1:] == 0)  # can|not
    bounds = firsts[batch.bounds]
    fixed[bounds[bounds < len(fixed)]] = True
    shapes = _shapes(outline, starts, ends, codes)
    spelt = (codes == LETTERS) | (codes >= min(alphabet.SIGN_CODES))
    alphabet.restore(starts.data, shifts.data)
    alphabet.restore(ends.data, shifts.data)
    return Atoms(starts, ends, bounds, codes, shapes, spelt, gaps > 0, cut, fixed)


def _in_outline(places: Ints, shifts: Ints) -> Ints:
    """The inverse of `alphabet.restore`."""
    places = places.copy()
    back = np.stack([shifts[::2] + shifts[1::2], -shifts[1::2]], axis=1)
    alphabet.restore(places.data, back.ravel().data)
    return places


def _in_token_with(telling: Flags, cut: Flags) -> Flags:
    """Whether each atom is in a token that has one of some atoms."""
    if not telling.any():
        return telling
    tokens = cut.cumsum() - 1
    special = np.zeros(len(cut), bool)
    special[tokens[telling]] = True
    return special[tokens]


def _shapes(outline: NDArray[np.uint8], starts: Ints, ends: Ints, codes: NDArray[np.uint8]) -> Ints:
    """For a run: its length up to 5, and whether its first and last letters are capitals."""
    cases = 2 * _CAPITALS.take(outline.take(starts)) + _CAPITALS.take(outline.take(ends - 1))
    return codes + SHAPED * (4 * np.minimum(ends - starts, 5) + cases)
