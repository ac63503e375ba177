# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""What bits per byte divides by: the UTF-8 bytes of the tokens, less any white space in them."""

import cython
import numpy as np
from cython.cimports.corpora.native import low_bytes, lowest_bit
from cython.cimports.tagger.base.native import Bytes, Index, Ints, OutLongs

from corpora.batch import Batch
from tagger.base.arrays import Array

# Whether each character is white space, as far as the last that is.
_SPACES = cython.declare(Bytes, bytes(map(str.isspace, map(chr, range(0x3001)))))


def count_bytes(batch: Batch) -> Array:
    """For each sentence: (sentences,). A multiword token counts once, as it was written."""
    result = np.zeros(len(batch.bounds) - 1, np.int64)
    totals: OutLongs = result.data
    text: Bytes = batch.text
    starts: Ints = np.ascontiguousarray(batch.spans()[0]).data
    ends: Ints = np.ascontiguousarray(batch.spans()[1]).data
    bounds: Ints = np.ascontiguousarray(batch.bounds).data
    sentence: Index
    token: Index
    start: Index = -1
    end: Index = -1
    with cython.nogil:
        for sentence in range(len(totals)):
            count: Index = 0
            for token in range(bounds[sentence], bounds[sentence + 1]):
                if starts[token] != start or ends[token] != end:
                    start, end = starts[token], ends[token]
                    count += end - start - _spaces(text, start, end)
            totals[sentence] = count
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _spaces(text: Bytes, start: Index, end: Index) -> Index:
    """The bytes of white space in a span. One test shows that most tokens have none."""
    count: Index = 0
    at: Index
    for at in range(start + lowest_bit(low_bytes(text, start, True) | 0x10000), end):
        count += _space_size(text, at)
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _space_size(text: Bytes, at: Index) -> Index:
    """The bytes of the white space character that begins at a place; 0 if none does."""
    first: Index = text[at]
    if first < 0x80:
        return _SPACES[first]
    if first == 0xC2 and at + 1 < len(text):
        return 2 * _SPACES[text[at + 1]]
    if 0xE1 <= first <= 0xE3 and at + 2 < len(text):
        code: Index = (first & 0x0F) << 12 | (text[at + 1] & 0x3F) << 6 | text[at + 2] & 0x3F
        return 3 * (code < len(_SPACES) and _SPACES[code] != 0)
    return 0
