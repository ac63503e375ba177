from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, IntPtr, LongPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms
from tagger.models.perceptron.features cimport Features

cimport cython

@cython.final
cdef class Attributes:
    cdef dict arrays
    cdef Index room, count
    cdef IntPtr values, places, latest
    cdef LongPtr factors

    cdef int begin(self, Index tokens) except -1 nogil
    cdef Index row(self, Index column) noexcept nogil
    cdef Index rarity(self, Index column) noexcept nogil
    cdef void note(
        self, Index column, Index label, Index tag, Index rival,
        Index rivals, Index choices, Index usual, Index second,
    ) noexcept nogil
    cdef int add_contexts(self, Features features) except -1 nogil
    cdef Index _style(self) noexcept nogil
    cdef void _look(self, Features features, Index start, Index step, Index far) noexcept nogil
    cdef void _hash(self, Index row, Features features) noexcept nogil


@cython.final
cdef class WordReader:
    cdef object _vocabulary, _arrays
    cdef IntPtr _memo, _counts, _casings, _usual_tags
    cdef LongPtr _keys, _caseless
    cdef CharPtr _bloom
    cdef Index _caseless_mask
    cdef WordForms _forms

    cdef void prefetch(self, Tokens tokens, Index first, Index last) noexcept nogil
    cdef int read(self, Tokens tokens, Index first, Index last, Attributes out) except -1 nogil
    cdef int _spell(self, Tokens tokens, Index token, Index row) except -1 nogil
    cdef Index _known_casing(self) except -2 nogil
