# The trees of K change points. All share one context, so a node holds its K states side by side.

from ctcomp.kernel.paper.change_points cimport ChangePoints, Hypotheses, start_descent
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
    Counts* counts  # [node][symbol][group]
    double* visited  # [node]: one past the t of its latest visit
    Doubles* sums  # [symbol]: p(a), before its lanes are added up
    Doubles* shares  # [group], for the node at hand: what a count adds to p
    Counts* kept  # [group], likewise: all ones where its counts are still current


cdef inline void predict_node(
    PrunedTrees* trees, size_t node, Prior prior, int size, const ChangePoints* points
) noexcept nogil:
    """Add the node's part of p to the sums, and leave its child's masses."""
    cdef Node* states = trees.states + node * trees.groups
    cdef Counts* counts = trees.counts + node * trees.groups * size
    cdef const Hypotheses* hypotheses = points.groups
    cdef Doubles* masses = points.masses
    cdef Doubles* shares = trees.shares
    cdef Counts* kept = trees.kept
    cdef Doubles visited = all_doubles(trees.visited[node]), beta, total
    cdef Py_ssize_t group, a, groups = trees.groups
    cdef Bits current
    for group in range(groups):
        # A node learns that a slot has a new τ only when it is next visited.
        current = is_below(hypotheses[group].tau, visited)
        restart(&states[group], current, &prior)
        kept[group] = narrow_truths(current)
        shares[group] = descend(&states[group], &prior, &masses[group])
    for a in range(size):
        beta, total = all_doubles(prior.beta[a]), trees.sums[a]
        for group in range(groups):
            counts[group] &= kept[group]
            total += shares[group] * (beta + from_counts(counts[group]))
        trees.sums[a] = total
        counts += groups


cdef inline void predict_pruned(
    PrunedTrees* trees, const Context* context, ChangePoints* points, Py_ssize_t t, double* p
) noexcept nogil:
    """p(a) = Σ_τ v(τ)·q̃_root(a | τ)"""
    cdef int level, a
    start_descent(points)
    for level in range(context.depth + 1):
        predict_node(trees, context.nodes[level], context.priors[level], context.size, points)
        trees.visited[context.nodes[level]] = t + 1
    for a in range(context.size):
        p[a] = sum_lanes(trees.sums[a])
        trees.sums[a] = all_doubles(0)


cdef inline void learn_pruned(
    PrunedTrees* trees, const Context* context, int x, Doubles* fits
) noexcept nogil:
    cdef Py_ssize_t group, node, level, groups = trees.groups
    cdef Node* states
    cdef Counts* counts
    cdef Prior prior
    for level in range(context.depth, -1, -1):
        node = context.nodes[level]
        prior = context.priors[level]
        states = trees.states + node * groups
        counts = trees.counts + (node * context.size + x) * groups
        for group in range(groups):
            fits[group] = learn(&states[group], &prior, x, from_counts(counts[group]), fits[group])
            counts[group] += 1
