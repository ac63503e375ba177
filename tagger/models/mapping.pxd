cimport cython

@cython.final
cdef class MappedFile:
    cdef object name, close
    cdef readonly int place
    cdef int descriptor
    cdef long long stamp

    cpdef int check(self) except -1 nogil
