# What the other kernels see of scanner.py.

from corpora.native cimport Bytes, Index, Ints

cdef class Scanner:
    cdef Bytes text, kinds
    cdef Ints hints, table
    cdef Index size

    cdef int roles(self, Index start, Index end, int wanted) noexcept nogil

cdef int key_of(Bytes text, Index start, Index end) noexcept nogil
cdef int look_up(Ints table, int key) noexcept nogil
