from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr
from tagger.models.linker cimport Linker

cdef class BigramLinker(Linker):
    cdef object _transitions
    cdef IntPtr records, slots, log_tags
    cdef Index tag_count

    cdef int link(self) except -1 nogil
    cdef int list_edges(self) except -1 nogil
    cdef void prefetch_edges(self, Index start, Index end) noexcept nogil
    cdef void weigh_edges(self, Index start, Index end) noexcept nogil
