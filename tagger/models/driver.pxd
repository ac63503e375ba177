from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.base.tokens cimport Tokens
from tagger.models.vocabulary cimport WordFinder
from tagger.trellis.workspace cimport Workspace

cdef class Driver:
    cdef readonly Tokens tokens
    cdef readonly Workspace lattice
    cdef WordFinder finder
    cdef public Index approximated
    cdef DoublePtr log_spellings
    cdef object _log_spellings
    cdef Index _spelling_room

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef int fill_to_sum(self, Index first, Index last) except -1 nogil
    cdef double sum(self, Index start, Index end) except 1e300 nogil
    cdef bint spell(self, Index first, Index last) noexcept nogil
    cdef double score(self, Index first, Index last, bint spelling) except 1e300 nogil
    cdef int _score_again_with_spellings(self, Index first, Index last) except -1 nogil
    cdef double _add_spellings(self, Index end) noexcept nogil
    cdef void _copy_steps(self, DoublePtr steps, Index at, Index count) noexcept nogil
    cdef Index _load(self, list words) except -1
    cdef double _tag_posterior(self, Index column, IntPtr tags) noexcept nogil
