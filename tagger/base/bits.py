# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Loops over arrays of bits: for row displacement, and for the packed arrays of a model file."""

import cython
import numpy as np
from cython.cimports.corpora.native import lowest_bit
from cython.cimports.tagger.base.native import Hash, Hashes, Index, Ints, Longs, OutHashes, OutInts
from cython.cimports.tagger.base.pointers import CharPtr, IntPtr, char_pointer, int_pointer

from tagger.base.arrays import Array, IntArray

# Uncompiled, this mask cuts Python's integers to 64 bits, as C's are.
FULL = cython.declare(cython.const[cython.ulonglong], 0xFFFFFFFFFFFFFFFF)


def first_fits(bounds: IntArray, columns: IntArray, rows: IntArray, look_back: Index) -> IntArray:
    """The bases of `displacement.displace`, with the rows placed in the order given."""
    span: Index = int(columns.max(initial=0)) // 64 + 2  # blocks that one row can reach
    result = np.empty(len(rows), np.int32)
    bases: OutInts = result.data
    order: Ints = rows.data
    starts: Ints = bounds.data
    entries: Ints = columns.data
    # A bit for each slot that holds an entry, and for each that is a base.
    taken: OutHashes = np.zeros(len(columns) // 32 + 4 * span, np.uint64).data
    used: OutHashes = np.zeros(len(taken), np.uint64).data
    turn: Index = 0
    end: Index = 0  # no block from here on has a bit set, so any row fits there
    block: Index = 0
    last_size: Index = 0
    i: Index
    one: Hash = 1
    while turn < len(order):
        taken = np.pad(taken, (0, len(taken))).data  # rarely more than once
        used = np.pad(used, (0, len(used))).data
        with cython.nogil:
            while turn < len(order) and end + span < len(taken):
                row: Index = order[turn]
                size: Index = starts[row + 1] - starts[row]
                # Rows that are much shorter than the last fit in the gaps left so far.
                block = max(block - look_back, 0) if 8 * size > 7 * last_size else 0
                last_size = size if block == 0 else last_size
                while True:
                    clashes: Hash = used[block]
                    for i in range(starts[row], starts[row + 1]):
                        clashes |= _bits_from(taken, 64 * block + entries[i])
                        if clashes == FULL:
                            break
                    if clashes != FULL:
                        break
                    block += 1
                base: Index = 64 * block + lowest_bit(~clashes)
                bases[row] = base
                used[block] |= one << (base & 63)
                for i in range(starts[row], starts[row + 1]):
                    taken[(base + entries[i]) >> 6] |= one << ((base + entries[i]) & 63)
                end = max(end, block + span)
                turn += 1
    return result


def write_codes(numbers: Array, width: Index, result: Array) -> None:
    """Write codes of `width` bits end to end, lowest bits first, in words that are all 0."""
    codes: Longs = numbers.data
    words: OutHashes = result.data
    i: Index
    with cython.nogil:
        for i in range(len(codes)):
            code: Hash = codes[i]
            word: Index = i * width >> 6
            bit: Index = i * width & 63
            words[word] |= code << bit & FULL
            words[word + 1] |= code >> 1 >> (63 - bit)  # C cannot shift by 64 at once


def read_codes(
    codes: Array,
    trend: str,
    low: Index,
    shift: Index,
    width: Index,
    bitmap: Array,
    array: Array,
    number: Index,
) -> None:
    """Fill one lane of the items that a bitmap marks. `models/packing.py` has the formula."""
    narrow: cython.bint = array.itemsize == 1
    out_bytes: CharPtr = char_pointer(array.view(np.int8))
    out_ints: IntPtr = int_pointer(np.zeros(1, np.int32) if narrow else array.view(np.int32))
    lanes: Index = 1 + (array.itemsize == 8)
    words: Hashes = codes.data
    marks: OutHashes = bitmap.data
    scale: Index = cython.cast(Index, 1) << shift
    mask: Hash = (cython.cast(Hash, 1) << width) - 1
    by_place: Index = -(trend == "place")  # all ones or all zeros, as a mask
    by_previous: Index = -(trend == "previous")
    item: Index = 0
    at: Index = 0  # the bit where the next code begins
    group: Index
    with cython.nogil:
        for group in range(len(marks)):
            left: Hash = marks[group]
            while left:
                i: Index = 64 * group + lowest_bit(left)
                left &= left - 1
                code: Index = _bits_from(words, at) & mask
                at += width
                item = (item & by_previous) + (i & by_place) + low + code * scale
                if narrow:
                    out_bytes[i] = item
                else:
                    out_ints[i * lanes + number] = item


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bits_from(words: Hashes, place: Index) -> Hash:
    """The 64 bits that start at a place. The second shift is in two steps, as one by 64 is void."""
    low: Hash = words[place >> 6] >> (place & 63)
    return (low | words[(place >> 6) + 1] << 1 << (63 - (place & 63))) & FULL
