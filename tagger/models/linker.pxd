from tagger.trellis.workspace cimport Workspace

cdef class Linker:
    cdef readonly Workspace candidates, lattice

    cdef int link(self) except -1 nogil
