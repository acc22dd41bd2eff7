# Codes a letter of a small alphabet in one go. A plane is a vector of 16 letters' probabilities.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport LANES
from ctcomp.kernel.coder cimport Coder, narrow
from ctcomp.kernel.lanes cimport (
    Lanes, Words, above_signed, all_lanes, all_words, count_ones, float_bits, from_bits, mask_bits, permute,
    running_totals, truncate_lanes,
)

cdef enum:
    MOST_PLANES = 6
    ROUNDING_SLOTS = 16  # of the coder's, held back since single precision may hand out too many


cdef inline int code_letter(
    Coder* coder, int letter, const Lanes* probabilities, int size, int planes
) noexcept nogil:
    """Write `letter`, or read one, and return it. Each has one slot whatever its probability."""
    cdef Words[MOST_PLANES + 1] edges  # a vector of zeros, then where each letter's slots stop
    cdef const uint32_t* stops = <const uint32_t*>&edges[1]
    cdef Lanes shared_slots = all_lanes(<int>coder.width - size - ROUNDING_SLOTS)
    cdef Words reached = all_words(coder.slot - coder.low + 1)
    cdef int plane, passed = 0
    edges[0] = all_words(0)
    for plane in range(planes):
        edges[plane + 1] = running_totals(truncate_lanes(probabilities[plane] * shared_slots) + all_words(1))
        if plane:
            edges[plane + 1] += float_bits(permute(from_bits(edges[plane]), all_words(LANES - 1)))
    if coder.decoding:
        for plane in range(planes):
            passed += count_ones(mask_bits(above_signed(reached, edges[plane + 1])))
        letter = min(passed, size - 1)
    narrow(coder, stops[letter - 1], stops[letter] if letter < size - 1 else coder.width)
    return letter


cdef inline uint32_t next_start(
    const uint32_t* starts, Py_ssize_t count, Py_ssize_t* begun, uint32_t t, uint32_t end
) noexcept nogil:
    """Of a record after letter t, or else the stream's end. `begun` counts those passed so far."""
    while begun[0] < count and starts[begun[0]] <= t:
        begun[0] += 1
    return starts[begun[0]] if begun[0] < count else end
