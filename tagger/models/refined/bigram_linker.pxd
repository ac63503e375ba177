from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.trellis.workspace cimport Linker

cimport cython


@cython.final
cdef class Weigher:
    cdef object _arrays
    cdef IntPtr records, _slots, _log_tags, _bases, _places, _unseen
    cdef Index _tag_count

    cdef void weigh(
        self, IntPtr sources, IntPtr targets, Index count, DoublePtr log_weights
    ) noexcept nogil
    cdef Index _weigh_seen(
        self, IntPtr sources, IntPtr targets, Index count, DoublePtr log_weights
    ) noexcept nogil
    cdef void _weigh_unseen(
        self, IntPtr sources, IntPtr targets, Index count, DoublePtr log_weights
    ) noexcept nogil


cdef class BigramLinker(Linker):
    cdef Weigher _weigher
    cdef object _arrays
    cdef IntPtr _source_states, _target_states
    cdef Index _room

    cdef int link(self) except -1 nogil
    cdef Index _count_edges(self) noexcept nogil
    cdef void _list_edges(self) noexcept nogil
    cdef void _list_rest(self, Index before, Index width, Index state, Index edge) noexcept nogil
