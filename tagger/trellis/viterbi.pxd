from tagger.base.native cimport Index
from tagger.trellis.workspace cimport Workspace

cdef void best_step(Workspace lattice, Index before, Index first, Index last) noexcept nogil
cdef double best_path(Workspace lattice, Index start, Index end) noexcept nogil
