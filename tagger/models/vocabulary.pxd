from tagger.base.native cimport Index
from tagger.base.pointers cimport LongPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms

cdef class WordFinder:
    cdef object _arrays
    cdef LongPtr slots, keys
    cdef Index mask
    cdef WordForms forms

    cdef int find(self, Tokens tokens, Index first, Index last) except -1 nogil
    cdef Index _find_tidied(self, Tokens tokens, Index token) except -2 nogil
