cimport cython

from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, FloatPtr, IntPtr

@cython.final
cdef class PackedLevels:
    cdef readonly Index order
    cdef list arrays
    cdef IntPtr slots, first_history
    cdef FloatPtr floats
    cdef Index state_count, roots
    cdef double ts_s, ts_st, tts_ss, tts_stt, ss_s, ss_skip, sss_ss, sss_skip

    cdef void start(self, IntPtr histories) noexcept nogil
    cdef void announce(self, IntPtr states, Index count) noexcept nogil
    cdef void append(self, IntPtr histories, Index h, Index state, Index to) noexcept nogil
    cdef void complete(self, IntPtr histories, DoublePtr lowers, Index first, Index last) noexcept nogil
    cdef bint remembers(self, IntPtr histories, Index h, Index state, Index length) noexcept nogil
    cdef void weigh(
        self, IntPtr histories, DoublePtr lowers, IntPtr edges, Index count, DoublePtr out
    ) noexcept nogil

    cdef inline void _weigh(
        self, Index order, IntPtr histories, DoublePtr lowers, IntPtr edges, Index count,
        DoublePtr out,
    ) noexcept nogil
    cdef inline void _ask_for_edge(
        self, Index order, IntPtr histories, Index h, Index to
    ) noexcept nogil
    cdef inline Index _checked(self, Index state) except -1
    cdef inline void _complete_pair(self, IntPtr histories, DoublePtr lowers, Index h) noexcept nogil
    cdef void _complete_triples(self, IntPtr histories, Index first, Index last) noexcept nogil
    cdef inline double _probability(
        self, Index order, IntPtr histories, DoublePtr lowers, Index h, Index to
    ) noexcept nogil
    cdef inline double _tag_level(self, Index context, Index event, double lower) noexcept nogil
    cdef inline double _state_level(self, Index context, Index event, double lower) noexcept nogil
    cdef inline Index _child(self, Index slot, Index row, Index column, Index width) noexcept nogil
    cdef inline void _ask_for_child(self, Index slot, Index row, Index column, Index width) noexcept nogil
