from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.models.driver cimport Driver
from tagger.trellis.workspace cimport Linker
from tagger.models.refined.bigram_linker cimport Weigher
from tagger.models.refined.candidates cimport Gatherer
from tagger.models.refined.speller cimport Speller

cdef class RefinedDriver(Driver):
    cdef Gatherer gatherer
    cdef Linker linker
    cdef Speller speller
    cdef Index _passed

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef Index fill_group(self, IntPtr bounds, Index count) except -1 nogil
    cdef find_spellings(self)
    cdef Index spell(self, IntPtr bounds, Index count) noexcept nogil
    cdef void charge(self, Index column, Index head) noexcept nogil


cdef class BigramScorer(RefinedDriver):
    cdef Weigher _weigher
    cdef object _arrays, _head_array
    cdef IntPtr _unknown_states, _repeated, _owners, _bounds, _heads
    cdef DoublePtr _rows, _emissions, _alphas, _sums
    cdef Index _size, _width, _mask, _count, _head_room, _asked
    cdef bint _is_whole, _is_spelt

    cdef Index fill_to_sum(self, IntPtr bounds, Index count) except -1 nogil
    cdef void _ask_for_rows(self, Index column) noexcept nogil
    cdef void charge(self, Index column, Index head) noexcept nogil
    cdef int sum(self, Index start, Index end) except -1 nogil
    cdef bint _scaled_forward(self, Index start, Index end) noexcept nogil
    cdef bint _enter_unknown(self, Index column) noexcept nogil
    cdef bint _leave_unknown(self, Index column) noexcept nogil
    cdef DoublePtr _row(self, Index state, bint is_target) noexcept nogil
    cdef void _fill_row(self, Index state, bint is_target, DoublePtr row) noexcept nogil
