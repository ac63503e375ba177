# What the other kernels see of steps.py.

from tagger.base.native cimport Doubles, Index, Ints, Longs, OutDoubles
from tagger.trellis.dense.vectors cimport Vector

cimport cython


@cython.final
cdef class Matrix:
    cdef int instructions
    cdef bint best, whole
    cdef double zero
    cdef Index nodes, width
    cdef Ints row_bounds, rows, column_bounds, columns
    cdef Longs starts
    cdef Vector cells, ones, inputs, outputs
    cdef object arrays

    cdef void step(self, Vector vector, Vector weights, Vector result) noexcept nogil
    cdef void _step_by_blocks(self, Vector vector, Vector weights, Vector result) noexcept nogil
    cdef void _product(self, Vector vector, Vector cells, Index rows, Index width, Vector weights, Vector result) noexcept nogil
    cdef void weigh(self, Vector vector, Vector weights, Vector result) noexcept nogil
    cdef void copy(self, Vector vector, Vector result) noexcept nogil


@cython.final
cdef class Emitter:
    cdef bint spread
    cdef Index width
    cdef Ints emitters, starts, listed
    cdef Doubles defaults, weights
    cdef OutDoubles by_emitter
    cdef Vector rows
    cdef object arrays

    cdef Vector row(self, Index symbol) noexcept nogil
