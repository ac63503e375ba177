# The constants of roles.py, for the kernels.

cdef enum:
    CLITIC = 1 << 0
    ELISION = 1 << 1
    PREFIX = 1 << 2
    UNIT = 1 << 3
    WHOLE = 1 << 4
    DOMAIN = 1 << 5
    ABBREVIATION = 1 << 6
    TITLE = 1 << 7
    NUMBERING = 1 << 8
    OPENING = 1 << 9
    BINDING = 1 << 10
    SHORT_NAME = 1 << 11
    SCHEME = 1 << 12
    CLOCK = 1 << 13
    LABEL = 1 << 14
    OBJECT = 1 << 15
    CONJUNCTION = 1 << 16
    PRONOUN = 1 << 17
    SUBJECT = 1 << 18
    CLIPPED = 1 << 19
    LISTED = 1 << 20
    LISTED_NAME = 1 << 21
    FUSED = 1 << 22
