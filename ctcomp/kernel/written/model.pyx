"""The likeliest change pattern of bases among 16 sources, by Viterbi's algorithm, a triplet at a time."""

from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint32_t

import numpy as np

cdef extern from "written/costs.h" nogil:
    ctypedef struct Costs:
        pass
    Costs load_costs(const int16_t* costs)
    Costs all_costs(int cost)
    Costs add_costs(Costs a, Costs b)
    Costs lower_costs(Costs a, Costs b)  # the lower in each lane
    Costs above_least(Costs costs, uint8_t* least)  # each less the least, whose first lane is stored
    uint16_t costs_below(Costs a, Costs b)  # a bit for each lane

cdef enum:
    SOURCES = 16
    PAIRS = 4096
    SIDE_BY_SIDE = 2  # lanes; each step waits for the one before it


def likeliest_pattern(const uint8_t[:, ::1] lanes, const int16_t[:, ::1] prices, int change):
    """The source of each triplet, in an even number of lanes. Each starts after AAA, in any source.

    `prices` has for each pair of triplets what the second costs under each source, and `change` what a change
    point costs beyond none. Their sum is below 2¹⁵.
    """
    pattern = np.empty((lanes.shape[0], lanes.shape[1]), np.uint8)
    cdef uint8_t[:, ::1] sources = pattern
    cdef uint16_t[:, ::1] stays = np.empty((SIDE_BY_SIDE, lanes.shape[1]), np.uint16)
    cdef int64_t together, first, length = lanes.shape[1]
    cdef int n
    with nogil:
        for together in range(lanes.shape[0] // SIDE_BY_SIDE):
            first = together * SIDE_BY_SIDE
            go_forward(&lanes[first, 0], length, &prices[0, 0], change, &sources[first, 0], &stays[0, 0])
            for n in range(SIDE_BY_SIDE):
                trace_back(&sources[first + n, 0], &stays[n, 0], length)
    return pattern


cdef inline void go_forward(
    const uint8_t* triplets, int64_t length, const int16_t* prices, int change, uint8_t* best, uint16_t* stays
) noexcept nogil:
    """After each triplet: the source of the likeliest pattern, and those that are within a change of it."""
    cdef Costs behind[SIDE_BY_SIDE]
    cdef uint32_t pairs[SIDE_BY_SIDE]
    cdef Costs changing = all_costs(change)
    cdef int64_t t, at
    cdef int n
    for n in range(SIDE_BY_SIDE):
        behind[n], pairs[n] = all_costs(0), 0
    for t in range(length):
        for n in range(SIDE_BY_SIDE):
            at = n * length + t
            pairs[n] = (pairs[n] << 6 | triplets[at]) % PAIRS
            behind[n] = above_least(add_costs(behind[n], load_costs(prices + SOURCES * pairs[n])), best + at)
            stays[at] = costs_below(behind[n], changing)
            behind[n] = lower_costs(behind[n], changing)


cdef inline void trace_back(uint8_t* sources, const uint16_t* stays, int64_t length) noexcept nogil:
    cdef uint32_t source = sources[length - 1], bit = 1 << source
    cdef int64_t t
    for t in range(length - 2, -1, -1):
        if not stays[t] & bit:
            source = sources[t]
            bit = 1 << source
        sources[t] = source
