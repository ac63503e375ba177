from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.models.refined.driver cimport RefinedDriver
from tagger.models.refined.packed_bigram cimport Weigher

cdef class BigramScorer(RefinedDriver):
    cdef Weigher _weigher
    cdef object _arrays
    cdef IntPtr _unknown_states, _repeated, _owners
    cdef DoublePtr _rows, _emissions, _alphas, _sums, _log_weights
    cdef Index _width, _mask, _first, _last
    cdef bint _is_whole, _is_spelt

    cdef int fill_to_sum(self, Index first, Index last) except -1 nogil
    cdef bint spell(self, Index first, Index last) noexcept nogil
    cdef double sum(self, Index start, Index end) except 1e300 nogil
    cdef bint _scaled_forward(self, Index start, Index end) noexcept nogil
    cdef bint _enter_unknown(self, Index column) noexcept nogil
    cdef bint _leave_unknown(self, Index column) noexcept nogil
    cdef void _add_row(self, Index state, double alpha) noexcept nogil
    cdef Index _row(self, Index state, bint is_target) noexcept nogil
