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

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef double score(self, Index first, Index last) except 1e300 nogil
    cdef Index _load(self, list words) except -1
    cdef double _tag_posterior(self, Index column, IntPtr tags) noexcept nogil
