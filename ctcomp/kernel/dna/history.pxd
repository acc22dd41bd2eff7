# The bases so far, two bits each. The other strand grows backwards from the far end of the same array,
# so an inverted repeat is a plain copy.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.lanes cimport count_ones

cdef enum:
    MARGIN = 256  # unused bases around each strand, so that no read needs a bounds check

cdef extern from *:
    const uint64_t LOW_BITS "0x5555555555555555ULL"

cdef struct History:
    uint8_t* text
    uint32_t size  # in bases, both strands
    uint32_t now  # where the next base goes
    uint64_t context  # the last 32 bases, newest lowest
    uint64_t window  # the same, newest highest, as the text has them


cdef inline size_t history_size(size_t count) noexcept nogil:
    return (2 * (count + 2 * MARGIN) + 3) // 4 * 4


cdef inline uint64_t last_bases(uint64_t context, int order) noexcept nogil:
    return context & ((<uint64_t>1 << 2 * order) - 1)


cdef inline uint64_t other_strand(const History* history, int count, int delay) noexcept nogil:
    """The `count` bases that ended `delay` bases ago, as the other strand's context would have them."""
    return ~history.window << 2 * delay >> (64 - 2 * count)


cdef inline uint64_t bases_from(const History* history, uint32_t position) noexcept nogil:
    """At least 29 bases, the first lowest."""
    cdef uint64_t bases
    memcpy(&bases, history.text + position // 4, 8)
    return bases >> 2 * (position & 3)


cdef inline uint64_t window_before(const History* history, uint32_t position) noexcept nogil:
    """The 32 bases before a position, newest highest."""
    cdef uint64_t last = history.text[position // 4]
    return bases_from(history, position - 32) | last << 1 << (63 - 2 * (position & 3))


cdef inline uint64_t matches(uint64_t these, uint64_t those) noexcept nogil:
    """The low bit of each base in which two windows agree."""
    cdef uint64_t difference = these ^ those
    return ~(difference | difference >> 1) & LOW_BITS


cdef inline int recent_matches(uint64_t hits, int count) noexcept nogil:
    return count_ones(hits >> (64 - 2 * count))


cdef inline void append(History* history, int base) noexcept nogil:
    cdef uint32_t opposite = history.size - 1 - history.now
    history.text[history.now // 4] |= base << 2 * (history.now & 3)
    history.text[opposite // 4] |= (3 - base) << 2 * (opposite & 3)
    history.context = history.context << 2 | base
    history.window = history.window >> 2 | <uint64_t>base << 62
    history.now += 1
