# The likeliest change pattern of a stretch of text, a word at a time.
#
# A lane follows one diagonal, and knows the cheapest pattern that ends on it. One more state is "novel".
# Costs are in sixteenths of a bit, and are the encoder's alone.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport llabs

from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.text cimport (
    NO_COPY, WORD, copied, count_places, first_places, nonzero_places, source_of, word_at,
)

cdef enum:
    LANES = 16
    NEVER = 1 << 29
    NO_CHANGE = -1
    SHIFT_NEARBY = 64  # a diagonal so close to the last is an insertion or a deletion
    RETURN_NEARBY = 2048  # likewise, with novel bases in between

cdef struct Costs:
    int novel  # θ, for a base
    int miss
    int shift  # from a copy to one nearby
    int jump  # from a copy to any other
    int enter  # from novel bases to a far copy
    int resume  # from novel bases to near the last copy
    int leave
    int slack  # a lane is given up once it is so much dearer than starting anew
    int effort  # words that new lanes may look back, for each word of text
    int tries  # new lanes for each look into the index

cdef struct Change:  # a change point, and what follows it
    int64_t diagonal
    int32_t word
    int32_t before

cdef struct Lane:
    int64_t diagonal  # in the novel state, that of the last copy
    int32_t change
    int32_t cost

cdef struct Best:  # the cheapest patterns for the words before one
    Lane copy
    Lane novel

cdef struct Viterbi:
    Costs costs
    const uint64_t* text
    const uint64_t* holes
    int64_t holes_start
    int64_t start  # of the stretch
    int64_t stop
    Best* best  # for each word
    Lane lanes[LANES]
    int live
    int64_t credit  # for looking back, so that no text takes more than linear time


cdef inline uint64_t bases_at(const Viterbi* state, int64_t place) noexcept nogil:
    """The places of the word that count: no holes, and none past the stretch."""
    return ~word_at(state.holes, place - state.holes_start) & first_places(state.stop - place)


cdef inline uint64_t differing(const Viterbi* state, int64_t diagonal, int64_t place) noexcept nogil:
    cdef int64_t source = source_of(diagonal, place)
    if not -WORD < source < place:
        return nonzero_places(<uint64_t>-1)
    return nonzero_places(word_at(state.text, place) ^ copied(state.text, diagonal, place))


cdef inline uint64_t misses(const Viterbi* state, int64_t diagonal, int64_t place) noexcept nogil:
    cdef uint64_t found = differing(state, diagonal, place) if place < state.stop else 0
    return found & bases_at(state, place) if found else 0


cdef inline int miss_cost(const Viterbi* state, int64_t diagonal, int64_t place) noexcept nogil:
    return state.costs.miss * count_places(misses(state, diagonal, place))


cdef inline int32_t add_change(Buffer changes, int64_t diagonal, int word, int32_t before) except -2 nogil:
    (<Change*>changes.extend(sizeof(Change)))[0] = Change(diagonal, word, before)
    return changes.size // sizeof(Change) - 1


cdef inline Lane after_copy(const Viterbi* state, int64_t diagonal, Lane last) noexcept nogil:
    cdef int toll = state.costs.shift if llabs(diagonal - last.diagonal) <= SHIFT_NEARBY else state.costs.jump
    return Lane(diagonal, last.change, last.cost + toll)


cdef inline Lane entry(const Viterbi* state, int64_t diagonal, int word) noexcept nogil:
    """The cheapest way onto a diagonal at this word. Its `change` is the one before."""
    cdef Lane novel = state.best[word].novel, other = after_copy(state, diagonal, state.best[word].copy)
    cdef bint near = novel.diagonal != NO_COPY and llabs(diagonal - novel.diagonal) <= RETURN_NEARBY
    cdef int toll = state.costs.resume if near else state.costs.enter
    cdef Lane lane = Lane(diagonal, novel.change, novel.cost + toll)
    if other.cost < lane.cost:
        lane = other
    # The word in which a change falls suits neither diagonal, so it may be passed at the cost of a miss.
    if word and state.best[word - 1].copy.diagonal != diagonal:
        other = after_copy(state, diagonal, state.best[word - 1].copy)
        other.cost += state.costs.miss
        if other.cost < lane.cost:
            lane = other
    return lane


