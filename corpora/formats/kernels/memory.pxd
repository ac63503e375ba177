# cython: boundscheck=False, wraparound=False, initializedcheck=False
# Operations on runs of bytes, a machine word at a time. memory.py says what each one means.

from libc.string cimport memcmp

from corpora.native cimport Bytes, Index, Long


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


cdef inline Index find_control(Bytes text, Index i) noexcept nogil:
    cdef unsigned long long word, low
    cdef Index j
    while i + 8 <= text.shape[0]:
        word = 0
        for j in range(8):  # compiles to one load
            word |= <unsigned long long>text[i + j] << (8 * j)
        # Subtracting 14 from each byte sets the top bit of the first that was smaller.
        low = (word - 0x0E0E0E0E0E0E0E0EULL) & ~word & 0x8080808080808080ULL
        if low:  # the product moves the index of that byte to the top
            return i + <Index>((((low & (~low + 1)) >> 7) * 0x0001020304050607ULL) >> 56)
        i += 8
    while i < text.shape[0] and text[i] >= 14:
        i += 1
    return i


cdef inline Index count_byte(Bytes text, unsigned char byte) noexcept nogil:
    cdef Index count = 0, i = 0, j
    cdef unsigned char some
    while i + 128 <= text.shape[0]:
        some = 0
        for j in range(128):  # compiles to vector instructions, as the sum fits in a byte
            some += text[i + j] == byte
        count += some
        i += 128
    for j in range(i, text.shape[0]):
        count += text[j] == byte
    return count
