# Fresh intervals: the paper's recursion on binary decisions, over 16 last change points in 16 lanes.
#
# Each decision has its own tree, and each level of a tree reads half a byte further back. Nodes are
# hashed. A new interval clears nothing: a node last visited before it began reads as the prior.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.arithmetic cimport LANES, change_within, clamp, likelihood
from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.lanes cimport (
    Lanes, Mask, Words, above, above_signed, all_lanes, all_words, best_lane, choose, choose_words, larger,
    mask_bits, only_lane, total,
)

cdef extern from *:
    const float BETA_SCALE "0.0625f"  # most decisions within a byte are all but certain
    const float FAINTEST "1e-12f"  # a floor that keeps products clear of denormals
    const float G_MARGIN "1e-4f"  # so that a node can change its mind
    const float MOST_COUNT "65536.0f"

cdef enum:
    MOST_LEVELS = 7
    LEVEL_BITS = 4
    STRIDE = 64  # bytes between the starts of intervals

cdef struct Node:
    Lanes counts[2]  # β + N
    Lanes g

cdef struct Visit:
    uint32_t key
    uint32_t time

cdef struct Fresh:
    Lanes v
    Words starts  # τ
    Lanes weighted[MOST_LEVELS]  # q̃ of a one
    Node* path[MOST_LEVELS]
    uint32_t contexts[MOST_LEVELS]
    Node* nodes
    Visit* visits
    uint32_t node_mask
    uint32_t time
    int depth
    int decisions  # how many of each byte's it predicts
    int until_change
    float change  # the probability of a change point within a stride
    float g, least_g, most_g
    float beta


cdef inline void start_fresh(Fresh* fresh, int depth, double alpha, double g, double beta) noexcept nogil:
    fresh.change = change_within(alpha, STRIDE)
    fresh.until_change = STRIDE
    fresh.depth = depth
    fresh.g = g if g > FAINTEST else 0
    fresh.least_g = min(fresh.g, G_MARGIN)
    fresh.most_g = max(fresh.g, <float>1 - G_MARGIN)
    fresh.beta = <float>beta * BETA_SCALE
    fresh.v = all_lanes(<float>1 / LANES)
    fresh.starts = all_words(1)


cdef inline void aim_fresh(Fresh* fresh, uint64_t history) noexcept nogil:
    """Before each byte. Once a stride, the least likely τ makes way for the present."""
    cdef uint32_t earlier = <uint32_t>history
    cdef Mask newest
    cdef int level
    fresh.time += 1
    fresh.until_change -= 1
    if fresh.until_change == 0:
        fresh.until_change = STRIDE
        if fresh.change > 0:
            newest = only_lane(best_lane(-fresh.v))
            fresh.starts = choose_words(newest, all_words(fresh.time), fresh.starts)
            fresh.v = choose(newest, all_lanes(fresh.change), fresh.v * all_lanes(<float>1 - fresh.change))
    earlier = (earlier & 0x0F0F0F) << 4 | earlier >> 4 & 0x0F0F0F  # a byte's high half goes first
    for level in range(fresh.depth + 1):
        fresh.contexts[level] = hashed(earlier & ((1 << level * LEVEL_BITS) - 1), level)


cdef inline Node* visit(Fresh* fresh, uint32_t key) noexcept nogil:
    cdef Visit* last = fresh.visits + (key & fresh.node_mask)
    cdef Node* node = fresh.nodes + (key & fresh.node_mask)
    cdef Mask known = ~above_signed(fresh.starts, all_words(last.time if last.key == key else 0))
    node.counts[0] = choose(known, node.counts[0], all_lanes(fresh.beta))
    node.counts[1] = choose(known, node.counts[1], all_lanes(fresh.beta))
    node.g = choose(known, node.g, all_lanes(fresh.g))
    last.key = key
    last.time = fresh.time
    return node


cdef inline float predict_fresh(Fresh* fresh, uint32_t cut) noexcept nogil:
    """p of a one: Σ v(τ)·q̃ at the root."""
    cdef Lanes own, weighted = all_lanes(0)
    cdef Node* node
    cdef int level
    for level in range(fresh.depth, -1, -1):
        node = fresh.path[level] = visit(fresh, fresh.contexts[level] + cut)
        own = node.counts[1] / (node.counts[0] + node.counts[1])
        weighted = own if level == fresh.depth else own + node.g * (weighted - own)
        fresh.weighted[level] = weighted
    return total(fresh.v * weighted) / total(fresh.v)


cdef inline Lanes probability_of(Lanes of_one, int bit) noexcept nogil:
    return larger(likelihood(of_one, bit), all_lanes(FAINTEST))


cdef inline void halve(Node* node, float beta) noexcept nogil:
    """Single precision would stop counting."""
    cdef Mask full = above(node.counts[0] + node.counts[1], all_lanes(MOST_COUNT))
    node.counts[0] = choose(full, (node.counts[0] + all_lanes(beta)) * 0.5, node.counts[0])
    node.counts[1] = choose(full, (node.counts[1] + all_lanes(beta)) * 0.5, node.counts[1])


cdef inline void update_fresh(Fresh* fresh, int bit) noexcept nogil:
    """v ← v·q̃(x) / p(x), and at each node g ← g·q̃(x) of the child / q̃(x), and N(x) ← N(x) + 1."""
    cdef Lanes here = probability_of(fresh.weighted[0], bit), child
    cdef Lanes joint = fresh.v * here
    cdef Node* node
    cdef int level
    fresh.v = larger(joint / all_lanes(total(joint)), all_lanes(FAINTEST))
    for level in range(fresh.depth + 1):
        node = fresh.path[level]
        node.counts[bit] += 1
        if level < fresh.depth:
            child = probability_of(fresh.weighted[level + 1], bit)
            node.g = clamp(node.g * child / here, fresh.least_g, fresh.most_g)
            here = child
        if mask_bits(above(node.counts[bit], all_lanes(MOST_COUNT))):
            halve(node, fresh.beta)
