# A copy is serialised as a lead, (end · STARTS + start) · SOURCES + source, and the numbers it calls for.

cdef enum:
    AT_ONCE, AFTER_NOVEL, AT_RECORD, STARTS  # AFTER_NOVEL: how many letters

cdef enum:
    NEAR  # the rank of a recent diagonal, and a shift of it
    ALIGNED  # how many records back, and a shift from the same place in that one
    FORWARD  # the place of the source
    REVERSE
    SOURCES

cdef enum:
    BY_LENGTH, WITH_RECORD, ENDS  # BY_LENGTH: the length, less 1
