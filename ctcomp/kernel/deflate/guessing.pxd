# Guesses each token as a writer of deflate would have chosen it. This is part of the format.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcmp, memset

from ctcomp.kernel.deflate.chains cimport (
    LONG, OF_LONG, OF_THREE, Chain, Hashing, clear, link, link_all, match_length, step_back,
)
from ctcomp.kernel.deflate.tokens cimport (
    LITERAL, LONGEST_MATCH, SHORTEST_MATCH, WINDOW, distance_of, highest_bit, length_of,
)

cdef enum:
    GREEDY  # takes each match at once, and links only some of its places
    LAZY  # gives a match up for a longer one at the next place
    WEIGHING  # libdeflate: looks `patience` places on, and counts the distance too

cdef enum:
    FAR = 4096  # for the shortest match; twice that if it is weighed
    SHALLOW = 8  # a search that is no deeper has no use for the long chain
    STRAYS = 64  # in the long chain: places that only hash alike
    FIRST_GLANCE = 4096
    FIRST_REVIEW = 10000

cdef struct Habits:  # ctcomp/transforms/gzip/writers.py explains them
    int style, hashing, hash_bits, reach, depth, enough, patience, good, shortest, linked, relinks

cdef struct Guesser:
    Habits habits
    const uint8_t* text
    int64_t size
    int64_t floor, stop  # of sources, and of matches
    int64_t held_at  # literals come up to this place, and then a match that has been found already
    uint32_t held
    int shortest
    int64_t block_start, review_at
    uint32_t literals[256]  # in the block
    Chain own, three, long


cdef inline void start_guesser(
    Guesser* guesser, Habits habits, const uint8_t* text, int64_t size
) noexcept nogil:
    """Its memory is zeros."""
    guesser.habits, guesser.text, guesser.size, guesser.held_at = habits, text, size, -1
    guesser.own.hashing, guesser.own.bits = <Hashing>habits.hashing, habits.hash_bits
    guesser.three.hashing, guesser.three.bits = OF_THREE, 15
    guesser.long.hashing, guesser.long.bits = OF_LONG, 15
    guesser.shortest = habits.shortest


cdef inline uint32_t longest_match(Guesser* guesser, int64_t at, int beaten, int depth) noexcept nogil:
    """The nearest of the longest among so many in the writer's chain, if it is longer than `beaten`; or 0."""
    cdef const uint8_t* text = guesser.text
    cdef Chain* own = &guesser.own
    cdef int longest = min(guesser.stop - at, <int64_t>LONGEST_MATCH)
    cdef int length, enough = min(guesser.habits.enough, longest), steps = depth + STRAYS
    cdef int64_t source, lowest = max(guesser.floor, at - guesser.habits.reach)
    cdef uint32_t best = 0
    if beaten >= longest:
        return 0
    if guesser.habits.style != GREEDY:
        link_all(own, text, at, guesser.size)
    if guesser.habits.style != GREEDY and depth > SHALLOW and longest >= LONG:
        # The same result, many times sooner: a place's rank tells whether the writer would have come to it.
        link_all(&guesser.long, text, at, guesser.size)
        source = step_back(&guesser.long, at)
        while source >= lowest and steps:
            if not memcmp(text + source, text + at, LONG):
                if <uint16_t>(own.ranks[<uint16_t>at] - own.ranks[<uint16_t>source]) > depth:
                    break
                if may_beat(text + source, text + at, beaten):
                    if (length := match_length(text + source, text + at, longest)) > beaten:
                        best, beaten = length << 16 | at - source, length
                        if length >= enough:
                            break
            source, steps = step_back(&guesser.long, source), steps - 1
        if beaten >= LONG - 1:
            return best
        enough = LONG - 1
    source = step_back(own, at)
    if guesser.habits.style != WEIGHING and source == lowest - 1 >= guesser.floor:
        lowest, depth = source, 1  # zlib reaches one further for the first
    while source >= lowest and depth:
        if may_beat(text + source, text + at, beaten):
            if (length := match_length(text + source, text + at, longest)) > beaten:
                best, beaten = length << 16 | at - source, length
                if length >= enough:
                    break
        source, depth = step_back(own, source), depth - 1
    return best


cdef inline bint may_beat(const uint8_t* source, const uint8_t* at, int beaten) noexcept nogil:
    return not memcmp(source + beaten - 1, at + beaten - 1, 2)


cdef inline uint32_t guess_lazily(Guesser* guesser, int64_t at) noexcept nogil:
    cdef const Habits* habits = &guesser.habits
    cdef uint32_t following, match = guesser.held
    if at != guesser.held_at:
        match = longest_match(guesser, at, habits.shortest - 1, habits.depth)
    cdef int length = length_of(match)
    if not match or length == SHORTEST_MATCH and distance_of(match) > FAR:
        return LITERAL
    if length < habits.patience:
        following = longest_match(guesser, at + 1, length, habits.depth >> 2 * (length >= habits.good))
        if following:
            guesser.held, guesser.held_at = following, at + 1
            return LITERAL
    return match


