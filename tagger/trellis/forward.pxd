from tagger.base.native cimport Index
from tagger.trellis.workspace cimport Workspace

cdef double log_forward(Workspace lattice, Index start, Index end) noexcept nogil
cdef bint scaled_forward(Workspace lattice, Index start, Index end) noexcept nogil
cdef bint scaled_steps(Workspace lattice, Index start, Index end) noexcept nogil
cdef bint normalise(Workspace lattice, Index column, double mass) noexcept nogil
cdef double sum_of_steps(Workspace lattice, Index start, Index end) noexcept nogil
cdef double sum_paths(Workspace lattice, Index start, Index end) noexcept nogil
cdef void exponentiate_weights(Workspace lattice) noexcept nogil
cdef double log_add(double a, double b) noexcept nogil
cdef bint _is_reached(Workspace lattice, Index before, Index node) noexcept nogil
