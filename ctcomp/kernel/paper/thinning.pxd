# Which τ makes way for a new one.
#
# Not the least likely: a true change point sinks while its tree learns, and rises only later. Instead the
# two neighbours that stand closest for their age become one, which keeps the ages spread geometrically.
# The further a τ has sunk, the more room it is asked to keep. The likelier of the two stays, and takes
# over the other's v.

from ctcomp.kernel.paper.change_points cimport ChangePoints, Hypotheses, group_of, tau_of
from ctcomp.kernel.paper.doubles cimport (
    LANES,
    Doubles,
    all_doubles,
    groups_for,
    index_of_highest,
    is_below,
    lanes,
    pick,
)
from ctcomp.kernel.paper.weight cimport absorb, bits_sunk, outweighs

cdef enum:
    NOBODY = -1
    EXTRA_AGE = 16  # without it the last few symbols, whose trees hardly differ, take a slot each
    EXTRA_BITS = 8  # the larger, the less v counts against the spread of ages

cdef struct Neighbours:
    Py_ssize_t elder
    Py_ssize_t junior

cdef struct Thinning:
    Neighbours* neighbours  # the slots, linked in order of τ
    Py_ssize_t youngest
    Doubles* gaps  # from each slot's τ back to its elder's; 0 if it has none
    Doubles* crowding


cdef inline void link(
    Thinning* thinning, const ChangePoints* points, Py_ssize_t elder, Py_ssize_t junior
) noexcept nogil:
    if elder != NOBODY:
        thinning.neighbours[elder].junior = junior
    if junior == NOBODY:
        thinning.youngest = elder
    else:
        thinning.neighbours[junior].elder = elder
        lanes(thinning.gaps)[junior] = tau_of(points, junior) - tau_of(points, elder) if elder >= 0 else 0


cdef inline void enlist(Thinning* thinning, const ChangePoints* points, Py_ssize_t slot) noexcept nogil:
    link(thinning, points, thinning.youngest, slot)
    link(thinning, points, slot, NOBODY)


cdef inline Py_ssize_t free_slot(Thinning* thinning, ChangePoints* points, Py_ssize_t t) noexcept nogil:
    """Merge two of the slots, of which there must be at least two, and return the one left over."""
    cdef Doubles zero = all_doubles(0), age, sunk, gap
    cdef Py_ssize_t i, groups = groups_for(points.used)
    for i in range(groups):
        age = all_doubles(t + EXTRA_AGE) - points.groups[i].tau
        sunk = bits_sunk(&points.groups[i].v) + all_doubles(EXTRA_BITS)
        gap = thinning.gaps[i]
        thinning.crowding[i] = pick(is_below(zero, gap), age * sunk / gap, zero)
    cdef size_t junior = index_of_highest(thinning.crowding, groups, 1)
    cdef size_t elder = thinning.neighbours[junior].elder

    cdef Hypotheses* young = group_of(points, junior)
    cdef Hypotheses* old = group_of(points, elder)
    cdef bint junior_stays = outweighs(&young.likeliest, junior % LANES, &old.likeliest, elder % LANES)
    cdef size_t kept = junior if junior_stays else elder
    cdef size_t dropped = junior + elder - kept
    absorb(&group_of(points, kept).v, kept % LANES, &group_of(points, dropped).v, dropped % LANES)
    link(thinning, points, thinning.neighbours[dropped].elder, thinning.neighbours[dropped].junior)
    return dropped
