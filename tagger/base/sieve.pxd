from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, LongPtr, place_of


cdef inline Index may_hold(CharPtr sieve, Index mask, long long key) noexcept nogil:
    return sieve[key & mask] >> (key >> 40 & 7) & (key >= 0)


cdef inline Index sifted_place_of(CharPtr sieve, LongPtr slots, Index mask, long long key) noexcept nogil:
    return place_of(slots, mask, key) if may_hold(sieve, mask, key) else -1
