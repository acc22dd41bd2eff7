# Recurring intervals: 16 trees of depth one that persist, a tree to a lane. A change point moves to any
# of them, and each learns in proportion to its posterior. They predict a score's coarse level.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport LANES, log_ratio
from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, Words, above, all_lanes, all_words, choose, fold_quarters, fold_within, larger,
    mask_bits, permute, to_floats, total,
)
from ctcomp.kernel.letter_coding cimport MOST_PLANES

cdef extern from *:
    const float FAINTEST_TREE "1e-12f"  # a floor that keeps products clear of denormals
    const float MOST_TOTAL "65536.0f"
    const float NOISE_UNIT "0x1p-8f"
    const float OUTCOME_FLOOR "0.002f"
    const float TRUST_RATE "0.001f"

cdef enum:
    OUTCOMES = 16

cdef struct Recurring:
    Lanes v
    Lanes beta
    Lanes counts[OUTCOMES][OUTCOMES]  # by the outcome before, and then by this one
    Lanes totals[OUTCOMES]
    Lanes logs  # of each outcome's probability
    Words outcomes[MOST_PLANES]  # of each letter
    float trust  # the weight of `logs` beside the rows
    float alpha


cdef inline void start_recurring(Recurring* trees, double alpha, double beta) noexcept nogil:
    """The priors differ a little, or the trees would stay alike for ever."""
    cdef Words noise
    cdef int leaf, outcome
    trees.v = all_lanes(<float>1 / LANES)
    trees.alpha = alpha if alpha > FAINTEST_TREE else 0
    trees.beta = all_lanes(beta)
    for leaf in range(OUTCOMES):
        for outcome in range(OUTCOMES):
            noise = (LANE_NUMBERS + all_words(1)) * all_words(hashed(0, outcome)) >> 24
            trees.counts[leaf][outcome] = (to_floats(noise) * NOISE_UNIT + 0.5) * trees.beta
            trees.totals[leaf] += trees.counts[leaf][outcome]


cdef inline Lanes every_fourth(const Lanes* counts, Lanes shares) noexcept nogil:
    return fold_quarters(counts[0] * shares, counts[4] * shares, counts[8] * shares, counts[12] * shares)


cdef inline void predict_recurring(Recurring* trees, uint32_t leaf, Lanes* logs, int planes) noexcept nogil:
    """Add to each letter the log of p = Σ v·q of its outcome."""
    cdef const Lanes* counts = trees.counts[leaf]
    cdef Lanes shares = trees.v / trees.totals[leaf]
    cdef Lanes p = fold_within(
        every_fourth(counts, shares),
        every_fourth(counts + 1, shares),
        every_fourth(counts + 2, shares),
        every_fourth(counts + 3, shares),
    )
    cdef int plane
    trees.logs = log_ratio(p + OUTCOME_FLOOR, all_lanes(<float>1 / OUTCOMES))
    for plane in range(planes):
        logs[plane] += permute(trees.logs, trees.outcomes[plane]) * all_lanes(trees.trust)


cdef inline void fade(Recurring* trees, uint32_t leaf) noexcept nogil:
    """Halve the counts of full trees, as single precision would stop counting."""
    cdef Lanes* counts = trees.counts[leaf]
    cdef Mask full = above(trees.totals[leaf], all_lanes(MOST_TOTAL))
    cdef int outcome
    trees.totals[leaf] = all_lanes(0)
    for outcome in range(OUTCOMES):
        counts[outcome] = choose(full, (counts[outcome] + trees.beta) * 0.5, counts[outcome])
        trees.totals[leaf] += counts[outcome]


cdef inline void update_recurring(
    Recurring* trees, uint32_t leaf, uint32_t outcome, const Lanes* errors, int planes
) noexcept nogil:
    """v ← (1 − α)·v·q(x) / p(x) + α / 16."""
    cdef Lanes joint = trees.v * (trees.counts[leaf][outcome] / trees.totals[leaf])
    cdef Lanes posterior = joint / all_lanes(total(joint)), gradient = all_lanes(0)
    cdef int plane
    trees.counts[leaf][outcome] += posterior
    trees.totals[leaf] += posterior
    trees.v = posterior * all_lanes(<float>1 - trees.alpha) + all_lanes(trees.alpha / <float>LANES)
    trees.v = larger(trees.v, all_lanes(FAINTEST_TREE))
    if mask_bits(above(trees.totals[leaf], all_lanes(MOST_TOTAL))):
        fade(trees, leaf)
    for plane in range(planes):
        gradient += permute(trees.logs, trees.outcomes[plane]) * errors[plane]
    trees.trust += total(gradient) * TRUST_RATE
