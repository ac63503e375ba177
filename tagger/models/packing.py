"""Arrays of integers in as few bits as they need, for the model file. Nothing is lost.

A model's arrays have the types that are fastest to read, and so are mostly empty bits. Each item is
stored as a *code* of a fixed width, from which

    item = trend + low + code · 2^shift

The trend is nothing, the item's place, or the item before it: whichever leaves the narrowest codes.
An int64 is two such *lanes*, its low and high halves. Where many items are blank (0 or -1), a
bitmap marks the others, and only they have codes.

A packed array is 64-bit words: the bitmap, if any, and then each lane's codes, lowest bits first.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array
from tagger.base.bits import read_codes, write_codes
from tagger.models.validation import require

LANES = {"|i1": 1, "<i4": 1, "<i8": 2}  # the types that can be packed
TRENDS = ("none", "place", "previous")
BLANKS = (0, -1)
FEWEST_BYTES = 4096  # a smaller array is not worth packing,
MOST_SHARE = 0.8  # nor is one that would keep more of its size than this
WIDEST = 34  # bits; the differences of two differences of int32


class Lane(NamedTuple):
    trend: str
    low: int
    shift: int
    width: int


class Packing(NamedTuple):
    """How an array was packed."""

    blank: int | None  # None if there is no bitmap
    lanes: list[Lane]
    words: int


def pack(array: Array) -> tuple[Packing, Array] | None:
    """An array's packing and its words, or None if that would save little."""
    if array.dtype.str not in LANES or array.nbytes < FEWEST_BYTES:
        return None
    blank = max(BLANKS, key=lambda value: np.count_nonzero(array == value))
    choices = [None, blank] if 0 < np.count_nonzero(array == blank) < len(array) else [None]
    packing = min((_plan(array, one) for one in choices), key=lambda plan: plan.words)
    if 8 * packing.words > MOST_SHARE * array.nbytes:
        return None
    places = _places(array, packing.blank)
    parts = [] if packing.blank is None else [_write((array != blank).astype(np.int64), 1)]
    for lane, items in zip(packing.lanes, _lanes(array), strict=True):
        codes = (_detrended(items, places, lane.trend) - lane.low) >> lane.shift
        parts.append(_write(codes, lane.width))
    return packing, np.concatenate(parts)


def unpack(packing: Packing, words: Array, array: Array) -> None:
    """Fill an array. The packing comes from a file, so it is checked against the words first."""
    lanes = [Lane(*lane) for lane in packing.lanes]
    require(len(lanes) == LANES[array.dtype.str] and packing.blank in (None, *BLANKS), "arrays")
    require(all(x.trend in TRENDS and abs(x.low) < 1 << WIDEST for x in lanes), "arrays")
    require(all(0 <= x.shift < x.shift + x.width <= WIDEST for x in lanes), "arrays")
    if packing.blank is None:
        at, bitmap = 0, _full_bitmap(len(array))
    else:
        at = _words(len(array), 1)
        bitmap = words[:at].astype(np.uint64)
        require(len(bitmap) == at and not (bitmap & ~_full_bitmap(len(array))).any(), "arrays")
        array.fill(packing.blank)
    coded = int(np.bitwise_count(bitmap).sum())
    require(at + sum(_words(coded, lane.width) for lane in lanes) == len(words), "arrays")
    for number, lane in enumerate(lanes):
        read_codes(words[at:].view(np.uint64), *lane, bitmap, array, number)
        at += _words(coded, lane.width)


def _full_bitmap(size: int) -> Array:
    bitmap = np.zeros(_words(size, 1), np.uint64)
    bitmap[: size // 64] = 2**64 - 1
    bitmap[size // 64] = 2 ** (size % 64) - 1
    return bitmap


def _places(array: Array, blank: int | None) -> Array:
    """The places of the items that have codes."""
    return np.arange(len(array)) if blank is None else np.flatnonzero(array != blank)


def _lanes(array: Array) -> Array:
    """(lanes, items)"""
    if LANES[array.dtype.str] == 1:
        return array[None]
    return np.ascontiguousarray(array).view(np.int32).reshape(-1, 2).T


def _detrended(items: Array, places: Array, trend: str) -> Array:
    items = items[places].astype(np.int64)
    if trend == "previous":
        return np.diff(items, prepend=0)
    return items - places if trend == "place" else items


def _plan(array: Array, blank: int | None) -> Packing:
    places = _places(array, blank)
    lanes = [
        min((_fit(items, places, trend) for trend in TRENDS), key=lambda lane: lane.width)
        for items in _lanes(array)
    ]
    words = sum(_words(len(places), lane.width) for lane in lanes)
    return Packing(blank, lanes, words if blank is None else words + _words(len(array), 1))


def _fit(items: Array, places: Array, trend: str) -> Lane:
    rests = _detrended(items, places, trend)
    low = int(rests.min())
    used = int(np.bitwise_or.reduce(rests - low)) or 1  # the bits that some code needs
    shift = (used & -used).bit_length() - 1  # the zeros below the lowest of them
    return Lane(trend, low, shift, used.bit_length() - shift)


def _words(codes: int, width: int) -> int:
    """With one to spare, since a code is always read from two neighbouring words."""
    return codes * width // 64 + 2


def _write(codes: Array, width: int) -> Array:
    words = np.zeros(_words(len(codes), width), np.uint64)
    write_codes(codes, width, words)
    return words.view(np.int64)
