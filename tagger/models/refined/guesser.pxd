from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, DoublePtr, FloatPtr, IntPtr, LongPtr, ShortPtr
from tagger.base.word_forms cimport WordForms
from tagger.models.refined.spelling cimport FeatureFinder

cimport cython


@cython.final
cdef class Guessing:
    cdef FeatureFinder features
    cdef IntPtr states
    cdef DoublePtr log_weights, _odds
    cdef object _arrays
    cdef LongPtr _slots
    cdef CharPtr _weights
    cdef ShortPtr _scores
    cdef IntPtr _rows, _close, _class_states
    cdef FloatPtr _log_sizes
    cdef Index _mask, _classes, _margin, _weight_count

    cdef void warm_up(self) noexcept nogil
    cdef Index guess(self, WordForms word) noexcept nogil
    cdef void _add_weights(self, WordForms word) noexcept nogil
    cdef Index _find_rows(self, Index first, Index known) noexcept nogil
    cdef Index _choose_classes(self) noexcept nogil
