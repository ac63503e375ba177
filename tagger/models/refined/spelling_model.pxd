from tagger.base.native cimport Bytes, Hash, Index
from tagger.base.pointers cimport FloatPtr, IntPtr
from tagger.trellis.workspace cimport Workspace

cimport cython


@cython.final
cdef class Speller:
    cdef object _arrays
    cdef IntPtr arcs, state_places
    cdef FloatPtr log_ratios
    cdef Index root, state_count, width
    cdef Hash whole_event

    cdef (double, Index) spell(self, Bytes text, Index start, Index end) noexcept nogil
    cdef bint is_whole_event(self, Bytes text, Index start, Index end) noexcept nogil
    cdef void add_log_ratios(self, Index head, Workspace lattice, Index column) noexcept nogil
    cdef (Index, Index) _step(self, Index base, Index symbol) noexcept nogil
