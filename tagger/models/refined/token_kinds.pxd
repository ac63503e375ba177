from tagger.base.native cimport Index
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms

cdef bint may_be_of_a_kind(WordForms word, bint apostrophes) noexcept nogil
cdef bint is_headline(Tokens tokens, Index first, Index last) noexcept nogil
cdef bint is_capitalised(Tokens tokens, Index token) noexcept nogil
