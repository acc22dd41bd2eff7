# Hash chains: for each place of the window, the way back to the last one whose next bytes hash alike.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from ctcomp.kernel.byte_matching cimport eight_bytes
from ctcomp.kernel.deflate.tokens cimport WINDOW
from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.lanes cimport lowest_one

cdef enum:
    RING = 2 * WINDOW
    AHEAD = 2048  # places that are linked at once
    LONG = 6  # bytes, for the chain that finds long matches soon
    LIBDEFLATE_FACTOR = 0x1E35A7BD

cdef enum Hashing:
    SHIFTED  # three bytes, as in zlib
    OF_THREE  # these two as in libdeflate
    OF_FOUR
    OF_LONG

cdef struct Chain:
    Hashing hashing
    int bits
    int64_t linked  # the places before it are, as far back as a match reaches
    int32_t heads[1 << 16]  # the last place + RING
    uint16_t back[RING]  # 0 at the end
    uint16_t ranks[RING]  # one more than the place that it leads to has


cdef inline void clear(Chain* chain) noexcept nogil:
    memset(chain.heads, 0, sizeof(int32_t) << chain.bits)


cdef inline uint32_t hash_of(Hashing hashing, int bits, const uint8_t* at) noexcept nogil:
    cdef uint64_t word = eight_bytes(at)
    cdef int shift = (bits + 2) // 3
    if hashing == SHIFTED:
        return (at[0] << 2 * shift ^ at[1] << shift ^ at[2]) & (1 << bits) - 1
    if hashing == OF_LONG:
        return (word << 64 - 8 * LONG) * GOLDEN_RATIO >> 64 - bits
    return <uint32_t>((word & 0xFFFFFF if hashing == OF_THREE else word) * LIBDEFLATE_FACTOR) >> 32 - bits


cdef inline void link(Chain* chain, const uint8_t* text, int64_t start, int64_t stop) noexcept nogil:
    cdef Hashing hashing = chain.hashing
    cdef int bits = chain.bits
    cdef int32_t* head
    cdef int64_t at, back
    for at in range(start, stop):
        head = chain.heads + hash_of(hashing, bits, text + at)
        back = at + RING - head[0]
        chain.back[<uint16_t>at] = back if back <= WINDOW else 0
        chain.ranks[<uint16_t>at] = chain.ranks[<uint16_t>head[0]] + 1
        head[0] = at + RING


cdef inline void link_all(Chain* chain, const uint8_t* text, int64_t at, int64_t size) noexcept nogil:
    """At least up to this place."""
    cdef int64_t start = max(chain.linked, at - WINDOW - LONG)  # a later search may start a little before
    if at >= chain.linked:
        chain.linked = min(at + AHEAD, size)
        link(chain, text, start, chain.linked)


cdef inline int64_t step_back(const Chain* chain, int64_t at) noexcept nogil:
    """Below 0 at the end."""
    cdef int back = chain.back[<uint16_t>at]
    return at - back if back else -1


cdef inline int match_length(const uint8_t* source, const uint8_t* at, int longest) noexcept nogil:
    cdef int length = 0
    cdef uint64_t differing
    while length < longest:
        differing = eight_bytes(source + length) ^ eight_bytes(at + length)
        if differing:
            return min(length + lowest_one(differing) // 8, longest)
        length += 8
    return longest
