from tagger.base.native cimport Index
from tagger.base.pointers cimport CharPtr, DoublePtr, FloatPtr, IntPtr, LongPtr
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
    cdef object _arrays, results
    cdef LongPtr _walks
    cdef CharPtr _unscored
    cdef IntPtr _going, places, heads
    cdef DoublePtr log_probs
    cdef Index count, _room
    cdef long long _free

    cdef spell_unknown(self, Tokens tokens)
    cdef Index _list_unknown(self, IntPtr ids, Index last) noexcept nogil
    cdef void _spell(self, Tokens tokens) noexcept nogil
    cdef void _begin(self, Tokens tokens, Index number, LongPtr walk) noexcept nogil
    cdef void _walk(self, Tokens tokens, Index count) noexcept nogil
    cdef void _finish(self, Index count) noexcept nogil
