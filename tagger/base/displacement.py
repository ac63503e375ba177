# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Row displacement (Tarjan and Yao): sparse rows interlocked in one array, like combs.

    row A   a . a . .         base 0
    row B   b . . b .         base 1          slots   a b a c b
    row C   . c . . .         base 2

Column c of a row is in the slot at the row's base plus c, so finding it takes one load.
"""

import cython
import numpy as np
from cython.cimports.corpora.native import lowest_bit
from cython.cimports.tagger.base.native import Hash, Index, Ints, OutHashes, OutInts

from tagger.base.arrays import IntArray, offsets

FULL = cython.declare(cython.const[cython.ulonglong], 0xFFFFFFFFFFFFFFFF)
SHORT_LOOK_BACK = 4  # for rows that are packed at each start, where speed counts for more than size


def by_row(rows: IntArray, columns: IntArray, row_count: int) -> tuple[IntArray, IntArray]:
    """The `bounds` and `columns` that `displace` takes, from entries in any order."""
    bounds = offsets(np.bincount(rows, minlength=row_count))
    result = np.empty(len(rows), np.int32)
    next_places: OutInts = bounds.copy().data
    grouped: OutInts = result.data
    entry_rows: Ints = rows.data
    entry_columns: Ints = columns.data
    entry: Index
    with cython.nogil:
        for entry in range(len(entry_rows)):
            grouped[next_places[entry_rows[entry]]] = entry_columns[entry]
            next_places[entry_rows[entry]] += 1
    return bounds, result


def displace(bounds: IntArray, columns: IntArray, look_back: Index = 48) -> IntArray:
    """A different base for each sparse row, such that no two entries fall on one slot.

    Row r has `columns[bounds[r]:bounds[r + 1]]`. The fullest go first, each to the first base that
    fits, tried in blocks of 64 on a bitmap of the slots. A row starts looking `look_back` blocks
    before where the last one fitted: more packs tighter, and takes longer.
    """
    sizes = np.diff(bounds)
    span: Index = int(columns.max(initial=0)) // 64 + 2  # blocks that one row can reach
    result = np.empty(len(sizes), np.int32)
    bases: OutInts = result.data
    order: Ints = _fullest_first(sizes).data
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


def _fullest_first(sizes: IntArray) -> IntArray:
    narrow = np.int16 if sizes.max(initial=0) < 2**15 else np.int32  # numpy sorts it in linear time
    return np.argsort((-sizes).astype(narrow), kind="stable").astype(np.int32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bits_from(bitmap: OutHashes, place: Index) -> Hash:
    """The 64 bits that start at a place. The second shift is in two steps, as one by 64 is void."""
    low: Hash = bitmap[place >> 6] >> (place & 63)
    return (low | bitmap[(place >> 6) + 1] << 1 << (63 - (place & 63))) & FULL
