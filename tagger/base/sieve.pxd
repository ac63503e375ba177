from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr


cdef inline Index may_hold(CharPtr sieve, Index mask, long long key) noexcept nogil:
    return sieve[key & mask] >> (key >> 40 & 7) & (key >= 0)
