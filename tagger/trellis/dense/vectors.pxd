# cython: boundscheck=False, wraparound=False, initializedcheck=False
# The compiled version of vectors.py.

from tagger.base.native cimport Doubles, Index

ctypedef double *Vector

cdef extern from "tagger/trellis/dense/vectors.h" nogil:
    bint can_run "hmm_can_run" (int instructions)
    void max_plus "hmm_max_plus" (int, Vector, Vector, Index, Index, Vector, Vector)
    void sum_product "hmm_sum_product" (int, Vector, Vector, Index, Index, Vector, Vector)


cdef inline Vector vector_of(Doubles array) noexcept:
    return <Vector>&array[0]


cdef inline Vector at(Vector vector, Index place) noexcept nogil:
    return vector + place
