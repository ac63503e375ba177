# cython: boundscheck=False, wraparound=False, initializedcheck=False
# C types and helpers for the kernels. native.py is the uncompiled version.

from libc.string cimport memcpy

ctypedef Py_ssize_t Index
ctypedef const unsigned char[::1] Bytes
ctypedef unsigned char[::1] OutBytes
ctypedef const int[::1] Ints
ctypedef int[::1] OutInts
ctypedef const double[::1] Doubles
ctypedef long long Long
ctypedef long long[::1] OutLongs
ctypedef unsigned long long Bits

cdef extern from *:
    """
    #ifdef __GNUC__
    #define hmm_lowest_bit __builtin_ctzll
    #else
    static int hmm_lowest_bit(unsigned long long bits) {
        int place = 0;
        while (!(bits >> place & 1)) place++;
        return place;
    }
    #endif

    #ifdef __SSE2__
    #include <emmintrin.h>
    #endif
    static inline unsigned long long hmm_low_bytes(const unsigned char *text, int or_high) {
    #ifdef __SSE2__
        __m128i bytes = _mm_loadu_si128((const __m128i *)text), space = _mm_set1_epi8(32);
        int low = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_min_epu8(bytes, space), bytes));
        return or_high ? low | _mm_movemask_epi8(bytes) : low;
    #else
        int bits = 0;
        for (int i = 0; i < 16; i++) bits |= ((text[i] <= 32) | (or_high & text[i] >> 7)) << i;
        return bits;
    #endif
    }
    """
    bint likely(bint condition) noexcept nogil  # Cython's own macro
    Index lowest_bit "hmm_lowest_bit"(Bits bits) noexcept nogil
    Bits hmm_low_bytes(const unsigned char *text, bint or_high) noexcept nogil


cdef inline Bits low_bytes(Bytes text, Index start, bint or_high) noexcept nogil:
    cdef Bits bits = 0
    cdef Index i
    if start + 16 <= text.shape[0]:
        return hmm_low_bytes(&text[start], or_high)
    for i in range(text.shape[0] - start):
        bits |= <Bits>(text[start + i] <= 32 or (or_high and text[start + i] >= 128)) << i
    return bits


cdef inline Index copy(OutBytes out, Index at, Bytes text, Index start, Index end) noexcept nogil:
    memcpy(&out[at], &text[start], end - start)
    return at + end - start


cdef inline Index append_padded(OutBytes out, Index at, Bytes text, Index start, Index end) noexcept nogil:
    # A copy of fixed length is one instruction, with no branch on the length of the word.
    if likely(end - start <= 16):
        memcpy(&out[at], &text[start], 16)
        return at + end - start
    return copy(out, at, text, start, end)


cdef inline Index append(OutBytes out, Index at, Bytes text, Index start, Index end) noexcept nogil:
    if likely(start <= text.shape[0] - 16):
        return append_padded(out, at, text, start, end)
    return copy(out, at, text, start, end)
