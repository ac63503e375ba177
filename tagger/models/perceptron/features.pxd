from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, IntPtr
from tagger.trellis.workspace cimport Workspace

cimport cython

@cython.final
cdef class Features:
    cdef readonly Workspace lattice
    cdef dict arrays
    cdef Index width, hash_count, column_room, node_room, hash_room
    cdef IntPtr labels, tags, doubts, firsts, hashes
    cdef CharPtr table
    cdef Index mask
    cdef double unit, hmm_weight

    cdef void clear(self) noexcept nogil
    cdef int reserve(self, Index columns, Index nodes, Index hashes) except -1 nogil
    cdef void weigh(self, Index start, Index end) noexcept nogil
    cdef Index _node_weight(self, Index column, Index node) noexcept nogil
    cdef Index node_slots(self, Index column, Index node, IntPtr slots) noexcept nogil
    cdef Index edge_slots(self, Index source, Index node, IntPtr slots) noexcept nogil
