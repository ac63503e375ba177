# The C types of viterbi.py.

cimport cython

from tagger.base.native cimport Index, Ints, OutInts
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.trellis.dense.steps cimport Emitter, Matrix

cdef Index _leader(DoublePtr delta, DoublePtr weights, Index nodes) noexcept nogil


@cython.final
cdef class _Search:
    cdef Matrix matrix
    cdef Emitter emitter
    cdef Ints states, edge_bounds, sources
    cdef IntPtr symbols, path
    cdef OutInts exits, entries
    cdef DoublePtr log_transitions, initial, final, deltas, checkpoints
    cdef Index width, window, look_ahead
    cdef bint complete
    cdef object arrays

    cdef DoublePtr _fill(self, Index window, Index first, Index last) noexcept nogil
    cdef void _trace(self, Index window, Index first, Index last, Index node) noexcept nogil
    cdef Index _walk_back(self, Index first, Index start, Index end, Index node) noexcept nogil
    cdef inline Index _back_pointer(self, DoublePtr before, Index node) noexcept nogil
    cdef void sentence(self, Index start, Index end) noexcept nogil
