# C types for the kernels of this package. native.py stands in where they run uncompiled.

ctypedef Py_ssize_t Index
ctypedef const unsigned char[::1] Bytes
ctypedef unsigned char[::1] OutBytes
ctypedef const int[::1] Ints
ctypedef int[::1] OutInts
ctypedef const double[::1] Doubles
ctypedef long long Long
ctypedef long long[::1] OutLongs
