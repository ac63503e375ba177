from tagger.base.native cimport Bytes, Index, OutBytes
from tagger.base.pointers cimport IntPtr

cdef class Tokens:
    cdef Index count
    cdef Bytes text
    cdef IntPtr starts, ends, ids
    cdef object _arrays
    cdef OutBytes _buffer
    cdef Index _room

    cdef Index load(self, list words) except -2
