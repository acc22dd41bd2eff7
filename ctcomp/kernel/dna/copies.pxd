# Copy intervals: each lane follows an earlier stretch of either strand, and votes for its next base.
# The lanes have a posterior v with the paper's update, and a change point moves to any of them.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.dna.history cimport LOW_BITS, MARGIN, History, bases_from, recent_matches
from ctcomp.kernel.dna.numerics cimport NEGLIGIBLE, ONE, SIXTEENTH, THIRD
from ctcomp.kernel.lanes cimport (
    Lanes, Mask, Quad, Words, above, above_signed, add_quarters, all_lanes, all_quad, all_words, best_lane,
    choose, choose_words, fold_quarters, fold_within, keep, keep_words, larger, largest, leading_zeros,
    mask_bits, only_lane, same, smaller, times, total, word,
)

cdef enum:
    MOST_BANKS = 2
    READ_AHEAD = 8  # the bases that a lane fetches at a time, and so the nearest that a source can be
    NO_BASE = 4
    TANDEM_DISTANCE = 200

cdef extern from *:
    const uint32_t SIGN_BIT "0x80000000U"
    const float FAST_RATE "0.125f"
    const float MID_RATE "0.03125f"
    const float SLOW_RATE "0.0078125f"
    # The probability of a hit is a blend of the three averages.
    const float LEAST_HIT "0.02f"
    const float MOST_HIT "0.995f"
    const float FAST_SHARE "0.25f"
    const float SLOW_SHARE "0.25f"
    const float LEAST_RECORD "0.72f"  # a lane whose mid and slow averages sum to less is given up
    const float LONG_RUN "16.f"
    # What the fast average would be, from the hits among the last 4, 8 and 16 bases.
    const float FAST_OF_4 "0.0423f"
    const float FAST_OF_8 "0.0327f"
    const float FAST_OF_16 "0.0345f"

cdef struct Bank:
    Words offset  # the source's position less the present one; 0 in an idle lane
    Words ahead  # the source's next bases
    Words idle  # NO_BASE in an idle lane, so that it votes for none
    Words hits  # the last 16, as `matches` gives them
    Lanes fast  # hit averages
    Lanes mid
    Lanes slow
    Lanes run  # hits since the last miss
    Lanes p_hit
    Lanes v

cdef struct Copies:
    Bank banks[MOST_BANKS]
    Lanes votes  # four ballots of four bases
    Quad record  # averages under v: mid, slow, a miss just now, a source close by
    float alpha
    bint any_live

cdef struct Proposal:
    uint32_t source
    uint64_t hits  # of the last 32 bases
    float mid
    float slow
    float v


cdef inline void retire(Bank* bank, Mask kept) noexcept nogil:
    bank.offset = keep_words(kept, bank.offset)
    bank.idle = keep_words(~kept, all_words(NO_BASE))
    bank.fast = keep(kept, bank.fast)
    bank.mid = keep(kept, bank.mid)
    bank.slow = keep(kept, bank.slow)
    bank.v = keep(kept, bank.v)


cdef inline void retire_all(Copies* copies, int banks) noexcept nogil:
    cdef int b
    for b in range(banks):
        retire(copies.banks + b, only_lane(0) & ~only_lane(0))
    copies.any_live = False


cdef inline bint followed(const Copies* copies, int banks, uint32_t offset) noexcept nogil:
    cdef uint32_t found = 0
    cdef int b
    for b in range(banks):
        found |= mask_bits(same(copies.banks[b].offset, all_words(offset)))
    return found != 0


cdef inline void admit(Copies* copies, int banks, const History* history, const Proposal* new) noexcept nogil:
    """Give the proposal the lane with the worst record, if its own is better."""
    cdef Bank* bank = NULL
    cdef Lanes weakness
    cdef float worst = -new.mid - new.slow
    cdef int b, place = 0
    for b in range(banks):
        weakness = -copies.banks[b].mid - copies.banks[b].slow
        if largest(weakness) > worst:
            worst, bank, place = largest(weakness), copies.banks + b, best_lane(weakness)
    if bank == NULL:
        return
    cdef Mask here = only_lane(place)
    cdef float fast = FAST_OF_4 * <float>recent_matches(new.hits, 4)
    fast += FAST_OF_8 * <float>recent_matches(new.hits, 8) + FAST_OF_16 * <float>recent_matches(new.hits, 16)
    bank.offset = choose_words(here, all_words(new.source - history.now), bank.offset)
    bank.ahead = choose_words(here, all_words(bases_from(history, new.source)), bank.ahead)
    bank.idle = keep_words(~here, bank.idle)
    bank.hits = choose_words(here, all_words(new.hits >> 32), bank.hits)
    bank.fast = choose(here, all_lanes(min(fast, ONE)), bank.fast)
    bank.mid = choose(here, all_lanes(min(new.mid, ONE)), bank.mid)
    bank.slow = choose(here, all_lanes(min(new.slow, ONE)), bank.slow)
    bank.run = choose(here, all_lanes(leading_zeros(~new.hits & LOW_BITS | 1) >> 1), bank.run)
    bank.v = choose(here, all_lanes(new.v), bank.v)
    copies.any_live = True


