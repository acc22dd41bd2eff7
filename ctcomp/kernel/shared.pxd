# Small functions and constants that several models use.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.lanes cimport Lanes, all_lanes, larger, leading_zeros, smaller

cdef extern from *:
    const uint64_t GOLDEN_RATIO "0x9E3779B97F4A7C15ULL"  # a multiplier that scrambles bits well

cdef enum:
    MANTISSA_BITS = 23


cdef inline Lanes clamp(Lanes x, float low, float high) noexcept nogil:
    return smaller(larger(x, all_lanes(low)), all_lanes(high))


cdef inline int bit_length(uint32_t x) noexcept nogil:
    return 63 - leading_zeros(2 * <uint64_t>x + 1)


cdef inline double change_within(double alpha, int symbols) noexcept nogil:
    """The chance that an interval starts before at least one of so many symbols."""
    cdef double unchanged = 1
    cdef int _
    for _ in range(symbols):
        unchanged *= 1 - alpha
    return 1 - unchanged
