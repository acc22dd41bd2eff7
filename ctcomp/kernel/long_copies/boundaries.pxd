# The parse changes course only between words. This moves each change point to its best base.

from libc.stdint cimport int64_t

from ctcomp.kernel.long_copies.text cimport WORD, Copy, within_reach
from ctcomp.kernel.long_copies.viterbi cimport Viterbi, bases_at, misses

cdef enum:
    REACH = 2 * WORD
    # At the end of a copy, a novel base costs its full two bits whatever θ is.
    HIT_GAIN = 2
    MISS_LOSS = 7


cdef inline int gain(const Viterbi* state, int64_t diagonal, int64_t place) noexcept nogil:
    """Of copying one base."""
    if misses(state, diagonal, place) & 1:
        return -MISS_LOSS
    return HIT_GAIN * (bases_at(state, place) & 1)


cdef inline int64_t best_end(
    const Viterbi* state, int64_t diagonal, int64_t inside, int64_t limit, int step
) noexcept nogil:
    """From a boundary within a copy towards a limit, forwards or backwards."""
    cdef int64_t best = inside
    cdef int total = 0, most = 0
    while inside != limit:
        total += gain(state, diagonal, inside - (step < 0))
        inside += step
        if total >= most:
            most, best = total, inside
    return best


cdef inline void settle_ends(const Viterbi* state, Copy* copy) noexcept nogil:
    cdef int64_t middle = (copy.start + copy.stop) // 2, inside
    if copy.start > state.start:
        inside = min(copy.start + WORD, middle)
        copy.start = best_end(state, copy.diagonal, inside, max(copy.start - REACH, state.start), -1)
    if copy.stop < state.stop:
        inside = max(copy.stop - REACH, middle)
        copy.stop = best_end(state, copy.diagonal, inside, min(copy.stop + REACH, state.stop), 1)
    copy[0] = within_reach(copy[0])


cdef inline void share_overlap(const Viterbi* state, Copy* earlier, Copy* later) noexcept nogil:
    cdef int64_t place, first = max(later.start, earlier.start), cut = first
    cdef int total = 0, most = 0
    if earlier.stop <= later.start:
        return
    for place in range(first, min(earlier.stop, later.stop)):
        total += gain(state, earlier.diagonal, place) - gain(state, later.diagonal, place)
        if total >= most:
            most, cut = total, place + 1
    earlier.stop = later.start = cut
