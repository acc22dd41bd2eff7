# Recurring intervals: 16 trees that persist, and a change point moves to any of them.
# Lanes 0-11 are four cycles of three, which settle on codon phases and strands; 12-15 have no phase.

from libc.stdint cimport uint64_t

from ctcomp.kernel.dna.forest cimport Forest, Node, node_at, node_count, own_estimate, split_posterior
from ctcomp.kernel.dna.history cimport History
from ctcomp.kernel.dna.numerics cimport F, ONE, clamp, noise
from ctcomp.kernel.lanes cimport Lanes, Mask, Words, above, all_lanes, choose, mask_bits, permute, prefetch

cdef extern from *:
    const Words PREVIOUS_PHASE "((Words){2, 0, 1, 5, 3, 4, 8, 6, 7, 11, 9, 10, 12, 13, 14, 15})"
    const float SPLIT_MARGIN "0.003f"
    const float MOST_COUNT "4000.f"
    const float HALF "0.5f"

cdef struct Recurring:
    Forest forest
    float alpha


cdef inline void recurring_start(Recurring* recurring, int levels, float g, float beta) noexcept nogil:
    cdef Forest* forest = &recurring.forest
    cdef uint64_t state = 1
    cdef int level, index, base, lane, reverse, phase, codon
    cdef bint stop
    cdef float w
    cdef Node* node
    for level in range(levels):
        for index in range(node_count(forest, level)):
            node = forest.nodes[level] + index
            node.g = all_lanes(g)
            for base in range(4):
                for lane in range(16):
                    (<float*>&node.counts[base])[lane] = beta * (1 + 0.1 * noise(&state))
                    if level or lane >= 12:
                        continue
                    reverse = lane // 3 & 1
                    phase = lane % 3
                    codon = (index * 4 + base) & 63
                    stop = codon in (60, 28, 52) if reverse else codon in (48, 50, 56)
                    w = 0.02 if phase == 2 and stop else 1
                    if phase == 2 * reverse:
                        w *= 1.4 if base == 2 - reverse else 0.7 if base == 3 - 3 * reverse else 1
                    if lane >= 6:
                        w *= 1.15 if base == 0 or base == 3 else 0.87
                    (<float*>&node.counts[base])[lane] += 20 * w
    forest.v = all_lanes(ONE / 16)


cdef inline void recurring_update(
    Recurring* recurring, int levels, const History* history, int base, float p
) noexcept nogil:
    cdef Forest* forest = &recurring.forest
    cdef Lanes share = forest.joint[base] / all_lanes(p)  # each tree learns in proportion to its posterior
    cdef Lanes weighted = own_estimate(forest, levels - 1, base)
    cdef Lanes g
    cdef Node* node
    cdef Mask full
    cdef int level, other
    node = node_at(forest, levels - 1, history.context)
    for other in range(4):
        prefetch(&node.counts[other])
    for level in range(levels - 2, -1, -1):
        g = forest.path[level].g
        g += share * (split_posterior(forest, level, base, &weighted) - g)
        forest.path[level].g = clamp(g, SPLIT_MARGIN, ONE - SPLIT_MARGIN)
    for level in range(levels):
        node = forest.path[level]
        node.counts[base] += share
        full = above(node.counts[base], all_lanes(MOST_COUNT))
        if mask_bits(full):
            for other in range(4):
                node.counts[other] = choose(full, (node.counts[other] + ONE) * HALF, node.counts[other])
    forest.v = permute(share, PREVIOUS_PHASE) * (ONE - recurring.alpha) + (recurring.alpha * F(0.0625) + <float>1e-12)
