# Recurring intervals: 16 trees that persist, and a change point moves to any of them.
#
# Lanes 0-11 are four cycles of three, which settle on the codon phases of genes: two kinds of gene, each
# on either strand. A tree also learns, backwards, what its mirror on the other strand sees. Lanes 12-15
# have no phase, and are their own mirrors.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.arithmetic cimport clamp
from ctcomp.kernel.dna.forest cimport (
    Forest, Node, node_at, node_count, own_estimate, posterior, split_posterior,
)
from ctcomp.kernel.dna.history cimport History, other_strand
from ctcomp.kernel.dna.numerics cimport HALF, NEGLIGIBLE, ONE, SIXTEENTH, noise
from ctcomp.kernel.lanes cimport (
    Lanes, Mask, Words, above, all_lanes, choose, mask_bits, permute, prefetch, times,
)

cdef enum:
    MOST_RECURRING_LEVELS = 4
    PHASED_LANES = 12
    # The other strand learns a base this much later, when more is known of the interval that it lay in.
    HINDSIGHT = 18
    FETCHED_AHEAD = 2
    A = 0
    C = 1
    G = 2
    T = 3

cdef extern from *:
    const Words PREVIOUS_PHASE "((Words){2, 0, 1, 5, 3, 4, 8, 6, 7, 11, 9, 10, 12, 13, 14, 15})"
    const float SPLIT_MARGIN "0.003f"
    const float MOST_COUNT "8000.f"  # beyond it counts are halved, so that a tree can still change
    const float G_SCALE "0.6f"  # these trees skip depths, so a split costs more than the header's g says
    const float BETA_NOISE "0.1f"  # trees that started equal would stay equal
    const float NUDGE "20.f"
    const float NUDGE_STOP "0.02f"
    const float NUDGE_FIRST_G "1.4f"
    const float NUDGE_FIRST_T "0.7f"
    const float NUDGE_AT_RICH "1.15f"

cdef struct Recurring:
    Forest forest
    Words mirrors[MOST_RECURRING_LEVELS]
    float alpha


cdef inline float gene_likeness(int lane, int codon) noexcept nogil:
    """A prior for the codon's last base: genes have no stops in frame, and codons tend to start with G."""
    cdef bint reverse = lane // 3 & 1
    cdef int phase = lane % 3, first = codon >> 4, second = codon >> 2 & 3, last = codon & 3
    cdef int base = T - last if reverse else last
    cdef float weight = ONE
    if reverse:
        first, second, last = T - last, T - second, T - first
    if phase == 2 and first == T and (second == A and (last == A or last == G) or second == G and last == A):
        weight = NUDGE_STOP
    if phase == 2 * reverse:
        weight *= NUDGE_FIRST_G if base == G else NUDGE_FIRST_T if base == T else ONE
    if lane >= PHASED_LANES // 2:
        weight *= NUDGE_AT_RICH if base == A or base == T else ONE / NUDGE_AT_RICH
    return weight


cdef inline uint32_t mirror_lane(int lane, int order) noexcept nogil:
    """The other strand predicts the base that lies `order` back, and runs through a codon the other way."""
    if lane >= PHASED_LANES:
        return lane
    return (lane // 3 ^ 1) * 3 + (2 - lane % 3 + order + HINDSIGHT) % 3


cdef inline void recurring_start(Recurring* recurring, int levels, float g, float beta) noexcept nogil:
    cdef Forest* forest = &recurring.forest
    cdef uint64_t state = 1
    cdef int level, word, lane
    cdef float* counts
    for level in range(levels):
        for lane in range(16):
            (<uint32_t*>&recurring.mirrors[level])[lane] = mirror_lane(lane, forest.orders[level])
        for word in range(4 * node_count(forest, level)):
            forest.nodes[level][word // 4].g = all_lanes(g * G_SCALE)
            counts = <float*>&forest.nodes[level][word // 4].counts[word % 4]
            for lane in range(16):
                counts[lane] = beta * (ONE + BETA_NOISE * noise(&state))
                if level == 0 and lane < PHASED_LANES:
                    counts[lane] += NUDGE * gene_likeness(lane, word % 64)
    forest.v = all_lanes(SIXTEENTH)


cdef inline void count_share(Node* node, int base, Lanes share) noexcept nogil:
    node.counts[base] += share
    cdef Mask full = above(node.counts[base], all_lanes(MOST_COUNT))
    cdef int other
    if mask_bits(full):
        for other in range(4):
            node.counts[other] = choose(full, (node.counts[other] + ONE) * HALF, node.counts[other])


cdef inline void recurring_update(
    Recurring* recurring, int levels, const History* history, int base, float p
) noexcept nogil:
    """Each tree learns in proportion to its posterior. `history` already holds the base."""
    cdef Forest* forest = &recurring.forest
    cdef Lanes share = posterior(forest, base, p)
    cdef Lanes g, weighted = own_estimate(forest, levels - 1, base)
    cdef uint64_t opposite
    cdef int level, line
    for line in range(4):
        prefetch(&node_at(forest, levels - 1, history.context).counts[line])
    opposite = other_strand(history, forest.orders[levels - 1] + 1, HINDSIGHT - FETCHED_AHEAD)
    prefetch(&forest.nodes[levels - 1][opposite >> 2].counts[opposite & 3])
    for level in range(levels - 2, -1, -1):
        g = forest.path[level].g
        g += share * (split_posterior(forest, level, base, &weighted) - g)
        forest.path[level].g = clamp(g, SPLIT_MARGIN, ONE - SPLIT_MARGIN)
    for level in range(levels):
        count_share(forest.path[level], base, share)
        opposite = other_strand(history, forest.orders[level] + 1, HINDSIGHT)
        forest.nodes[level][opposite >> 2].counts[opposite & 3] += permute(share, recurring.mirrors[level])
    forest.v = times(permute(share, PREVIOUS_PHASE), ONE - recurring.alpha)
    forest.v += all_lanes(recurring.alpha * SIXTEENTH + NEGLIGIBLE)
