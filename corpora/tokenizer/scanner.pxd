# What the other kernels see of scanner.py.

from corpora.native cimport Bytes, Index, Ints

cdef int CLITIC, ELISION, PREFIX, UNIT, WHOLE, DOMAIN
cdef int ABBREVIATION, TITLE, NUMBERING, OPENING, BINDING
cdef int SHORT_NAME, SCHEME, CLOCK, LABEL, OBJECT, CONJUNCTION, FUSED

cdef class Scanner:
    cdef Bytes text, kinds
    cdef Ints hints, table
    cdef Index size

    cdef int roles(self, Index start, Index end, int wanted) noexcept nogil
