from tagger.base.native cimport Bytes, Index, OutBytes
from tagger.base.pointers cimport LongPtr

cdef class WordForms:
    cdef OutBytes written, lower, shape
    cdef Index written_size, lower_size, shape_size
    cdef LongPtr _characters

    cdef int read(self, Bytes text, Index start, Index end) except -1 nogil
    cdef bint _read_by_table(self, Bytes text, Index start, Index end) noexcept nogil
