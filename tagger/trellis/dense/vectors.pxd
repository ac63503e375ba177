# The compiled version of vectors.py.

from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr

cdef extern from "tagger/trellis/dense/vectors.h" nogil:
    bint can_run "hmm_can_run" (int instructions)
    void max_plus "hmm_max_plus" (int, DoublePtr, DoublePtr, Index, Index, DoublePtr, DoublePtr)
    void sum_product "hmm_sum_product" (int, DoublePtr, DoublePtr, Index, Index, DoublePtr, DoublePtr)
