# What the other kernels see of scanner.py.

from corpora.native cimport Bytes, Index, Ints

cdef int CLITIC, ELISION, PREFIX, UNIT, WHOLE, DOMAIN
cdef int ABBREVIATION, TITLE, NUMBERING, OPENING, BINDING, FUSED

cdef class Scanner:
    cdef Bytes text, kinds
    cdef Ints table
    cdef Index size

    cdef int roles(self, Index start, Index end) noexcept nogil
