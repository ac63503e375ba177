from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, FloatPtr, IntPtr, LongPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms
from tagger.models.driver cimport Driver
from tagger.trellis.workspace cimport Workspace

cimport cython


@cython.final
cdef class Attributes:
    cdef object _arrays, _table
    cdef IntPtr table, labels, _tags, _memo
    cdef Index _room
    cdef WordForms _forms

    cdef int fill(self, Workspace base, Tokens tokens, IntPtr bounds, Index count) except -1 nogil
    cdef inline int _spell(self, Tokens tokens, Index token, IntPtr row) except -1 nogil
    cdef inline long long key(self, Index column, LongPtr context) noexcept nogil


@cython.final
cdef class Reweigher:
    cdef Workspace lattice
    cdef Attributes _attributes
    cdef object _arrays
    cdef LongPtr _contexts, _rows, _words
    cdef Index _context_count, _offering, _row_mask, _word_mask, _label_count, _twin_count
    cdef IntPtr _starts, _labels, _twins, _if_like, _if_unlike, _twin_states
    cdef FloatPtr _values, _affinities
    cdef DoublePtr _sums
    cdef double _margin, _least_affinity

    cdef int fill(self, Workspace base, Tokens tokens, IntPtr bounds, Index count) except -1 nogil
    cdef inline void _find_uses(self, Index first, Index last) noexcept nogil
    cdef inline bint _sum_weights(self, Index column, bint has_choice) noexcept nogil
    cdef inline void _offer(self, Index state) noexcept nogil
    cdef inline int _copy_column(self, Workspace base, Index column) except -1 nogil
    cdef int _link_twins(self, Index node, Index best, Index width, Index twins) except -1 nogil
    cdef inline void _add_weights(self, Index column, Index best) noexcept nogil


cdef class CorrectedDriver(Driver):
    cdef Driver _base
    cdef Reweigher _reweigher

    cdef int fill(self, Index first, Index last) except -1 nogil
    cdef Index fill_group(self, IntPtr bounds, Index count) except -1 nogil
