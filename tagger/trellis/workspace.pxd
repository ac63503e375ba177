from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr

cdef class Workspace:
    cdef readonly dict arrays
    cdef public Index limit
    cdef public bint approximate
    cdef Index column_count, edge_count
    cdef Index column_room, node_room, edge_room
    cdef IntPtr columns, states, first_edges, last_edges, sources
    cdef DoublePtr log_emissions, log_transitions
    cdef IntPtr back, path, origins
    cdef DoublePtr log_deltas
    cdef DoublePtr emissions, transitions, alphas, log_alphas, scales, log_scales
    cdef DoublePtr log_betas, posteriors, edge_counts, gaps

    cdef int reserve(self, Index columns, Index nodes, Index edges) except -1 nogil
    cdef int append(self, Workspace sentence) except -1 nogil


cdef class Linker:
    cdef readonly Workspace candidates, lattice

    cdef int link(self) except -1 nogil
