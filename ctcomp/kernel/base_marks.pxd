# What the model of qualities is told of each base: its value from 0 to 3, plus one of these.

from libc.stdint cimport uint8_t

cdef enum:
    BASE_BITS = 3
    CHANGED = 4  # it differs from the base that its read copies
    OTHER_LETTER = 8  # and its value is 0
    NOVEL = 12  # no copy covers it
    MARK_BITS = 12


cdef inline void turn(const uint8_t* marked, uint8_t* turned, int count) noexcept nogil:
    """To the other strand."""
    cdef int i
    for i in range(count):
        turned[i] = marked[count - 1 - i] ^ BASE_BITS
