from libc.stdint cimport uint32_t, uint64_t

cdef extern from *:
    const uint64_t GOLDEN_RATIO "0x9E3779B97F4A7C15ULL"  # a multiplier that scrambles bits well


cdef inline uint32_t hashed(uint64_t a, uint64_t b) noexcept nogil:
    cdef uint64_t mixed = (a + 1) * GOLDEN_RATIO
    return ((mixed ^ mixed >> 29) + b) * GOLDEN_RATIO >> 32
