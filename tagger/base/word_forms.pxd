from tagger.base.native cimport Bytes, Index, OutBytes
from tagger.base.pointers cimport CharPtr, LongPtr

cimport cython


@cython.final
cdef class WordForms:
    cdef bytearray _forms
    cdef OutBytes written, lower, shape
    cdef Index written_size, lower_size, shape_size
    cdef LongPtr _characters
    cdef CharPtr _written_bytes, _lower_bytes, _shape_bytes  # the same buffers

    cdef int read(self, Bytes text, Index start, Index end) except -1 nogil
    cdef bint _read_by_table(self, Bytes text, Index start, Index end) noexcept nogil
    cdef Index _read_ascii(self, Bytes text, Index start, Index end) noexcept nogil
