# cython: boundscheck=False, wraparound=False, initializedcheck=False
# Raw pointers into arrays, for kernels that run once a sentence. pointers.py documents each name.

from tagger.base.native cimport Chars, Doubles, Floats, Index, Ints, Longs, hmm_prefetch

ctypedef signed char *CharPtr
ctypedef short *ShortPtr
ctypedef int *IntPtr
ctypedef long long *LongPtr
ctypedef float *FloatPtr
ctypedef double *DoublePtr


cdef inline CharPtr char_pointer(Chars array):
    return <CharPtr>&array[0]


cdef inline ShortPtr short_pointer(const short[::1] array):
    return <ShortPtr>&array[0]


cdef inline IntPtr int_pointer(Ints array):
    return <IntPtr>&array[0]


cdef inline LongPtr long_pointer(Longs array):
    return <LongPtr>&array[0]


cdef inline FloatPtr float_pointer(Floats array):
    return <FloatPtr>&array[0]


cdef inline DoublePtr double_pointer(Doubles array):
    return <DoublePtr>&array[0]


cdef inline IntPtr int_at(IntPtr array, Index place) noexcept nogil:
    return array + place


cdef inline LongPtr long_at(LongPtr array, Index place) noexcept nogil:
    return array + place


cdef inline DoublePtr double_at(DoublePtr array, Index place) noexcept nogil:
    return array + place


cdef inline void prefetch_char(CharPtr array, Index i) noexcept nogil:
    hmm_prefetch(array + i)


cdef inline void prefetch_int(IntPtr array, Index i) noexcept nogil:
    hmm_prefetch(array + i)


cdef inline void prefetch_long(LongPtr array, Index i) noexcept nogil:
    hmm_prefetch(array + i)


cdef inline void prefetch_all(const void *array, Index size) noexcept nogil:
    cdef Index line
    if size <= 1 << 20:
        for line in range((size + 63) // 64):
            hmm_prefetch(<const char *>array + 64 * line)
        hmm_prefetch(<const char *>array + size - 1)  # as the array need not start a line


cdef inline void prefetch_key(LongPtr slots, Index mask, long long key) noexcept nogil:
    hmm_prefetch(slots + 2 * (key & mask))


cdef inline Index slot_of(LongPtr slots, Index mask, long long key) noexcept nogil:
    cdef Index slot = key & mask
    # One branch and not two, since whether a key is there cannot be predicted.
    while min(<size_t>(slots[2 * slot] ^ key), <size_t>~slots[2 * slot]):
        slot = (slot + 1) & mask
    return 2 * slot


cdef inline Index place_of(LongPtr slots, Index mask, long long key) noexcept nogil:
    return slots[slot_of(slots, mask, key) + 1]


cdef inline Index may_hold(CharPtr bloom, Index mask, long long key) noexcept nogil:
    return bloom[key & mask] >> (key >> 40 & 7) & 1
