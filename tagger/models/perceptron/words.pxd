from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, IntPtr, LongPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms
from tagger.models.perceptron.attributes cimport Attributes

cimport cython

@cython.final
cdef class WordReader:
    cdef object _vocabulary, _arrays
    cdef IntPtr _memo, _counts, _casings, _usual_tags
    cdef CharPtr _sieve
    cdef LongPtr _keys, _caseless
    cdef Index _caseless_mask
    cdef WordForms _forms

    cdef void prefetch(self, Tokens tokens, Index first, Index last) noexcept nogil
    cdef int read(self, Tokens tokens, Index first, Index last, Attributes out) except -1 nogil
    cdef int _spell(self, Tokens tokens, Index token, Index row) except -1 nogil
    cdef Index _known_casing(self) except -2 nogil
