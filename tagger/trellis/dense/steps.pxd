# The C types of steps.py.

cimport cython

from tagger.base.native cimport Doubles, Index, Ints, Longs, OutDoubles
from tagger.base.pointers cimport DoublePtr


@cython.final
cdef class Matrix:
    cdef int instructions
    cdef bint best, whole
    cdef double zero
    cdef Index nodes, width
    cdef Ints row_bounds, rows, column_bounds, columns
    cdef Longs starts
    cdef DoublePtr cells, ones, inputs, outputs
    cdef object arrays

    cdef void step(self, DoublePtr vector, DoublePtr weights, DoublePtr result) noexcept nogil
    cdef void _step_by_blocks(self, DoublePtr vector, DoublePtr weights, DoublePtr result) noexcept nogil
    cdef void product(self, DoublePtr vector, DoublePtr cells, Index rows, Index width, DoublePtr weights, DoublePtr result) noexcept nogil
    cdef void weigh(self, DoublePtr vector, DoublePtr weights, DoublePtr result) noexcept nogil
    cdef void copy(self, DoublePtr vector, DoublePtr result) noexcept nogil


@cython.final
cdef class Emitter:
    cdef bint spread
    cdef Index width
    cdef Ints emitters, starts, listed
    cdef Doubles defaults, weights
    cdef OutDoubles by_emitter
    cdef DoublePtr rows
    cdef object arrays

    cdef DoublePtr row(self, Index symbol) noexcept nogil
