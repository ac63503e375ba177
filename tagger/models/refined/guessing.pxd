from tagger.base.native cimport Bytes, Hash, Index, OutBytes
from tagger.base.pointers cimport CharPtr, DoublePtr, FloatPtr, IntPtr, LongPtr, ShortPtr
from tagger.base.word_forms cimport WordForms

cdef int CASINGS, SUFFIXES, PREFIXES
cdef int SHAPE, LENGTH, FIRST_SUFFIX, FIRST_CASED_SUFFIX, FIRST_PREFIX, FIRST_RELATIVE

cdef void affix_features(WordForms word, LongPtr keys) noexcept nogil

cimport cython


@cython.final
cdef class FeatureFinder:
    cdef object _arrays
    cdef CharPtr _bloom, _ending_filter
    cdef LongPtr slots, keys, _stems
    cdef IntPtr casings, _columns, _stem_columns, _places, _ending_bounds
    cdef IntPtr first_tags, second_tags, next_casings
    cdef Index mask, width, count, _words, _endings, _stem_count, _cut, _length
    cdef long long _key
    cdef Bytes _ending_text
    cdef OutBytes _buffer

    cdef void warm_up(self) noexcept nogil
    cdef void find_casings(self, WordForms word) noexcept nogil
    cdef void list_affixes(self, WordForms word) noexcept nogil
    cdef void list_relatives(self, WordForms word, Index stems, Index itself) noexcept nogil
    cdef void cut_stems(self, WordForms word) noexcept nogil
    cdef void _cut_stem(self, Index column, long long key) noexcept nogil
    cdef Index sift_stems(self, WordForms word) noexcept nogil
    cdef Hash _possible_endings(self, long long stem) noexcept nogil
    cdef Index _list_endings(self, Index count, WordForms word, Hash endings) noexcept nogil
    cdef Index _list_stem(self, Index count, Index column, long long key) noexcept nogil
    cdef void _add(self, Index column, Hash key) noexcept nogil
    cdef void _relate(self, Index column, Index tag, Index initial) noexcept nogil


@cython.final
cdef class Guessing:
    cdef FeatureFinder features
    cdef IntPtr states
    cdef DoublePtr log_weights, _odds
    cdef object _arrays
    cdef LongPtr _slots
    cdef CharPtr _weights
    cdef ShortPtr _scores
    cdef IntPtr _rows, _class_states
    cdef FloatPtr _log_sizes
    cdef Index _mask, _classes, _margin, _weight_count

    cdef void warm_up(self) noexcept nogil
    cdef Index guess(self, WordForms word) noexcept nogil
    cdef void _add_weights(self, WordForms word) noexcept nogil
    cdef Index _find_rows(self, Index first, Index known) noexcept nogil
    cdef Index _choose_classes(self) noexcept nogil
