# Finds diagonals for the parse to try, and keeps the index up with it.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.index cimport K, STRIDE, WAYS, Index, enqueue, find
from ctcomp.kernel.long_copies.text cimport WORD, count_places, first_place, first_places, source_of, word_at
from ctcomp.kernel.long_copies.viterbi cimport NEVER, Best, Viterbi, bases_at, is_followed, misses, propose
from ctcomp.kernel.long_copies.window cimport PAGE

cdef enum:
    COPIED_SPARSITY = 8  # of the words that a copy covers without a miss, one in this is indexed
    SLIP_MISSES = 4  # so many in a word suggest an insertion or a deletion
    FARTHEST_SLIP = 16
    LIKENESSES_PER_WORD = 2

cdef struct Likeness:  # a letter of the block, and a page before the block that is like what surrounds it
    uint32_t letter
    uint32_t page

cdef struct Search:
    Index index
    int64_t indexed  # the place of the next k-mer to be indexed, or passed over
    int64_t last_miss
    int64_t block_start
    int glance  # in novel text that no earlier block can be like, one word in so many is looked up
    const uint8_t* novel_pages  # a flag for each page before the block


cdef inline void index_up_to(Search* search, const Viterbi* state, int word) noexcept nogil:
    """The index follows what is new: it needs few of the k-mers that a copy brings."""
    cdef int64_t place = state.start + WORD * word
    while search.indexed + K <= place:
        if search.last_miss >= search.indexed or hashed(search.indexed // WORD, 0) % COPIED_SPARSITY == 0:
            if not word_at(state.holes, search.indexed - state.holes_start) & first_places(K):
                enqueue(&search.index, state.text, search.indexed)
        search.indexed += STRIDE


cdef inline int add_likeness(
    const Search* search, Buffer likenesses, int64_t place, int64_t source
) except -1 nogil:
    if 0 <= source < search.block_start:
        (<Likeness*>likenesses.extend(sizeof(Likeness)))[0] = Likeness(
            place - search.block_start, source // PAGE
        )
    return 0


cdef inline bint fits(
    const Viterbi* state, int64_t diagonal, int64_t place, int count, int most_misses
) noexcept nogil:
    cdef uint64_t places = first_places(count)
    if -WORD < diagonal <= 0 or count_places(bases_at(state, place) & places) < count // 2:
        return False
    if count_places(misses(state, diagonal, place) & places) > most_misses:
        return False
    return not is_followed(state, diagonal)


cdef inline int look_up(
    Search* search, Viterbi* state, Buffer changes, Buffer likenesses, int64_t place, int word, bint novel
) except -1 nogil:
    cdef int64_t found[STRIDE * WAYS]
    cdef int64_t diagonal, source
    cdef int i, newest, count = find(&search.index, state.text, place, found)
    cdef int tries = state.costs.tries, unnoted = LIKENESSES_PER_WORD * novel
    while count and tries:
        newest = 0
        for i in range(1, count):
            if source_of(found[i], place) > source_of(found[newest], place):
                newest = i
        count -= 1
        diagonal, found[newest] = found[newest], found[count]
        source = source_of(diagonal, place + STRIDE)
        if unnoted and 0 <= source < search.block_start and search.novel_pages[source // PAGE]:
            add_likeness(search, likenesses, place, source)
            unnoted -= 1
        # These places are in every k-mer that was looked up.
        if fits(state, diagonal, place + STRIDE - 1, K - STRIDE + 1, 0):
            propose(state, changes, diagonal, word)
            tries -= 1
    return 0


cdef inline int find_lanes(
    Search* search, Viterbi* state, Buffer changes, Buffer likenesses, int word
) except -1 nogil:
    """Only where the best pattern misses. K-mers that span the miss find relatives that share it."""
    cdef int64_t shift, place = state.start + WORD * word
    cdef Best best = state.best[word]
    cdef bint copying = best.copy.cost <= best.novel.cost
    cdef uint64_t missed = misses(state, best.copy.diagonal, place) if copying else bases_at(state, place)
    if not missed:
        return 0
    search.last_miss = place + (WORD - 1 if missed & missed - 1 else first_place(missed))
    if not (copying or state.live or search.block_start) and word % search.glance:
        return 0
    if best.copy.cost < NEVER and place + 2 * WORD <= state.stop:
        if count_places(misses(state, best.copy.diagonal, place)) >= SLIP_MISSES:
            for shift in range(-FARTHEST_SLIP, FARTHEST_SLIP + 1):
                if fits(state, best.copy.diagonal + shift, place + WORD, WORD, 2):
                    propose(state, changes, best.copy.diagonal + shift, word)
    if copying:
        place += first_place(missed) - (K + STRIDE) // 2 + 1
    place = max(min(place, state.stop - K - STRIDE), state.start)
    if place + K + STRIDE <= state.stop:
        look_up(search, state, changes, likenesses, place, word, not copying)
    return 0
