from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, IntPtr
from tagger.models.driver cimport Driver
from tagger.models.perceptron.attributes cimport Attributes, WordReader
from tagger.models.perceptron.features cimport Features
from tagger.trellis.workspace cimport Workspace

cimport cython


@cython.final
cdef class Chooser:
    cdef Workspace _hmm, _lattice
    cdef Features _features
    cdef Attributes _attributes
    cdef object _arrays
    cdef IntPtr _tags
    cdef DoublePtr _widest_gaps
    cdef Index _first
    cdef bint _exact

    cdef int add_finalists(self, Index first, Index last) except -1 nogil
    cdef Index _begin(self) except -1 nogil
    cdef void _choose(self, Index column, Index start) noexcept nogil
    cdef void _keep(self, Index node, Index tag, Index column, Index start) noexcept nogil
    cdef void _keep_best_of_tag(self, Index node, Index tag, Index column, Index start) noexcept nogil
    cdef void _put(
        self, Index node, Index tag, Index column, Index start, Index place
    ) noexcept nogil
    cdef int _link(self, Index start) except -1 nogil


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
