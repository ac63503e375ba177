from tagger.base.native cimport Bytes, Index, OutBytes
from tagger.base.pointers cimport LongPtr
from tagger.base.tokens cimport Tokens

cimport cython


@cython.final
cdef class WordForms:
    cdef bytearray _forms
    cdef OutBytes written, lower, shape
    cdef Index written_size, lower_size, shape_size
    cdef LongPtr _characters

    cdef int read(self, Bytes text, Index start, Index end) except -1 nogil
    cdef bint _read_by_table(self, Bytes text, Index start, Index end) noexcept nogil


@cython.final
cdef class WordFinder:
    cdef object _arrays
    cdef LongPtr slots, keys
    cdef Index mask
    cdef WordForms forms

    cdef int find(self, Tokens tokens, Index first, Index last) except -1 nogil
    cdef Index _find_tidied(self, Tokens tokens, Index token) except -2 nogil
