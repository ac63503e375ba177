# The C types of viterbi.py.

cimport cython

from tagger.base.native cimport Index, Ints
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.trellis.dense.steps cimport Emitter, Matrix

cdef Index _leader(DoublePtr delta, DoublePtr weights, Index nodes) noexcept nogil


@cython.final
cdef class _Search:
    cdef Matrix matrix
    cdef Emitter emitter
    cdef Ints states, edge_bounds, sources
    cdef IntPtr symbols, path
    cdef DoublePtr log_transitions, initial, final, deltas, checkpoints
    cdef Index width, window
    cdef object arrays

    cdef DoublePtr _fill(self, Index start, Index origin, Index window) noexcept nogil
    cdef inline Index _back_pointer(self, DoublePtr before, Index node) noexcept nogil
    cdef void sentence(self, Index start, Index end) noexcept nogil
