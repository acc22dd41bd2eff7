# A quality score, and its place in its read, as small numbers for contexts.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport bit_length

cdef enum:
    PHRED_ZERO = 33
    EXACT_PLACES = 160


cdef inline uint32_t level_of(uint32_t byte) noexcept nogil:
    """Below 64: the Phred score, in wider steps from 48 on."""
    cdef int score = min(max(<int>byte - PHRED_ZERO, 0), 95)
    return min(score, 32 + score // 3)


cdef inline uint32_t scaled(uint32_t place) noexcept nogil:
    """Below 256: exact through a short read, then eight steps to a doubling."""
    cdef int bits = bit_length(place)
    if place < EXACT_PLACES:
        return place
    return min(EXACT_PLACES + 8 * (bits - 8) + <int>(place >> bits - 4 & 7), 255)
