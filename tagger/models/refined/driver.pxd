from tagger.base.native cimport Index
from tagger.models.driver cimport Driver
from tagger.models.refined.candidates cimport Gatherer
from tagger.models.linker cimport Linker
from tagger.models.refined.speller cimport Speller

cdef class RefinedDriver(Driver):
    cdef Gatherer gatherer
    cdef Linker linker
    cdef Speller speller

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef bint spell(self, Index first, Index last) noexcept nogil
