from tagger.base.native cimport Index
from tagger.models.driver cimport Driver
from tagger.models.refined.candidates cimport Gatherer
from tagger.models.refined.linker cimport Linker

cdef class RefinedDriver(Driver):
    cdef Gatherer gatherer
    cdef Linker linker

    cdef int fill(self, Index first, Index last) except -1 nogil
