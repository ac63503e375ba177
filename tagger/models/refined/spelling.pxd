from tagger.base.native cimport Bytes, Hash, Index, OutBytes
from tagger.base.pointers cimport CharPtr, IntPtr, LongPtr
from tagger.base.word_forms cimport WordForms

cdef int CASINGS, SUFFIXES, PREFIXES
cdef int SHAPE, LENGTH, FIRST_SUFFIX, FIRST_CASED_SUFFIX, FIRST_PREFIX, FIRST_RELATIVE

cdef void affix_features(WordForms word, LongPtr keys) noexcept nogil

cimport cython


@cython.final
cdef class FeatureFinder:
    cdef object _arrays
    cdef CharPtr _sieve
    cdef LongPtr slots, keys, _stems
    cdef IntPtr casings, _found, _places, _ending_bounds
    cdef IntPtr first_tags, second_tags, next_casings
    cdef Index mask, width, _endings, _stem_count, _row
    cdef Bytes _ending_text
    cdef OutBytes _buffer

    cdef void find_casings(self, WordForms word) noexcept nogil
    cdef void find(self, WordForms word, Index itself) noexcept nogil
    cdef void _hash_stems(self, WordForms word) noexcept nogil
    cdef void _add_endings(self, WordForms word, Index size, Index first) noexcept nogil
    cdef Index _sift_stems(self) noexcept nogil
    cdef void _relate(self, Index column, Index tag, Index initial) noexcept nogil
