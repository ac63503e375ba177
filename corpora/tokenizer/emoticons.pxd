# What the other kernels see of emoticons.py.

from corpora.native cimport Bytes, Index

cdef Index emoticon_end(Bytes text, Index start) noexcept nogil
