from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr
from tagger.models.perceptron.attributes cimport Attributes
from tagger.models.perceptron.features cimport Features
from tagger.trellis.workspace cimport Workspace

cimport cython

@cython.final
cdef class Chooser:
    cdef Workspace _hmm, _lattice
    cdef Features _features
    cdef Attributes _attributes
    cdef object _state_tags
    cdef IntPtr _tags
    cdef double _label_gap, _tag_gap
    cdef bint _exact

    cdef int add_finalists(self) except -1 nogil
    cdef Index _begin(self) except -1 nogil
    cdef void _choose(self, Index column, Index start) noexcept nogil
    cdef int _link(self, Index start) except -1 nogil
