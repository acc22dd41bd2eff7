# The posterior over the last change point τ. Each τ has a slot: a lane in one group of vectors.

from ctcomp.kernel.paper.doubles cimport (
    LANE_INDICES,
    LANES,
    Bits,
    Doubles,
    all_doubles,
    groups_for,
    higher,
    highest_lane,
    index_of_highest,
    is_below,
    lanes,
    pick,
    sum_lanes,
)
from ctcomp.kernel.paper.weight cimport Weight, assign, scale

cdef struct Hypotheses:
    Doubles tau
    Weight v
    Weight likeliest  # v with max for Σ: the best single change pattern whose last change is τ

cdef struct ChangePoints:
    double alpha
    Py_ssize_t used  # slots; the lanes past them have no weight
    Hypotheses* groups
    Doubles* masses  # on the way down, the part of v that reaches the node at hand
    Doubles* fits  # on the way up, its q̃(x); at the end, q̃_root(x | τ) for each slot


cdef inline Hypotheses* group_of(const ChangePoints* points, size_t slot) noexcept nogil:
    return &points.groups[slot // LANES]


cdef inline double tau_of(const ChangePoints* points, size_t slot) noexcept nogil:
    return lanes(&group_of(points, slot).tau)[slot % LANES]


cdef inline void open_interval(ChangePoints* points, size_t slot, Py_ssize_t t) noexcept nogil:
    """v(t) = α, except that the first interval is certain."""
    cdef Hypotheses* group = group_of(points, slot)
    cdef Doubles distance = LANE_INDICES - all_doubles(slot % LANES)
    cdef Bits others = is_below(all_doubles(0), distance * distance)
    group.tau = pick(others, group.tau, all_doubles(t))
    assign(&group.v, others, points.alpha if t else 1)
    assign(&group.likeliest, others, points.alpha if t else 1)
    points.used = max(points.used, <Py_ssize_t>slot + 1)


cdef inline void start_descent(ChangePoints* points) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(groups_for(points.used)):
        points.masses[i] = points.groups[i].v.value


cdef inline double update_change_points(ChangePoints* points) noexcept nogil:
    """Return p(x), and set v(τ) ← (1 − α)·v(τ)·q̃_root(x | τ) / p(x)."""
    cdef Doubles sums = all_doubles(0), tops = all_doubles(0)
    cdef Py_ssize_t i
    for i in range(groups_for(points.used)):
        sums += points.groups[i].v.value * points.fits[i]
        tops = higher(tops, points.groups[i].likeliest.value * points.fits[i])
    cdef double p = sum_lanes(sums)
    cdef Doubles by_sum = all_doubles((1 - points.alpha) / p)
    cdef Doubles by_top = all_doubles((1 - points.alpha) / highest_lane(tops))
    for i in range(groups_for(points.used)):
        scale(&points.groups[i].v, points.fits[i] * by_sum)
        scale(&points.groups[i].likeliest, points.fits[i] * by_top)
    return p


cdef inline double heaviest(const ChangePoints* points, const Weight* first) noexcept nogil:
    """The τ with the most weight, where `first` is the first group's v or likeliest."""
    cdef Py_ssize_t stride = sizeof(Hypotheses) // sizeof(Doubles)
    return tau_of(points, index_of_highest(&first.value, groups_for(points.used), stride))
