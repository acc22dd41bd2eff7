# Compares stretches of bytes, eight at a time.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

cdef extern from *:
    const uint64_t LOW_SEVENS "0x7F7F7F7F7F7F7F7Full"
    const uint64_t REVERSER "0x8040201008040201ull"

cdef enum:
    CHECKED = 32  # the bytes before a source that are compared, and the hits that a lane remembers


cdef inline uint64_t eight_bytes(const void* unaligned) noexcept nogil:
    """The first is the lowest."""
    cdef uint64_t loaded
    memcpy(&loaded, unaligned, 8)
    return loaded


cdef inline uint32_t differing_bytes(const uint8_t* a, const uint8_t* b) noexcept nogil:
    """Of eight bytes, the last in the lowest bit. A product gathers the top bit of each."""
    cdef uint64_t both = eight_bytes(a) ^ eight_bytes(b)
    return (((both & LOW_SEVENS) + LOW_SEVENS | both) & ~LOW_SEVENS) // 128 * REVERSER >> 56


cdef inline uint32_t differences(const uint8_t* a, const uint8_t* b, uint32_t available) noexcept nogil:
    """A bit for each of the bytes before `a` and `b` that differ, the nearest lowest."""
    cdef uint32_t bits = 0
    cdef int back
    if available >= CHECKED:
        for back in range(CHECKED // 8):
            bits |= differing_bytes(a - 8 * back - 8, b - 8 * back - 8) << 8 * back
        return bits
    for back in range(<int>available):
        bits |= <uint32_t>(a[-1 - back] != b[-1 - back]) << back
    return bits | <uint32_t>-1 << available