cdef inline Mask votes_for(const Bank* bank, int base) noexcept nogil:
    return same(bank.ahead & 3 | bank.idle, all_words(base))


cdef inline Lanes eighth_power(Lanes x) noexcept nogil:
    x *= x
    x *= x
    return x * x


cdef inline Lanes tally(const Bank* bank) noexcept nogil:
    """The first ballot is Σ v·p(a), less what every base gets alike. The others trust hits in other ways."""
    cdef Lanes sure = bank.v * larger(bank.p_hit - (ONE - bank.p_hit) * THIRD, all_lanes(0))
    cdef Lanes lately = eighth_power(bank.fast)
    cdef Lanes overall = eighth_power(bank.p_hit)
    cdef Lanes unbroken = bank.v * bank.run * (ONE / LONG_RUN)
    cdef Lanes sums[4]
    cdef Mask says
    cdef int base
    for base in range(4):
        says = votes_for(bank, base)
        sums[base] = fold_quarters(
            keep(says, sure), keep(says, lately), keep(says, overall), keep(says, unbroken)
        )
    return fold_within(sums[0], sums[1], sums[2], sums[3])


cdef inline Quad record_of(const Bank* bank) noexcept nogil:
    cdef Mask missed = same(bank.hits >> 30, all_words(0))
    cdef Mask tandem = above_signed(bank.offset ^ SIGN_BIT, all_words(-TANDEM_DISTANCE ^ SIGN_BIT))
    cdef Lanes mid = bank.mid + bank.mid - ONE, slow = bank.slow + bank.slow - ONE
    return add_quarters(fold_within(bank.v * mid, bank.v * slow, keep(missed, bank.v), keep(tandem, bank.v)))


cdef inline void copies_predict(Copies* copies, int banks) noexcept nogil:
    cdef Bank* bank
    cdef Lanes blend
    cdef int b
    if not copies.any_live:
        copies.votes, copies.record = all_lanes(0), all_quad(0)
        return
    for b in range(banks):
        bank = copies.banks + b
        blend = bank.fast * FAST_SHARE + bank.slow * SLOW_SHARE + bank.mid * (ONE - FAST_SHARE - SLOW_SHARE)
        bank.p_hit = LEAST_HIT + (MOST_HIT - LEAST_HIT) * blend
        if b:
            copies.votes += tally(bank)
            copies.record += record_of(bank)
        else:
            copies.votes, copies.record = tally(bank), record_of(bank)


cdef inline void copies_update(Copies* copies, int banks, const History* history, int base) noexcept nogil:
    """`history` already holds the base."""
    if not copies.any_live:
        return
    cdef Bank* bank
    cdef Mask right
    cdef Lanes hit
    cdef float p = NEGLIGIBLE
    cdef int b
    for b in range(banks):
        bank = copies.banks + b
        right = votes_for(bank, base)
        hit = keep(right, all_lanes(ONE))
        bank.fast += (hit - bank.fast) * FAST_RATE
        bank.mid += (hit - bank.mid) * MID_RATE
        bank.slow += (hit - bank.slow) * SLOW_RATE
        bank.run = keep(right, smaller(bank.run + ONE, all_lanes(LONG_RUN)))
        bank.hits = bank.hits >> 2 | keep_words(right, all_words(1 << 30))
        bank.ahead >>= 2
        bank.v *= choose(right, bank.p_hit, (ONE - bank.p_hit) * THIRD)
        p += total(bank.v)
    for b in range(banks):
        bank = copies.banks + b
        bank.v = times(bank.v, (ONE - copies.alpha) / p) + all_lanes(copies.alpha * SIXTEENTH + NEGLIGIBLE)
        bank.v = keep(same(bank.idle, all_words(0)), bank.v)
    if history.now % READ_AHEAD == 0:
        read_ahead(copies, banks, history)


cdef inline void read_ahead(Copies* copies, int banks, const History* history) noexcept nogil:
    """Give up the lanes that do badly or have run out of text, and fetch the next bases of the others."""
    cdef Words end = all_words(history.size - MARGIN ^ SIGN_BIT)
    cdef Bank* bank
    cdef Mask live
    cdef int b, i
    copies.any_live = False
    for b in range(banks):
        bank = copies.banks + b
        live = above(bank.mid + bank.slow, all_lanes(LEAST_RECORD))
        live &= above_signed(end, bank.offset + all_words(history.now) ^ SIGN_BIT)
        retire(bank, live)
        copies.any_live |= mask_bits(live) != 0
        for i in range(16):
            (<uint32_t*>&bank.ahead)[i] = bases_from(history, history.now + word(&bank.offset, i))
