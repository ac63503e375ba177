from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordFinder
from tagger.trellis.workspace cimport Workspace

cdef class Driver:
    cdef readonly Tokens tokens
    cdef readonly Workspace lattice
    cdef WordFinder finder
    cdef public Index approximated
    cdef DoublePtr log_spellings
    cdef IntPtr spelt_columns, _own_bounds
    cdef object _spelt_array, _own_array
    cdef Index _spelling_room

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef Index fill_group(self, IntPtr bounds, Index count) except -1 nogil
    cdef Index fill_to_sum(self, IntPtr bounds, Index count) except -1 nogil
    cdef int sum(self, Index start, Index end) except -1 nogil
    cdef find_spellings(self)
    cdef Index spell(self, IntPtr bounds, Index count) noexcept nogil
    cdef Index score(self, IntPtr bounds, Index count, bint spelling) except -1 nogil
    cdef int _score_again_with_spellings(self, IntPtr bounds, Index count) except -1 nogil
    cdef Index _next_narrow(self, Index column, Index step) noexcept nogil
    cdef void _add_spellings(self, Index count) noexcept nogil
    cdef void _copy_steps(self, DoublePtr steps, Index at) noexcept nogil
    cdef bint _find_states(self, Index first, Index last, Index start, IntPtr states) noexcept nogil
    cdef Index _load(self, list words) except -2
    cdef double _tag_posterior(self, Index column, IntPtr tags) noexcept nogil


cdef class Drivers:
    cdef object _make
    cdef list _idle

    cpdef Driver take(self)
    cpdef put_back(self, Driver driver)
