# The trees of K change points. All share one context, so a node holds its K states side by side.

from ctcomp.kernel.paper.change_points cimport ChangePoints
from ctcomp.kernel.paper.context cimport Context
from ctcomp.kernel.paper.doubles cimport (
    Bits,
    Counts,
    Doubles,
    all_doubles,
    from_counts,
    is_below,
    narrow_truths,
    sum_lanes,
)
from ctcomp.kernel.paper.node cimport Node, Prior, descend, learn, restart

cdef struct PrunedTrees:
    Py_ssize_t groups  # vectors to a node
    Node* states  # [node][group]
    Counts* counts  # [node][group][symbol]
    double* visited  # [node]: one past the t of its latest visit
    Doubles* sums  # [symbol]: p(a), before its lanes are added up


cdef inline void predict_pruned(
    PrunedTrees* trees, const Context* context, const ChangePoints* points, Py_ssize_t t, double* p
) noexcept nogil:
    """p(a) = Σ_τ v(τ)·q̃_root(a | τ)"""
    cdef Doubles* sums = trees.sums
    cdef const Prior* prior
    cdef Counts* counts
    cdef Doubles mass, share
    cdef Bits current
    cdef Counts kept
    cdef Py_ssize_t group, place
    cdef int level, a, size = context.size
    for group in range(trees.groups):
        mass = points.groups[group].v.value
        for level in range(context.depth + 1):
            place = context.nodes[level] * trees.groups + group
            prior = &context.priors[level]
            counts = trees.counts + place * size
            # A node learns that a slot has a new τ only when it is next visited.
            current = is_below(points.groups[group].tau, all_doubles(trees.visited[context.nodes[level]]))
            restart(&trees.states[place], ~current, prior)
            kept = narrow_truths(current)
            share = descend(&trees.states[place], prior, &mass)
            for a in range(size):
                counts[a] &= kept
                sums[a] += share * (from_counts(counts[a]) + all_doubles(prior.beta[a]))
    for level in range(context.depth + 1):
        trees.visited[context.nodes[level]] = t + 1
    for a in range(size):
        p[a] = sum_lanes(sums[a])
        sums[a] = all_doubles(0)


cdef inline void learn_pruned(
    PrunedTrees* trees, const Context* context, ChangePoints* points, int x
) noexcept nogil:
    cdef Counts* count
    cdef Doubles fit
    cdef Py_ssize_t group, place
    cdef int level
    for group in range(trees.groups):
        fit = all_doubles(0)
        for level in range(context.depth, -1, -1):
            place = context.nodes[level] * trees.groups + group
            count = trees.counts + place * context.size + x
            fit = learn(&trees.states[place], &context.priors[level], x, from_counts(count[0]), fit)
            count[0] += 1
        points.fits[group] = fit
