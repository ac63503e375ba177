from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr, LongPtr
from tagger.models.perceptron.features cimport Features

cimport cython

@cython.final
cdef class Attributes:
    cdef dict arrays
    cdef Index room, count
    cdef IntPtr values, places, latest
    cdef LongPtr factors

    cdef int begin(self, Index tokens) except -1 nogil
    cdef Index row(self, Index column) noexcept nogil
    cdef Index rarity(self, Index column) noexcept nogil
    cdef void note(
        self, Index column, Index label, Index tag, Index rival,
        Index rivals, Index choices, Index usual, Index second,
    ) noexcept nogil
    cdef int add_contexts(self, Features features) except -1 nogil
    cdef Index _style(self) noexcept nogil
    cdef void _look(self, Features features, Index start, Index step, Index far) noexcept nogil
    cdef void _hash(self, Index row, Features features) noexcept nogil
