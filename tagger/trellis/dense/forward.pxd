# What backward.py sees of forward.py.

from tagger.base.native cimport Index, Ints, OutDoubles
from tagger.trellis.dense.steps cimport Emitter, Matrix
from tagger.trellis.dense.vectors cimport Vector

cimport cython


@cython.final
cdef class Forward:
    cdef Matrix matrix
    cdef Emitter emitter
    cdef Ints symbols
    cdef Index nodes, width, window
    cdef Vector initial, final, alphas, checkpoints, errors
    cdef OutDoubles totals
    cdef double empty, total, faintest
    cdef bint tiny_weights
    cdef object arrays

    cdef void fill(self, Index start, Index end, Index window) noexcept nogil
    cdef double _rescale(self, Vector alpha) noexcept nogil
    cdef double divisor(self, Index place) noexcept nogil
    cdef bint sentence(self, Index start, Index end) noexcept nogil
    cdef void write_steps(self, Index length, Vector steps) noexcept nogil
    cdef bint _underflow_is_harmless(self, Index start, Index end) noexcept nogil
