"""Row displacement (Tarjan and Yao): sparse rows interlocked in one array, like combs.

    row A   a . a . .         base 0
    row B   b . . b .         base 1          slots   a b a c b
    row C   . c . . .         base 2

Column c of a row is in the slot at the row's base plus c, so finding it takes one load.
"""

import numpy as np

from tagger.base.arrays import IntArray, offsets
from tagger.base.bits import first_fits

SHORT_LOOK_BACK = 4  # for rows that are packed at each start, where speed counts for more than size


def by_row(rows: IntArray, columns: IntArray, row_count: int) -> tuple[IntArray, IntArray]:
    """The `bounds` and `columns` that `displace` takes, from entries in any order."""
    return offsets(np.bincount(rows, minlength=row_count)), columns[np.argsort(rows)]


def displace(bounds: IntArray, columns: IntArray, look_back: int = 48) -> IntArray:
    """A different base for each sparse row, such that no two entries fall on one slot.

    Row r has `columns[bounds[r]:bounds[r + 1]]`. The fullest go first, each to the first base that
    fits, tried in blocks of 64 on a bitmap of the slots. A row starts looking `look_back` blocks
    before where the last one fitted: more packs tighter, and takes longer.
    """
    sizes = np.diff(bounds)
    narrow = np.int16 if sizes.max(initial=0) < 2**15 else np.int32  # numpy sorts it in linear time
    fullest_first = np.argsort((-sizes).astype(narrow), kind="stable").astype(np.int32)
    return first_fits(bounds, columns, fullest_first, look_back)
