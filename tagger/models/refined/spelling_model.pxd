from tagger.base.native cimport Bytes, Doubles, Hash, Index, Ints, OutInts

cimport cython


@cython.final
cdef class Speller:
    cdef Ints symbols, costs, backoff_costs, first_children, node_heads
    cdef OutInts suffixes
    cdef Doubles log_ratios
    cdef Index state_count
    cdef Hash whole_event

    cdef (double, Index) spell(self, Bytes text, Index start, Index end) noexcept nogil
    cdef bint is_whole_event(self, Bytes text, Index start, Index end) noexcept nogil
    cdef double log_ratio(self, Index head, Index state) noexcept nogil
    cdef (Index, Index) _step(self, Index node, Index symbol) noexcept nogil
