# The constants of learnt.py, for the kernels.

cdef enum:
    NEVER = 0
    BEFORE_CAPITAL = 1
    ALWAYS = 2

    UNMARKED = 2

    AT_WORD = 0
    AT_EARLIER = 6
    AT_NEXT = 12
    AT_SENTENCE = 18
    AT_VERDICT = 21
    AT_MARK = 22
    AT_ABBREVIATES = 23
    AT_CLOSERS = 24
    AT_SPACING = 25
    AT_BEYOND = 26
    AT_START = 27
