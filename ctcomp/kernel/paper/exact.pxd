# The trees of every τ, in O(d·N) memory.
#
# A node's state under τ depends only on which of its visits is the first at or after τ. So a node keeps a
# state for each visit. The root is visited at every t, so its visits are the change points themselves.
# Counts are not stored: under visit j, N(a|s) is the number of visits from j on that were followed by a.

from libc.stdint cimport uint8_t, uint16_t

from ctcomp.kernel.paper.change_points cimport ChangePoints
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
    Doubles* masses  # for each visit of the node at hand, the part of v that reaches it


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
    restart(&history.last.states, ~is_below(LANE_INDICES, all_doubles(lane)), prior)
    history.last.symbols[lane] = UNSEEN
    history.last.turns[lane] = turn
    history.count += 1


cdef inline double spread_counts(
    const History* history, const Prior* prior, int turn, Doubles* masses, double* p
) noexcept nogil:
    """Add the node's counts to p, and leave its child's masses. Return the weight of its β."""
    cdef const Visits* visits = history.first
    cdef Doubles mass, shares
    cdef double share_so_far = 0, waiting = 0
    cdef Py_ssize_t group, lane, child_visit = 0
    cdef int passes
    for group in range(groups_for(history.count)):
        mass = masses[group]
        shares = descend(&visits.states, prior, &mass)
        for lane in range(min(<Py_ssize_t>LANES, history.count - group * LANES)):
            # A visit's symbol is counted under that visit and under every earlier one.
            share_so_far += lanes(&shares)[lane]
            p[visits.symbols[lane]] += share_so_far
            # Mass waits for the next visit that took this turn, which is the child's next visit.
            waiting += lanes(&mass)[lane]
            lanes(masses)[child_visit] = waiting
            passes = visits.turns[lane] == turn
            child_visit += passes
            waiting *= 1 - passes
        visits = visits.later
    return share_so_far


cdef inline void predict_exact(
    ExactTrees* trees, const Context* context, const ChangePoints* points, double* p
) noexcept nogil:
    """p(a) = Σ_τ v(τ)·q̃_root(a | τ), added to a p of zeros."""
    cdef History* history
    cdef const Prior* prior
    cdef Py_ssize_t group
    cdef int level, a
    cdef double share
    for group in range(groups_for(points.used)):
        trees.masses[group] = points.groups[group].v.value
    for level in range(context.depth + 1):
        history = &trees.histories[context.nodes[level]]
        prior = &context.priors[level]
        add_visit(trees, history, prior, context.past[level])
        share = spread_counts(history, prior, context.past[level], trees.masses, p)
        for a in range(context.size):
            p[a] += share * prior.beta[a]


cdef inline void learn_visits(
    History* history, const Prior* prior, int turn, int x, Doubles* fits, Py_ssize_t child_visit
) noexcept nogil:
    """Replace the child's q̃(x) with the node's. Going backwards, none is overwritten before it is read."""
    cdef Visits* visits = history.last
    cdef Doubles counts = all_doubles(0), child = all_doubles(1)
    cdef Py_ssize_t group, lane, count = 0
    for group in range(groups_for(history.count) - 1, -1, -1):
        for lane in range(min(<Py_ssize_t>LANES, history.count - group * LANES) - 1, -1, -1):
            count += visits.symbols[lane] == x
            child_visit -= visits.turns[lane] == turn
            lanes(&counts)[lane] = count
            lanes(&child)[lane] = lanes(fits)[child_visit]
        fits[group] = learn(&visits.states, prior, x, counts, child)
        visits = visits.earlier
    history.last.symbols[(history.count - 1) % LANES] = x


cdef inline void learn_exact(ExactTrees* trees, const Context* context, int x, Doubles* fits) noexcept nogil:
    cdef History* history = &trees.histories[context.nodes[context.depth]]
    # At depth d every visit has the turn 0, and g = 0 discards the stale fits that stand in for a child's.
    cdef Py_ssize_t child_visits = history.count
    cdef int level
    for level in range(context.depth, -1, -1):
        history = &trees.histories[context.nodes[level]]
        learn_visits(history, &context.priors[level], context.past[level], x, fits, child_visits)
        child_visits = history.count
