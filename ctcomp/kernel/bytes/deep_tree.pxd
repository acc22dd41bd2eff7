# Context-tree weighting over the first lanes of a bank, which hold ever longer contexts. It never restarts.

from ctcomp.kernel.arithmetic cimport clamp, likelihood, log_ratio, logistic
from ctcomp.kernel.bytes.nodes cimport LEAN_SHIFT, MOST_VISITS, SPLIT_SHIFT, Bank
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, Words, above, above_signed, all_lanes, all_words, keep, permute, signed_shift,
    to_floats, truncate_lanes,
)

cdef extern from *:
    const float SPLIT_STEPS "20.0f"  # a node keeps the log odds of g in a byte, in these steps to a bit

cdef enum:
    TREE_LEVELS = 5
    MOST_STEPS = 127

cdef struct DeepTree:
    Lanes split_odds
    Lanes weighted
    Mask has_child


cdef inline Lanes deeper(Lanes a, int levels) noexcept nogil:
    return permute(a, (LANE_NUMBERS + all_words(levels)) & all_words(15))


cdef inline Mask levels_above(int level) noexcept nogil:
    return above_signed(all_words(level), LANE_NUMBERS)


cdef inline Lanes predict_tree(DeepTree* tree, const Bank* bank) noexcept nogil:
    """q̃ = (1 − g)·q + g·q̃ of the child, at every level. Each round doubles the levels folded in."""
    tree.split_odds = to_floats(signed_shift(bank.nodes << (32 - LEAN_SHIFT), 32 - LEAN_SHIFT + SPLIT_SHIFT))
    # A child that was never visited has nothing to say.
    cdef Lanes child_visits = deeper(to_floats(bank.nodes & all_words(MOST_VISITS)), 1)
    tree.has_child = above(child_visits, all_lanes(0)) & levels_above(TREE_LEVELS - 1)
    cdef Lanes g = keep(tree.has_child, logistic(tree.split_odds * (<float>1 / SPLIT_STEPS)))
    cdef Lanes weighted = (1 - g) * bank.calibrated
    cdef int doubling
    for doubling in range(3):
        weighted += g * deeper(weighted, 1 << doubling)
        g *= deeper(g, 1 << doubling)
    tree.weighted = weighted
    return weighted


cdef inline Words updated_splits(const DeepTree* tree, const Bank* bank, int bit) noexcept nogil:
    """Bayes' rule on the odds of g: they grow by q̃(x) of the child over the node's own q(x)."""
    cdef Lanes child = deeper(tree.weighted, 1)
    cdef Lanes evidence = log_ratio(likelihood(child, bit), likelihood(bank.calibrated, bit))
    cdef Lanes odds = tree.split_odds + keep(tree.has_child, evidence * SPLIT_STEPS)
    return truncate_lanes(clamp(odds, -MOST_STEPS, MOST_STEPS) + <float>(MOST_STEPS + 1.5)) ^ all_words(128)
