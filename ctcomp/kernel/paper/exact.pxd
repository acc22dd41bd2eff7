# The trees of every τ, in O(d·N) memory.
#
# A node's state under τ depends only on which of its visits is the first at or after τ. So a node keeps a
# state for each visit. The root is visited at every t, so its visits are the change points themselves.
# Counts are not stored: under visit j, N(a|s) is the number of visits from j on that were followed by a.

from libc.stdint cimport uint8_t, uint16_t

from ctcomp.kernel.paper.change_points cimport ChangePoints, start_descent
from ctcomp.kernel.paper.context cimport LARGEST_ALPHABET, Context
from ctcomp.kernel.paper.doubles cimport (
    LANE_INDICES,
    LANES,
    Doubles,
    all_doubles,
    groups_for,
    is_below,
    lanes,
)
from ctcomp.kernel.paper.node cimport Node, Prior, descend, learn, restart

cdef enum:
    UNSEEN = LARGEST_ALPHABET  # the symbol of the visit under way; p has a spare place for it

cdef struct Visits:
    Node states
    uint16_t symbols[LANES]
    uint8_t turns[LANES]  # the child that each visit went on to
    Visits* earlier
    Visits* later

cdef struct History:
    Visits* first
    Visits* last
    Py_ssize_t count

cdef struct ExactTrees:
    History* histories  # one for each node
    Visits* unused
    Doubles* scratch  # a lane for each visit of the node at hand


cdef inline void add_visit(ExactTrees* trees, History* history, const Prior* prior, int turn) noexcept nogil:
    cdef int lane = history.count % LANES
    if lane == 0:
        if history.count:
            history.last.later = trees.unused
        else:
            history.first = trees.unused
        trees.unused.earlier = history.last
        history.last = trees.unused
        trees.unused += 1
    # The lanes past it restart too, which keeps their arithmetic finite.
    restart(&history.last.states, is_below(LANE_INDICES, all_doubles(lane)), prior)
    history.last.symbols[lane] = UNSEEN
    history.last.turns[lane] = turn
    history.count += 1


cdef inline void descend_visits(
    const History* history, Prior prior, Doubles* masses, Doubles* shares
) noexcept nogil:
    cdef const Visits* visits = history.first
    cdef Py_ssize_t group
    for group in range(groups_for(history.count)):
        shares[group] = descend(&visits.states, &prior, &masses[group])
        visits = visits.later


cdef inline double spread_shares(
    const History* history, int turn, double* masses, const double* shares, double* p
) noexcept nogil:
    """Add the node's counts to p, and gather the masses by the child's visits. Return the sum of shares."""
    cdef const Visits* visits = history.first
    cdef double share_so_far = 0, waiting = 0
    cdef Py_ssize_t group, first, j, child_visit = 0, count = history.count
    cdef int passes
    for group in range(groups_for(count)):
        first = group * LANES
        for j in range(first, min(first + LANES, count)):
            # A visit's symbol is counted under that visit and under every earlier one.
            share_so_far += shares[j]
            p[visits.symbols[j - first]] += share_so_far
            # Mass waits for the next visit that took this turn, which is the child's next visit.
            waiting += masses[j]
            masses[child_visit] = waiting
            passes = visits.turns[j - first] == turn
            child_visit += passes
            waiting *= 1 - passes
        visits = visits.later
    return share_so_far


cdef inline void predict_exact(
    ExactTrees* trees, const Context* context, ChangePoints* points, double* p
) noexcept nogil:
    """p(a) = Σ_τ v(τ)·q̃_root(a | τ), added to a p of zeros."""
    cdef History* history
    cdef int level, a
    cdef double share
    start_descent(points)
    for level in range(context.depth + 1):
        history = &trees.histories[context.nodes[level]]
        add_visit(trees, history, &context.priors[level], context.past[level])
        descend_visits(history, context.priors[level], points.masses, trees.scratch)
        share = spread_shares(history, context.past[level], lanes(points.masses), lanes(trees.scratch), p)
        for a in range(context.size):
            p[a] += share * context.priors[level].beta[a]


cdef inline void recall_visits(
    const History* history, int turn, int x, Py_ssize_t child_visit, double* counts, double* fits
) noexcept nogil:
    """Give each visit its N(x|s) and q̃_child(x). Going backwards, fits are read before they change."""
    cdef const Visits* visits = history.last
    cdef Py_ssize_t group, first, j, count = 0
    for j in range(history.count, groups_for(history.count) * LANES):
        counts[j], fits[j] = 0, 1
    for group in range(groups_for(history.count) - 1, -1, -1):
        first = group * LANES
        for j in range(min(first + LANES, history.count) - 1, first - 1, -1):
            count += visits.symbols[j - first] == x
            child_visit -= visits.turns[j - first] == turn
            counts[j] = count
            fits[j] = fits[child_visit]
        visits = visits.earlier


cdef inline void learn_visits(
    History* history, Prior prior, int x, const Doubles* counts, Doubles* fits
) noexcept nogil:
    cdef Visits* visits = history.first
    cdef Py_ssize_t group
    for group in range(groups_for(history.count)):
        fits[group] = learn(&visits.states, &prior, x, counts[group], fits[group])
        visits = visits.later
    history.last.symbols[(history.count - 1) % LANES] = x


cdef inline void learn_exact(ExactTrees* trees, const Context* context, int x, Doubles* fits) noexcept nogil:
    cdef History* history = &trees.histories[context.nodes[context.depth]]
    # At depth d every visit has the turn 0, and g = 0 discards the stale fits that stand in for a child's.
    cdef Py_ssize_t child_visits = history.count
    cdef int level
    for level in range(context.depth, -1, -1):
        history = &trees.histories[context.nodes[level]]
        recall_visits(history, context.past[level], x, child_visits, lanes(trees.scratch), lanes(fits))
        learn_visits(history, context.priors[level], x, trees.scratch, fits)
        child_visits = history.count
