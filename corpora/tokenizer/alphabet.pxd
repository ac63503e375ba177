# The constants of alphabet.py, for the kernels.

cdef enum:
    CASELESS = 0xC0
    OTHER = 0xE0
    OPENER = 0xE1
    CLOSER = 0xE2
    FULL_STOP = 0xE3
    ELLIPSIS = 0xE4
    EMOJI = 0xE5
    FLAG = 0xE6
    JOINER = 0xE7
    MARK = 0xE8
    SIGNS = 0xE9
    RAISED = 1
    SOFT_HYPHEN = 2

    LOWER = 1
    UPPER = 2
    LETTER = 4
    DIGIT = 8
    ALNUM = 12
    APART = 16
    STOP = 32
    SIGN = 64

    PADDING = 8
