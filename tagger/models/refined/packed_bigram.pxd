from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr, LongPtr
from tagger.models.refined.linker cimport Linker

cdef class BigramLinker(Linker):
    cdef object _transitions, _pairs
    cdef IntPtr records, log_tags, _froms, _tos
    cdef LongPtr slots
    cdef Index tag_count, _room

    cdef int link(self) except -1 nogil
    cdef void _list_edges(self) noexcept nogil
    cdef void _weigh_edges(self) noexcept nogil
