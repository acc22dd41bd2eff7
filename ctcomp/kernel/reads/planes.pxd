# A plane has two bits for each place. Its array has a spare word in front and two behind, so that a word may
# be read from any place on either strand.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.long_copies.text cimport ALL_PLACES, along

cdef extern from *:
    const uint64_t LOW_QUARTERS "0x000000FF000000FFULL"
    const uint64_t LOW_EIGHTHS "0x000F000F000F000FULL"
    const uint64_t LOW_PAIRS "0x0303030303030303ULL"

cdef enum:
    SPARE_WORDS = 3

cdef struct Span:
    int64_t start, stop

# Where the places of one text lie in another: at origin + step · place. A step of -1 is the other strand.
cdef struct Diagonal:
    int64_t origin, step

cdef struct Match:  # of a stretch of a read, with the contigs
    int64_t start, stop
    Diagonal diagonal


cdef inline uint64_t* words_of(const uint64_t[::1] plane) noexcept:
    return <uint64_t*>&plane[1]


cdef inline int64_t place_on(Diagonal diagonal, int64_t place) noexcept nogil:
    return diagonal.origin + diagonal.step * place


cdef inline Diagonal through(int64_t place, int64_t target, int64_t step) noexcept nogil:
    return Diagonal(target - step * place, step)


cdef inline bint is_same(Diagonal one, Diagonal other) noexcept nogil:
    return (one.origin == other.origin) & (one.step == other.step)


cdef inline Span facing(Diagonal diagonal, Span target) noexcept nogil:
    """The places that lie in that span of the other text."""
    if diagonal.step > 0:
        return Span(target.start - diagonal.origin, target.stop - diagonal.origin)
    return Span(diagonal.origin - target.stop + 1, diagonal.origin - target.start + 1)


cdef inline uint64_t values_on(const uint64_t* plane, Diagonal diagonal, int64_t place) noexcept nogil:
    return along(plane, place_on(diagonal, place), diagonal.step < 0)


cdef inline uint64_t bases_on(const uint64_t* plane, Diagonal diagonal, int64_t place) noexcept nogil:
    return values_on(plane, diagonal, place) ^ -<uint64_t>(diagonal.step < 0)


cdef inline uint64_t high_bits(uint64_t word) noexcept nogil:
    return word >> 1 & ALL_PLACES


cdef inline void spread(uint64_t word, uint8_t* out) noexcept nogil:
    """To a byte for each of its 32 places."""
    cdef uint64_t eight
    cdef int i
    for i in range(4):
        eight = word >> 16 * i & 0xFFFF
        eight = (eight | eight << 24) & LOW_QUARTERS
        eight = (eight | eight << 12) & LOW_EIGHTHS
        eight = (eight | eight << 6) & LOW_PAIRS
        memcpy(out + 8 * i, &eight, 8)
