# The C types of backward.py.

cimport cython

from tagger.base.native cimport Index, Ints
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.trellis.dense.forward cimport Forward
from tagger.trellis.dense.steps cimport Matrix


@cython.final
cdef class _EdgeCounter:
    cdef Matrix matrix
    cdef Index waiting
    cdef DoublePtr alphas, aheads, gathered, cells
    cdef object sums, arrays

    cdef inline DoublePtr next_ahead(self) noexcept nogil
    cdef inline void add(self, DoublePtr before) noexcept nogil
    cdef void flush(self) noexcept nogil
    cdef DoublePtr _gather(self, Index block, Index width) noexcept nogil


@cython.final
cdef class _Backward:
    cdef Forward forward
    cdef Matrix transposed
    cdef _EdgeCounter counter
    cdef DoublePtr beta, ahead, sums, initial_counts, final_counts
    cdef Index sums_width
    cdef Ints rows
    cdef IntPtr columns, every_node
    cdef object arrays

    cdef void sentence(self, Index start, Index end) noexcept nogil
    cdef inline void _count(self, DoublePtr alpha, DoublePtr sums, IntPtr places) noexcept nogil
    cdef inline void _step(self, Index token, DoublePtr before, double scale) noexcept nogil
