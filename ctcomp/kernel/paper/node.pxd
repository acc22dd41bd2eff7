# A node s of the context tree, under 8 change points at once.
#
# Unrolled from the root, q̃_root is a sum over the context's nodes of q_s, weighted by the posterior that s
# is the leaf: (1 − g_s) times the g of every node above. Prediction goes down the path that way, so that
# the change points are summed before the symbols are told apart. Learning goes up it, for one symbol.

from ctcomp.kernel.paper.doubles cimport Bits, Doubles, all_doubles, pick
from ctcomp.kernel.paper.weight cimport Weight, assign, scale

cdef struct Prior:
    double g  # 0 at depth d. Such a node is a leaf in every tree, and leaves its weights at zero
    const double* beta  # β(a|s) for each a
    double beta_total

cdef struct Node:
    Weight g
    Weight not_g  # 1 − g, which subtraction would lose once g rounds to 1
    Doubles seen  # Σ_i N(i|s)


cdef inline void restart(Node* node, Bits kept, const Prior* prior) noexcept nogil:
    """Put the lanes that are not kept at the prior."""
    node.seen = pick(kept, node.seen, all_doubles(0))
    if prior.g > 0:
        assign(&node.g, kept, prior.g)
        assign(&node.not_g, kept, 1 - prior.g)


cdef inline Doubles estimate(const Node* node, const Prior* prior, Doubles weight) noexcept nogil:
    """q_s(a), given β(a|s) + N(a|s) as the weight."""
    return weight / (node.seen + all_doubles(prior.beta_total))


cdef inline Doubles descend(const Node* node, const Prior* prior, Doubles* mass) noexcept nogil:
    """Pass g of the mass on to the child. Return what each unit of β(a|s) + N(a|s) adds to p(a)."""
    cdef Doubles staying = mass[0]
    if prior.g > 0:
        staying *= node.not_g.value
    mass[0] *= node.g.value
    return estimate(node, prior, staying)


cdef inline Doubles learn(Node* node, const Prior* prior, int x, Doubles count, Doubles child) noexcept nogil:
    """Return q̃_s(x), given N(x|s) and q̃_child(x), and set g_s ← g_s·q̃_child(x) / q̃_s(x)."""
    cdef Doubles own = estimate(node, prior, count + all_doubles(prior.beta[x]))
    node.seen += all_doubles(1)
    if prior.g == 0:
        return own
    cdef Doubles weighted = node.not_g.value * own + node.g.value * child
    cdef Doubles inverse = all_doubles(1) / weighted
    scale(&node.g, child * inverse)
    scale(&node.not_g, own * inverse)
    return weighted
