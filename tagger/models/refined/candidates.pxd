from tagger.base.native cimport Index
from tagger.base.pointers cimport DoublePtr, FloatPtr, IntPtr, LongPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms
from tagger.models.refined.guessing cimport Guessing
from tagger.trellis.workspace cimport Workspace

cimport cython


@cython.final
cdef class Mixer:
    cdef object _lexicon, _clitics, _arrays
    cdef IntPtr _rows, _counts, _row_states, _states, _queued
    cdef FloatPtr _row_emissions
    cdef DoublePtr _log_weights
    cdef LongPtr _memo, _spans, _keys
    cdef Index _used, _room, _substitute, _next, _count
    cdef bint _has_clitics, _guessed
    cdef WordForms _word, _lowered
    cdef Guessing _guessing

    cdef Index append(
        self, Tokens tokens, Index token, bint in_headline, Workspace out, Index node
    ) except -1 nogil
    cdef Index queue(self, Tokens tokens, Index token) except -1 nogil
    cdef void empty_queue(self) noexcept nogil
    cdef Index _queue_one(self, Tokens tokens, Index place, bint may_call) except -1 nogil
    cdef Index _remember(
        self, Tokens tokens, Index token, bint in_headline, bint may_call
    ) except -2 nogil
    cdef void _forget(self) noexcept nogil
    cdef int _mix(self, bint in_headline) except -1 nogil
    cdef void _mix_row(self, Index word, double log_share) noexcept nogil
    cdef void _mix_guess(self, WordForms word) noexcept nogil


@cython.final
cdef class Gatherer:
    cdef object _for_mixer, _listed
    cdef Mixer _mixer
    cdef IntPtr _rows, _states, _emission_bits, _quotes
    cdef FloatPtr _log_emissions
    cdef IntPtr _listed_rows, _listed_bounds, _listed_states
    cdef DoublePtr _listed_weights
    cdef Index _unknown_start, _queued_until
    cdef bint _scoring, _pairs_quotes, _has_listed, leaves_out_unknown

    cdef int gather(
        self, Tokens tokens, Index first, Index last, Workspace out, Index start
    ) except -1 nogil
    cdef Index _paired_quotes(self, Tokens tokens, Index first, Index last) noexcept nogil
    cdef void _fetch_ahead(self, Tokens tokens, Index first, Index last) noexcept nogil
    cdef Index _copy_short_rows(
        self, IntPtr ids, Index token, Index last, Workspace out, Index shift
    ) noexcept nogil
    cdef Index _copy_row(self, Index word, Workspace out, Index node) except -1 nogil
    cdef Index _copy_listed(self, Index row, Workspace out, Index node) except -1 nogil
    cdef Index _copy_mixture(
        self, Tokens tokens, Index token, bint in_headline, Workspace out, Index node
    ) except -1 nogil
