# What the other kernels see of evidence.py.

cimport cython

from corpora.native cimport Bytes, Index, Ints, OutInts

@cython.final
cdef class Evidence:
    cdef Bytes text, kinds
    cdef Ints table, templates
    cdef OutInts attributes

    cdef void describe_word(self, Index slot, Index start, Index end) noexcept nogil
    cdef void describe_sentence(self, Index slot, Index start, Index end) noexcept nogil
    cdef int shape(self, Index place) noexcept nogil
    cdef int weight(self, OutInts keys, Index at) noexcept nogil
