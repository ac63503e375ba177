from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr, LongPtr
from tagger.models.refined.linker cimport Linker

cdef class BigramLinker(Linker):
    cdef object _transitions
    cdef IntPtr records, log_tags
    cdef LongPtr slots
    cdef Index tag_count

    cdef int link(self) except -1 nogil
