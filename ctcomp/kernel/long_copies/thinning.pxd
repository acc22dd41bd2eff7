# Gives copies back to the model where it would do clearly better: those with many changes, and short ones.
#
# The model hears all of a stretch's relatives at once, and a copy only one. After a copy, the model must also
# find its place again. So a copy loses bits, and is kept only if the time that it saves is worth them.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ctcomp.kernel.long_copies.text cimport WORD, Copy, count_places, first_places
from ctcomp.kernel.long_copies.viterbi cimport Viterbi, bases_at, misses

cdef enum:
    GIVEN_BACK, KEPT
    LONGEST_BRIDGE = 32  # novel bases between two copies, which cost the model no new start
    FARTHEST_TANDEM = 1 << 17

cdef struct Losses:  # in sixteenths of a bit
    int base  # what the model's time on one is worth
    int tandem_base  # likewise, if its source lies close by in its own stretch
    int miss
    int hole  # to the model, which never sees a run of N or of gaps, and so falls out of step there
    int copy
    int switch  # from copies to the model, or back


cdef inline int64_t loss_of(const Viterbi* state, Losses losses, Copy copy) noexcept nogil:
    cdef int64_t place = copy.start, missed = 0, runs = 0
    cdef uint64_t span, bases
    while place < copy.stop:
        span, bases = first_places(copy.stop - place), bases_at(state, place)
        missed += count_places(misses(state, copy.diagonal, place) & span)
        runs += count_places(bases << 2 & ~bases & span)
        place += WORD
    cdef bint is_tandem = -min(copy.start - state.start, <int64_t>FARTHEST_TANDEM) <= copy.diagonal < 0
    cdef int worth = losses.tandem_base if is_tandem else losses.base
    return losses.copy + losses.miss * missed - losses.hole * runs - worth * (copy.stop - copy.start)


cdef inline void thin(
    const Viterbi* state, Losses losses, const Copy* path, int64_t count, uint8_t* ways
) noexcept nogil:
    """`path` has the last copy first. `ways` gets the choice for each, GIVEN_BACK or KEPT."""
    cdef int64_t i, gap, place = state.start, given_back = 0, kept = 0, by_model, by_copy
    cdef int choice
    for i in range(count - 1, -1, -1):
        gap, place = path[i].start - place, path[i].stop
        by_model, by_copy = given_back + losses.switch, kept + 2 * losses.switch * (gap > LONGEST_BRIDGE)
        # A bit for each choice here: the best choice for the copy before.
        ways[i] = (kept + losses.switch < given_back) << GIVEN_BACK | (by_copy <= by_model) << KEPT
        given_back = min(given_back, kept + losses.switch)
        kept = min(by_model, by_copy) + loss_of(state, losses, path[i])
    choice = kept + losses.switch * (state.stop - place > LONGEST_BRIDGE) < given_back
    for i in range(count):
        ways[i], choice = choice, ways[i] >> choice & 1