cdef inline int least_cost(const Viterbi* state, int word) noexcept nogil:
    return min(state.best[word].copy.cost, state.best[word].novel.cost)


cdef inline int look_back(Viterbi* state, Lane* lane, int word) noexcept nogil:
    """Find a new lane's best start, which is returned. Of equal ones the earliest serves."""
    cdef int start = word, missed = 0, more
    cdef Lane earlier
    while word and state.credit > 0:
        word -= 1
        state.credit -= 1
        more = miss_cost(state, lane.diagonal, state.start + WORD * word)
        missed += more
        if more and least_cost(state, word) + state.costs.shift + missed > lane.cost + state.costs.slack:
            break
        # Where the best cost stands still, one start is as good as the next.
        if word < 2 or least_cost(state, word - 2) != least_cost(state, word + 1):
            earlier = entry(state, lane.diagonal, word)
            if earlier.cost + missed <= lane.cost:
                lane.change, lane.cost, start = earlier.change, earlier.cost + missed, word
    return start


cdef inline int outlook(const Viterbi* state, Lane lane, int64_t place) noexcept nogil:
    return lane.cost + miss_cost(state, lane.diagonal, place) + miss_cost(state, lane.diagonal, place + WORD)


cdef inline bint is_followed(const Viterbi* state, int64_t diagonal) noexcept nogil:
    cdef int i
    for i in range(state.live):
        if state.lanes[i].diagonal == diagonal:
            return True
    return False


cdef inline int propose(Viterbi* state, Buffer changes, int64_t diagonal, int word) except -1 nogil:
    """Give it a free lane, or that with the worst outlook if its own is better."""
    cdef int64_t place = state.start + WORD * word
    cdef Lane lane = entry(state, diagonal, word)
    cdef int i, cost, worst, slot = state.live, start = look_back(state, &lane, word)
    if state.live < LANES:
        state.live += 1
    else:
        worst = outlook(state, lane, place)
        for i in range(LANES):
            cost = outlook(state, state.lanes[i], place)
            if cost > worst:
                worst, slot = cost, i
    if slot < LANES:
        state.lanes[slot] = Lane(diagonal, add_change(changes, diagonal, start, lane.change), lane.cost)
    return 0


cdef inline int advance(Viterbi* state, Buffer changes, int word) except -1 nogil:
    cdef int64_t place = state.start + WORD * word
    cdef uint64_t bases = bases_at(state, place), missed
    cdef Best best = state.best[word]
    cdef Lane anew
    cdef Lane* lane
    cdef int i = 0, cheapest_entry = least_cost(state, max(word - 1, 0)) + state.costs.shift
    if best.copy.cost + state.costs.leave < best.novel.cost:
        best.novel = Lane(
            best.copy.diagonal, add_change(changes, NO_COPY, word, best.copy.change),
            best.copy.cost + state.costs.leave,
        )
    best.novel.cost += state.costs.novel * count_places(bases)
    best.copy.cost = NEVER
    while i < state.live:
        lane = &state.lanes[i]
        if lane.cost > cheapest_entry:
            anew = entry(state, lane.diagonal, word)
            if lane.cost > anew.cost + state.costs.slack:
                state.live -= 1
                lane[0] = state.lanes[state.live]
                continue
            if anew.cost < lane.cost:
                lane.change, lane.cost = add_change(changes, lane.diagonal, word, anew.change), anew.cost
        missed = differing(state, lane.diagonal, place) & bases
        if missed:
            lane.cost += state.costs.miss * count_places(missed)
        if lane.cost < best.copy.cost:
            best.copy = lane[0]
        i += 1
    state.best[word + 1] = best
    state.credit += state.costs.effort
    return 0
