from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, FloatPtr, IntPtr, LongPtr
from tagger.base.tokens cimport Tokens
from tagger.trellis.workspace cimport Workspace

cimport cython


@cython.final
cdef class Automaton:
    cdef object _arrays
    cdef IntPtr arcs, state_places
    cdef FloatPtr log_ratios
    cdef Index root, state_count, width

    cdef void add_log_ratios(self, Index head, Workspace lattice, Index column) noexcept nogil
    cdef Index _follow(self, Index base, Index symbol) noexcept nogil


@cython.final
cdef class Speller:
    cdef Automaton automaton
    cdef object _arrays
    cdef LongPtr _memo, _walks
    cdef CharPtr _scored
    cdef IntPtr _going
    cdef Index _looked_from, _looked_until

    cdef (double, Index) spell(self, Tokens tokens, Index token) noexcept nogil
    cdef Index _look_ahead(self, Tokens tokens, Index first) noexcept nogil
    cdef void _begin(self, Tokens tokens, Index token, Index number) noexcept nogil
    cdef void _walk(self, Tokens tokens, Index count) noexcept nogil
    cdef void _remember(self, Index number) noexcept nogil
    cdef Index next_unknown(self, Tokens tokens, Index token, Index last) noexcept nogil
