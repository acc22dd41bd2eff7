# Fresh intervals: the paper's recursion, over the 16 last change points that have kept most weight.
# An interval may start every `stride` bases, in the lane of the least likely one.

from ctcomp.kernel.arithmetic cimport change_within, clamp
from ctcomp.kernel.dna.forest cimport Forest, Node, node_count, own_estimate, posterior, split_posterior
from ctcomp.kernel.dna.numerics cimport NEGLIGIBLE, ONE
from ctcomp.kernel.lanes cimport Lanes, Mask, all_lanes, best_lane, choose, keep, only_lane, times, total

cdef extern from *:
    const float G_MARGIN "1e-5f"  # in single precision, a g that reached 0 or 1 would stay there

cdef struct Fresh:
    Forest forest
    float g
    float beta
    float change  # the probability that an interval starts within one stride
    int stride
    int until_change


cdef inline void restart(Fresh* fresh, int levels, Mask lanes) noexcept nogil:
    """Put these lanes' trees at their prior."""
    cdef Lanes beta = all_lanes(fresh.beta), g = all_lanes(fresh.g)
    cdef Node* node
    cdef int level, index, base
    for level in range(levels):
        for index in range(node_count(&fresh.forest, level)):
            node = fresh.forest.nodes[level] + index
            for base in range(4):
                node.counts[base] = choose(lanes, beta, node.counts[base])
            node.g = choose(lanes, g, node.g)


cdef inline void fresh_start(Fresh* fresh, int levels, int stride, double alpha) noexcept nogil:
    fresh.change = change_within(alpha, stride)
    fresh.stride = fresh.until_change = stride
    restart(fresh, levels, only_lane(0) | ~only_lane(0))
    fresh.forest.v = keep(only_lane(0), all_lanes(ONE))


cdef inline void fresh_update(Fresh* fresh, int levels, int base, float p) noexcept nogil:
    cdef Forest* forest = &fresh.forest
    cdef Lanes g, weighted = own_estimate(forest, levels - 1, base)
    cdef int level
    for level in range(levels - 2, -1, -1):
        g = split_posterior(forest, level, base, &weighted)
        forest.path[level].g = clamp(g, G_MARGIN, ONE - G_MARGIN)
    for level in range(levels):
        forest.path[level].counts[base] += ONE
    forest.v = posterior(forest, base, p)
    fresh.until_change -= 1
    if not fresh.until_change:
        start_interval(fresh, levels)


cdef inline void start_interval(Fresh* fresh, int levels) noexcept nogil:
    """v(τ) ← (1 − α)·v(τ) and v(t + 1) = α, with α taken over a whole stride."""
    cdef Mask weakest = only_lane(best_lane(-fresh.forest.v))
    cdef Lanes v = keep(~weakest, fresh.forest.v)
    v = choose(weakest, all_lanes(fresh.change), times(v, (ONE - fresh.change) / (total(v) + NEGLIGIBLE)))
    fresh.forest.v = v + all_lanes(min(fresh.change, NEGLIGIBLE))
    restart(fresh, levels, weakest)
    fresh.until_change = fresh.stride
