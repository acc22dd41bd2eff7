# Recurring intervals: 16 trees of depth one that persist, a tree to a lane. A change point moves to any
# of them, and each learns in proportion to its posterior.

from libc.stdint cimport uint32_t

from ctcomp.kernel.bytes.arithmetic cimport LANES, hashed
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Words, above, all_lanes, all_words, best_lane, choose, larger, mask_bits, to_floats,
    total,
)

cdef extern from *:
    const float FAINTEST_TREE "1e-12f"  # a floor that keeps products clear of denormals
    const float MOST_TOTAL "65536.0f"
    const float NOISE_UNIT "0x1p-8f"
    const float X_ALPHA "1.0f"

cdef enum:
    LEAVES = 16
    OUTCOMES = 16

cdef struct Recurring:
    Lanes v
    Lanes counts[LEAVES][OUTCOMES]
    Lanes totals[LEAVES]
    float alpha
    float beta
    uint32_t likeliest


cdef inline void start_recurring(Recurring* trees, double alpha, double beta) noexcept nogil:
    """The priors differ a little, or the trees would stay alike for ever."""
    cdef Words noise
    cdef int leaf, outcome
    trees.v = all_lanes(<float>1 / LANES)
    trees.alpha = alpha * X_ALPHA if alpha > FAINTEST_TREE else 0
    trees.beta = beta
    for leaf in range(LEAVES):
        for outcome in range(OUTCOMES):
            noise = (LANE_NUMBERS + all_words(1)) * all_words(hashed(0, outcome)) >> 24
            trees.counts[leaf][outcome] = (to_floats(noise) * NOISE_UNIT + 0.5) * trees.beta
            trees.totals[leaf] += trees.counts[leaf][outcome]


cdef inline void update_recurring(Recurring* trees, uint32_t leaf, uint32_t outcome) noexcept nogil:
    """v ← (1 − α)·v·q(x) / p(x) + α / 16."""
    cdef Lanes joint = trees.v * (trees.counts[leaf][outcome] / trees.totals[leaf])
    cdef Lanes posterior = joint / all_lanes(total(joint))
    trees.likeliest = best_lane(joint)
    trees.counts[leaf][outcome] += posterior
    trees.totals[leaf] += posterior
    trees.v = larger(posterior * (<float>1 - trees.alpha) + trees.alpha / <float>LANES, all_lanes(FAINTEST_TREE))
    if mask_bits(above(trees.totals[leaf], all_lanes(MOST_TOTAL))):
        fade(trees, leaf)


cdef inline void fade(Recurring* trees, uint32_t leaf) noexcept nogil:
    """Single precision would stop counting."""
    cdef Lanes* counts = trees.counts[leaf]
    cdef Lanes full = trees.totals[leaf]
    cdef int outcome
    trees.totals[leaf] = all_lanes(0)
    for outcome in range(OUTCOMES):
        counts[outcome] = choose(above(full, all_lanes(MOST_TOTAL)), (counts[outcome] + trees.beta) * 0.5, counts[outcome])
        trees.totals[leaf] += counts[outcome]
