from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr
from tagger.models.driver cimport Driver
from tagger.models.refined.candidates cimport Gatherer
from tagger.models.linker cimport Linker
from tagger.models.refined.speller cimport Speller

cdef class RefinedDriver(Driver):
    cdef Gatherer gatherer
    cdef Linker linker
    cdef Speller speller
    cdef Index _passed

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef Index fill_group(self, IntPtr bounds, Index count) except -1 nogil
    cdef find_spellings(self)
    cdef Index spell(self, IntPtr bounds, Index count) noexcept nogil
    cdef void charge(self, Index column, Index head) noexcept nogil
