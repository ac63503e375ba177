from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr
from tagger.models.driver cimport Driver
from tagger.models.perceptron.attributes cimport Attributes
from tagger.models.perceptron.features cimport Features
from tagger.models.perceptron.finalists cimport Chooser
from tagger.models.perceptron.words cimport WordReader

cdef class PerceptronDriver(Driver):
    cdef Driver _hmm
    cdef WordReader _words
    cdef readonly Attributes attributes
    cdef Features _features
    cdef Chooser _chooser

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef Index fill_group(self, IntPtr bounds, Index count) except -1 nogil
    cdef int _add_lone_sentence(self, Index first, Index last) except -1 nogil
    cdef int _add_sentence(self, Index first, Index last, Index start) except -1 nogil
