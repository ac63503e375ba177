# cython: boundscheck=False, wraparound=False, initializedcheck=False
# Operations on runs of bytes, a machine word at a time. memory.py says what each one means.

from libc.string cimport memcmp, memcpy

from corpora.native cimport Bytes, Index, Long, OutBytes


cdef inline Index copy(OutBytes out, Index at, Bytes text, Index start, Index end) noexcept nogil:
    memcpy(&out[at], &text[start], end - start)
    return at + end - start


cdef inline Index append(OutBytes out, Index at, Bytes text, Index start, Index end) noexcept nogil:
    # A copy of fixed length is one instruction, with no branch on the length of the word.
    if end - start <= 16 and start + 16 <= text.shape[0] and at + 16 <= out.shape[0]:
        memcpy(&out[at], &text[start], 16)
        return at + end - start
    return copy(out, at, text, start, end)


cdef inline bint same(Bytes text, Index first, Index second, Index length) noexcept nogil:
    return memcmp(&text[first], &text[second], length) == 0


cdef inline Long pack(Bytes text, Index start, Index length) noexcept nogil:
    cdef Long number = 0
    cdef Index i
    if start + 8 <= text.shape[0]:
        for i in range(8):  # compiles to one load
            number |= <Long>(<unsigned long long>text[start + i] << (8 * i))
        return number & ((<Long>1 << (8 * length)) - 1)
    for i in range(length):
        number |= <Long>text[start + i] << (8 * i)
    return number
