# Where copy intervals come from, beside the index of seeds: repeats close by, and copies that slipped.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.dna.copies cimport READ_AHEAD, Bank, Copies, Proposal, admit, followed
from ctcomp.kernel.dna.history cimport (
    MARGIN, History, bases_from, last_bases, matches, recent_matches, window_before,
)
from ctcomp.kernel.dna.numerics cimport HALF
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Words, above, above_signed, all_lanes, all_words, choose_words, count_ones, lane,
    lowest_one, mask_bits, same, word,
)

cdef enum:
    WINDOW = 32
    RANDOM_MATCHES = 12  # so many of a window's bases may agree with no kinship
    LEAST_SEEDED_SCORE = 21
    LEAST_NEARBY_SCORE = 33
    FARTHEST_SHIFT = 8
    REALIGNED_BASES = 5
    OLD_HITS_SHIFT = 14  # where a lane's 16 hits go among the 32 of the new one

cdef extern from *:
    # What a new lane's averages would be, from the hits in the last half window, window, and the one before.
    const float MID_OF_HALF "0.0099f"
    const float MID_OF_NEAR "0.015f"
    const float MID_OF_FAR "0.0113f"
    const float SLOW_AT_LEAST "0.05f"
    const float SLOW_OF_BOTH "0.0125f"
    const float NEW_V "0.02f"
    const float AILING_SLOW "0.36f"  # a lane is realigned if its slow average is above this,
    const float AILING_DROP "0.03f"  # and its fast one so much below that
    const float REALIGNED_SLOW "1.02f"
    const float REALIGNED_V "0.08f"

cdef struct Nearby:
    uint32_t* last_seen  # by context
    int order


cdef inline int far_matches(const History* history, uint32_t source) noexcept nogil:
    cdef uint64_t earlier = window_before(history, history.now - WINDOW)
    return count_ones(matches(window_before(history, source - WINDOW), earlier))


cdef inline void propose(
    Copies* copies, int banks, const History* history, uint32_t source, uint64_t hits, int far
) noexcept nogil:
    cdef float half = recent_matches(hits, WINDOW // 2), near = count_ones(hits)
    cdef float mid = MID_OF_HALF * half + MID_OF_NEAR * near + MID_OF_FAR * <float>far
    cdef Proposal new = Proposal(source, hits, mid, SLOW_AT_LEAST + SLOW_OF_BOTH * (near + <float>far), NEW_V)
    admit(copies, banks, history, &new)


cdef inline void try_seeded(
    Copies* copies, int banks, const History* history, uint32_t offset
) noexcept nogil:
    cdef uint32_t source = history.now + offset
    cdef uint64_t hits = matches(window_before(history, source), history.window)
    cdef int far = far_matches(history, source)
    if count_ones(hits) + max(far - RANDOM_MATCHES, 0) // 2 >= LEAST_SEEDED_SCORE:
        if not followed(copies, banks, offset):
            propose(copies, banks, history, source, hits, far)


cdef inline void try_nearby(Nearby* nearby, Copies* copies, int banks, const History* history) noexcept nogil:
    """The last place with the same few bases. It finds tandem repeats too short or diverged for a seed."""
    cdef uint32_t* last_seen = nearby.last_seen + last_bases(history.context, nearby.order)
    cdef uint32_t distance = history.now - max(last_seen[0], <uint32_t>MARGIN - 1)
    last_seen[0] = history.now
    cdef uint64_t hits = matches(window_before(history, history.now - distance), history.window)
    if count_ones(hits) + recent_matches(hits, WINDOW // 2) < LEAST_NEARBY_SCORE:
        return
    if distance < READ_AHEAD:
        distance *= (READ_AHEAD - 1 + distance) // distance
    cdef uint32_t source = history.now - distance
    if not followed(copies, banks, -distance):
        propose(copies, banks, history, source, hits, far_matches(history, source))


cdef inline int fitting_shift(const History* history, uint32_t source) noexcept nogil:
    """A shift of the source, from 8 on to 8 back, under which the last few bases match; or 0."""
    cdef uint64_t there = bases_from(history, source - FARTHEST_SHIFT - REALIGNED_BASES)
    cdef Words halves = choose_words(
        above_signed(LANE_NUMBERS, all_words(FARTHEST_SHIFT - 1)),
        all_words(there),
        all_words(there >> 2 * (FARTHEST_SHIFT + 1)),
    )
    cdef Words shifted = halves >> (~LANE_NUMBERS & 7) * 2 & (1 << 2 * REALIGNED_BASES) - 1
    cdef uint32_t fits = mask_bits(same(shifted, all_words(history.window >> 2 * (WINDOW - REALIGNED_BASES))))
    if not fits:
        return 0
    return FARTHEST_SHIFT - lowest_one(fits) - (lowest_one(fits) >= FARTHEST_SHIFT)


cdef inline void realign(Copies* copies, int banks, const History* history) noexcept nogil:
    """A good copy that starts to miss has probably met an insertion or a deletion."""
    cdef Bank* bank
    cdef Proposal new
    cdef uint32_t ailing, offset
    cdef int b, i, shift
    for b in range(banks):
        bank = copies.banks + b
        ailing = mask_bits(above(bank.slow, all_lanes(AILING_SLOW)))
        ailing &= mask_bits(above(bank.slow - AILING_DROP, bank.fast))
        while ailing:
            i = lowest_one(ailing)
            ailing &= ailing - 1
            offset = word(&bank.offset, i)
            if history.now + offset < 2 * WINDOW or -offset < READ_AHEAD + FARTHEST_SHIFT:
                continue
            shift = fitting_shift(history, history.now + offset)
            if followed(copies, banks, offset + shift):  # as a shift of 0 always is
                continue
            new.source = history.now + offset + shift
            # Before the slip, the old alignment was the right one.
            new.hits = matches(window_before(history, new.source), history.window)
            new.hits |= <uint64_t>word(&bank.hits, i) << OLD_HITS_SHIFT
            new.mid = (lane(&bank.mid, i) + lane(&bank.slow, i)) * HALF
            new.slow = lane(&bank.slow, i) * REALIGNED_SLOW
            new.v = REALIGNED_V
            admit(copies, banks, history, &new)