cdef inline uint32_t match_to_weigh(Guesser* guesser, int64_t at, int beaten, int depth) noexcept nogil:
    """The writer's chain is of four bytes, and it has one place for each three."""
    if guesser.stop - at < 5:
        return 0
    cdef uint32_t match = longest_match(guesser, at, max(beaten, SHORTEST_MATCH), depth)
    if match or beaten >= SHORTEST_MATCH:
        return match
    link_all(&guesser.three, guesser.text, at, guesser.size)
    cdef int64_t source = step_back(&guesser.three, at)
    if (
        source < max(guesser.floor, at - guesser.habits.reach)
        or memcmp(guesser.text + source, guesser.text + at, 3)
    ):
        return 0
    return SHORTEST_MATCH << 16 | at - source


cdef inline uint32_t guess_by_weighing(Guesser* guesser, int64_t at) noexcept nogil:
    cdef const Habits* habits = &guesser.habits
    cdef uint32_t later, match = guesser.held
    cdef int ahead, gain
    if at != guesser.held_at:
        if habits.patience and at >= guesser.review_at:
            choose_shortest(guesser)
            guesser.review_at += at - guesser.block_start
        match = match_to_weigh(guesser, at, guesser.shortest - 1, habits.depth)
        if (
            not match or length_of(match) == SHORTEST_MATCH
            and distance_of(match) > FAR << (habits.patience > 0)
        ):
            return LITERAL
    for ahead in range(1, 1 + habits.patience if length_of(match) < habits.enough else 0):
        if later := match_to_weigh(guesser, at + ahead, length_of(match) - 1, habits.depth >> ahead):
            gain = highest_bit(distance_of(match)) - highest_bit(distance_of(later))
            if gain + 4 * (length_of(later) - length_of(match)) > 4 * ahead - 2:
                guesser.held, guesser.held_at = later, at + ahead
                return LITERAL
    return match


cdef inline void choose_shortest(Guesser* guesser) noexcept nogil:
    """The fewer literals are in use, the cheaper they are, and the longer a match must be."""
    cdef int byte, used = 0, depth = guesser.habits.depth
    cdef uint32_t total = 0
    for byte in range(256):
        total += guesser.literals[byte]
    for byte in range(256):
        used += guesser.literals[byte] > total >> 10
    cdef int shortest = 3 + (used < 80) + (used < 45) + (used < 16) + (used < 10) + (used < 8) + (used < 6)
    guesser.shortest = min(shortest, 4 if depth < 5 else 5 if depth < 10 else 7 if depth < 16 else 9)


cdef inline uint32_t guess(Guesser* guesser, int64_t at) noexcept nogil:
    cdef uint32_t match
    if at < guesser.held_at:
        return LITERAL
    if guesser.habits.style == LAZY:
        return guess_lazily(guesser, at)
    if guesser.habits.style == WEIGHING:
        return guess_by_weighing(guesser, at)
    link(&guesser.own, guesser.text, at, at + 1)
    match = longest_match(guesser, at, guesser.habits.shortest - 1, guesser.habits.depth)
    return match if match else LITERAL


cdef inline void learn_token(Guesser* guesser, int64_t at, uint32_t token) noexcept nogil:
    cdef int length = length_of(token)
    if token == LITERAL:
        guesser.literals[guesser.text[at]] += 1
        return
    guesser.held_at = -1
    if guesser.habits.style == GREEDY:
        length = length if length <= guesser.habits.patience else min(guesser.habits.linked, length)
        link(&guesser.own, guesser.text, at + 1, at + length)


cdef inline void pass_over(Guesser* guesser, int64_t at, int64_t stop) noexcept nogil:
    """Text whose tokens are not known. A greedy writer's chain depends on them, so they are guessed."""
    cdef uint32_t token
    guesser.held_at, guesser.stop = -1, stop
    while at < stop and guesser.habits.style == GREEDY:
        token = guess(guesser, at)
        learn_token(guesser, at, token)
        at += length_of(token)


cdef inline void start_block(Guesser* guesser, int64_t at, int64_t stop, bint forgets) noexcept nogil:
    cdef int64_t place
    guesser.stop = stop
    if forgets:  # zlib never copies from the first place
        guesser.floor = at + (guesser.habits.style != WEIGHING)
    if forgets or guesser.held_at + length_of(guesser.held) > stop:
        guesser.held_at = -1
    if guesser.habits.style == WEIGHING:
        guesser.block_start, guesser.review_at = at, at + FIRST_REVIEW
        memset(guesser.literals, 0, sizeof(guesser.literals))
        for place in range(at, min(at + FIRST_GLANCE, stop)):
            guesser.literals[guesser.text[place]] = 1
        choose_shortest(guesser)
        memset(guesser.literals, 0, sizeof(guesser.literals))


cdef inline void after_flush(Guesser* guesser, int64_t at) noexcept nogil:
    """pigz starts anew there, with all of the window in its chain."""
    if guesser.habits.relinks:
        clear(&guesser.own)
        link(&guesser.own, guesser.text, max(at - WINDOW, 0), at)
