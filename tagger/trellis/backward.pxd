from tagger.base.native cimport Index
from tagger.trellis.workspace cimport Workspace

cdef void log_backward(Workspace lattice, Index start, Index end) noexcept nogil
cdef void find_gaps(Workspace lattice, Index start, Index end) noexcept nogil
cdef void clear_counts(Workspace lattice) noexcept nogil
cdef bint find_posteriors(Workspace lattice, Index start, Index end) noexcept nogil
cdef void _from_logs(Workspace lattice, Index start, Index end, double log_prob) noexcept nogil
cdef void _from_shares(Workspace lattice, Index start, Index end) noexcept nogil
