from tagger.base.native cimport Index
from tagger.base.pointers cimport IntPtr, LongPtr
from tagger.models.refined.packed_bigram cimport BigramLinker

cdef class CachingLinker(BigramLinker):
    cdef object _arrays, _key_array
    cdef LongPtr _slots, _keys
    cdef IntPtr _ring
    cdef Index _written, _key_room

    cdef int link(self) except -1 nogil
    cdef void _find_keys(self) noexcept nogil
    cdef Index _find(self, Index column) noexcept nogil
    cdef void _copy_or_weigh(self, Index column) noexcept nogil
