# One deep context tree that never restarts, trained on both strands.

from libc.stdint cimport uint16_t, uint64_t

from ctcomp.kernel.dna.history cimport History, last_bases, other_strand
from ctcomp.kernel.dna.numerics cimport ONE, QUARTER
from ctcomp.kernel.lanes cimport Quad, prefetch, quad_from_counts, quad_lane, quad_totals

cdef enum:
    MOST_DEEP_LEVELS = 4
    COUNT_LIMIT = 1 << 10
    STRAND_DELAY = 4  # the other strand is counted this many bases after its prefetch

cdef extern from *:
    const float DEEP_BETA "8.f"
    const float DEEP_G "0.5f"
    const float DEEP_G_MARGIN "0.01f"
    const uint64_t EACH_COUNT "0x0001000100010001ULL"

cdef struct Deep:
    Quad weighted[MOST_DEEP_LEVELS]  # q̃ along the current path
    float evidence  # the total count of the path's deepest node, with its prior as 1
    uint64_t* counts[MOST_DEEP_LEVELS]  # a node's four counts share a word
    float* g_shifts[MOST_DEEP_LEVELS]  # g less its prior, so that untouched memory is a valid tree
    int orders[MOST_DEEP_LEVELS]


cdef inline void deep_predict(Deep* deep, int levels, uint64_t context) noexcept nogil:
    cdef Quad counts, totals, own
    cdef uint64_t node
    cdef float g
    cdef int level
    for level in range(levels - 1, -1, -1):
        node = last_bases(context, deep.orders[level])
        # The 16 nodes that two more bases can lead to lie in two cache lines.
        prefetch(deep.counts[level] + last_bases(context << 4, deep.orders[level]))
        prefetch(deep.counts[level] + last_bases(context << 4, deep.orders[level]) + 8)
        counts = quad_from_counts(<uint16_t*>(deep.counts[level] + node)) + DEEP_BETA
        totals = quad_totals(counts)
        own = counts / totals
        if level == levels - 1:
            deep.weighted[level] = own
            deep.evidence = quad_lane(totals, 0) * (QUARTER / DEEP_BETA)
        else:
            prefetch(deep.g_shifts[level] + last_bases(context << 4, deep.orders[level]))
            g = deep.g_shifts[level][node] + DEEP_G
            deep.weighted[level] = own + g * (deep.weighted[level + 1] - own)


cdef inline void count_base(uint64_t* node, int base) noexcept nogil:
    cdef uint64_t counts = node[0] + (<uint64_t>1 << 16 * base)
    if counts & EACH_COUNT * COUNT_LIMIT:
        counts = counts >> 1 & EACH_COUNT * (COUNT_LIMIT - 1)
    node[0] = counts


cdef inline void deep_update(Deep* deep, int levels, const History* history, int base) noexcept nogil:
    """`history` already holds the base."""
    cdef const float* weighted = <float*>deep.weighted + base
    cdef uint64_t node, opposite
    cdef float g
    cdef int level
    for level in range(levels):
        node = last_bases(history.context >> 2, deep.orders[level])
        if level < levels - 1:
            g = (deep.g_shifts[level][node] + DEEP_G) * weighted[4 * level + 4] / weighted[4 * level]
            deep.g_shifts[level][node] = min(max(g, DEEP_G_MARGIN), ONE - DEEP_G_MARGIN) - DEEP_G
        count_base(deep.counts[level] + node, base)
        prefetch(deep.counts[level] + (other_strand(history, deep.orders[level] + 1, 0) >> 2))
        opposite = other_strand(history, deep.orders[level] + 1, STRAND_DELAY)
        count_base(deep.counts[level] + (opposite >> 2), opposite & 3)
