# Sixteen context trees side by side, one to a lane, with a posterior v over them.
# All lanes share the context, so a node is five vectors.

from libc.stdint cimport uint64_t

from ctcomp.kernel.dna.history cimport last_bases
from ctcomp.kernel.dna.numerics cimport ONE
from ctcomp.kernel.lanes cimport Lanes, Quad, add_quarters, all_lanes, fold_within

cdef enum:
    MOST_LEVELS = 7

cdef struct Node:
    Lanes counts[4]  # β(a|s) + N(a|s)
    Lanes g

cdef struct Forest:
    Lanes v
    Lanes joint[4]  # v·q̃_root(a)
    Lanes inverse_totals[MOST_LEVELS]
    Node* path[MOST_LEVELS]  # the nodes of the current context, from the root down
    Node* nodes[MOST_LEVELS]
    int orders[MOST_LEVELS]


cdef inline int node_count(const Forest* forest, int level) noexcept nogil:
    return 1 << 2 * forest.orders[level]


cdef inline Node* node_at(const Forest* forest, int level, uint64_t context) noexcept nogil:
    return forest.nodes[level] + last_bases(context, forest.orders[level])


cdef inline Quad forest_predict(Forest* forest, int levels, uint64_t context) noexcept nogil:
    """p(a) = Σ v·q̃_root(a), with q̃ = (1 − g)·q + g·q̃_child multiplied out from the root down."""
    cdef Lanes reaching = forest.v
    cdef Lanes stopping, weight
    cdef Node* node
    cdef int level, base
    for level in range(levels):
        node = forest.path[level] = node_at(forest, level, context)
        forest.inverse_totals[level] = all_lanes(ONE) / (
            (node.counts[0] + node.counts[1]) + (node.counts[2] + node.counts[3])
        )
        stopping = reaching
        if level < levels - 1:
            reaching = reaching * node.g
            stopping -= reaching
        weight = stopping * forest.inverse_totals[level]
        for base in range(4):
            if level:
                forest.joint[base] += weight * node.counts[base]
            else:
                forest.joint[base] = weight * node.counts[base]
    return add_quarters(fold_within(forest.joint[0], forest.joint[1], forest.joint[2], forest.joint[3]))


cdef inline Lanes own_estimate(const Forest* forest, int level, int base) noexcept nogil:
    """q_s(x)."""
    return forest.path[level].counts[base] * forest.inverse_totals[level]


cdef inline Lanes split_posterior(const Forest* forest, int level, int base, Lanes* weighted) noexcept nogil:
    """g·q̃_child(x) / q̃_s(x). `weighted` comes in as the child's q̃(x) and goes out as this node's."""
    cdef Lanes g = forest.path[level].g
    cdef Lanes through_child = g * weighted[0]
    weighted[0] = (ONE - g) * own_estimate(forest, level, base) + through_child
    return through_child / weighted[0]


cdef inline Lanes posterior(const Forest* forest, int base, float p) noexcept nogil:
    """v·q̃_root(x) / p(x)."""
    return forest.joint[base] / all_lanes(p)
