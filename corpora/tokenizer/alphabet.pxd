# What the other kernels see of alphabet.py.

cdef int LOWER, UPPER, LETTER, DIGIT, ALNUM, APART, STOP
cdef int MARK, OTHER, OPENER, CLOSER, FULL_STOP, ELLIPSIS, EMOJI, FLAG, JOINER
cdef int RAISED, SOFT_HYPHEN
