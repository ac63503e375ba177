from tagger.base.native cimport Bytes, Index
from tagger.base.pointers cimport DoublePtr, FloatPtr, IntPtr, LongPtr
from tagger.base.tokens cimport Tokens
from tagger.base.word_forms cimport WordForms
from tagger.models.refined.guesser cimport Guessing
from tagger.trellis.workspace cimport Workspace

cimport cython


@cython.final
cdef class Gatherer:
    cdef object _lexicon, _clitics, _arrays, _listed
    cdef IntPtr _listed_rows, _listed_bounds, _listed_states, _emission_bits
    cdef DoublePtr _listed_weights
    cdef bint _has_listed, leaves_out_unknown
    cdef IntPtr _rows, _states, _counts, _quotes, _memo_states, _queue
    cdef FloatPtr _log_emissions
    cdef DoublePtr _memo_weights
    cdef LongPtr _memo, _spans
    cdef Index _mixed_until, _queued, _next
    cdef Index _unknown_start, _memo_used, _memo_room, _widest, _substitute
    cdef bint _scoring, _exact, _pairs_quotes, _can_mix, _has_clitics, _guessed
    cdef WordForms _word, _lowered
    cdef Guessing _guessing

    cdef int gather(
        self, Tokens tokens, Index first, Index last, Workspace out, Index start
    ) except -1 nogil
    cdef Index _copy_short_rows(
        self, IntPtr ids, Index token, Index last, Workspace out, Index shift
    ) noexcept nogil
    cdef Index _copy_row(self, Index word, Workspace out, Index node) except -1 nogil
    cdef Index _copy_listed(self, Index row, Workspace out, Index node) except -1 nogil
    cdef Index _copy_mixture(
        self, Tokens tokens, Index token, bint in_headline, Workspace out, Index node
    ) except -1 nogil
    cdef Index _paired_quotes(self, Tokens tokens, Index first, Index last) noexcept nogil
    cdef int _fetch_ahead(self, Tokens tokens, Index first, Index last) noexcept nogil
    cdef long long _take_queued(self, Index token) noexcept nogil
    cdef int _mix_ahead(self, Tokens tokens, Index token) except -1 nogil
    cdef int _be_ready_to_mix(self) except -1 nogil
    cdef Index _find_keys(self, Tokens tokens) noexcept nogil
    cdef Index _remember(
        self, Tokens tokens, Index token, bint in_headline, bint may_call
    ) except -2 nogil
    cdef int _mix(self, bint in_headline, bint is_unusual) except -1 nogil
    cdef void _mix_row(self, Index word, double log_share) noexcept nogil
    cdef void _mix_guess(self, WordForms word) noexcept nogil
