# The C types of forward.py.

cimport cython

from tagger.base.native cimport Index, OutDoubles
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.trellis.dense.steps cimport Emitter, Matrix


@cython.final
cdef class Forward:
    cdef Matrix matrix
    cdef Emitter emitter
    cdef IntPtr symbols
    cdef Index nodes, width, window
    cdef DoublePtr initial, final, alphas, checkpoints, errors
    cdef OutDoubles totals
    cdef double empty, total
    cdef bint tiny_weights, faint
    cdef object arrays

    cdef void fill(self, Index start, Index end, Index window) noexcept nogil
    cdef inline double _rescale(self, DoublePtr alpha) noexcept nogil
    cdef double divisor(self, Index place) noexcept nogil
    cdef bint sentence(self, Index start, Index end) noexcept nogil
    cdef void write_steps(self, Index length, DoublePtr steps) noexcept nogil
    cdef bint _underflow_is_harmless(self, Index start, Index end) noexcept nogil
