from tagger.base.native cimport Index
from tagger.trellis.workspace cimport Workspace

cdef double best_path(Workspace lattice, Index start, Index end) noexcept nogil
