# Copy intervals: each lane follows an earlier stretch of either strand, and votes for its next base.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.dna.history cimport LOW_BITS, MARGIN, History, bases_from, matches, window_before
from ctcomp.kernel.dna.numerics cimport F, ONE, logarithm
from ctcomp.kernel.lanes cimport *

cdef enum:
    MOST_BANKS = 2
    READ_AHEAD = 8  # bases that each lane fetches at a time
    NO_BASE = 4

cdef extern from * nogil:
    const float FAST_RATE "0.125f"
    const float MID_RATE "0.03125f"
    const float SLOW_RATE "0.0078125f"
    const float PHASE_RATE "0.125f"

cdef struct Bank:
    Words offset  # the source's position less the present one; 0 in an idle lane
    Words ahead  # the source's next bases
    Words idle  # NO_BASE in an idle lane
    Words hits  # the last 16, as `matches` gives them
    Lanes fast  # hit averages
    Lanes mid
    Lanes slow
    Lanes in_phase[3]  # by codon position; the first is the next base's
    Lanes run
    Lanes v
    Lanes p_hit

cdef struct Copies:
    Bank banks[MOST_BANKS]
    Lanes votes[2]
    Lanes record
    float alpha
    bint any_live

cdef struct Proposal:
    uint32_t source
    uint64_t hits
    float mid
    float slow
    float v


cdef inline void copies_drop_all(Copies* copies, int banks) noexcept nogil:
    cdef int b
    for b in range(banks):
        retire(copies.banks + b, only_lane(16))
    copies.any_live = False


cdef inline void retire(Bank* bank, Mask kept) noexcept nogil:
    bank.offset = keep_words(kept, bank.offset)
    bank.idle = keep_words(~kept, all_words(NO_BASE))
    bank.fast = keep(kept, bank.fast)
    bank.mid = keep(kept, bank.mid)
    bank.slow = keep(kept, bank.slow)
    bank.v = keep(kept, bank.v)
    cdef int phase
    for phase in range(3):
        bank.in_phase[phase] = keep(kept, bank.in_phase[phase])


cdef inline bint followed(const Copies* copies, int banks, uint32_t offset) noexcept nogil:
    cdef uint32_t found = 0
    cdef int b
    for b in range(banks):
        found |= mask_bits(same(copies.banks[b].offset, all_words(offset)))
    return found != 0


cdef inline int recent_hits(uint64_t hits, int count) noexcept nogil:
    return count_ones(hits >> (64 - 2 * count))


cdef inline void admit(Copies* copies, int banks, const History* history, const Proposal* new) noexcept nogil:
    """Give the proposal the lane with the worst record, if its own is better."""
    cdef Bank* bank = copies.banks
    cdef Lanes weakness
    cdef float worst = -new.mid - new.slow
    cdef int b, place = -1
    for b in range(banks):
        weakness = -copies.banks[b].mid - copies.banks[b].slow
        if largest(weakness) > worst:
            worst = largest(weakness)
            bank = copies.banks + b
            place = best_lane(weakness)
    if place < 0:
        return
    cdef Mask here = only_lane(place)
    cdef float fast = F(0.0035) + F(0.0423) * recent_hits(new.hits, 4) + F(0.0327) * recent_hits(new.hits, 8) + F(0.0215) * recent_hits(new.hits, 16) + F(0.0065) * count_ones(new.hits)
    bank.offset = choose_words(here, all_words(new.source - history.now), bank.offset)
    bank.ahead = choose_words(here, all_words(bases_from(history, new.source)), bank.ahead)
    bank.idle = keep_words(~here, bank.idle)
    bank.hits = choose_words(here, all_words(new.hits >> 32), bank.hits)
    bank.fast = choose(here, all_lanes(fast), bank.fast)
    bank.mid = choose(here, all_lanes(new.mid), bank.mid)
    bank.slow = choose(here, all_lanes(new.slow), bank.slow)
    bank.v = choose(here, all_lanes(new.v), bank.v)
    bank.run = choose(here, all_lanes(leading_zeros(~new.hits & LOW_BITS | 1) >> 1), bank.run)
    for b in range(3):
        bank.in_phase[b] = choose(here, all_lanes(F(0.1) * count_ones(new.hits & (<uint64_t>0x0410410410410410ULL << 2 * b))), bank.in_phase[b])
    copies.any_live = True


cdef inline Words next_bases(const Bank* bank) noexcept nogil:
    return bank.ahead & 3 | bank.idle


cdef inline Lanes tally(Words said, Lanes a, Lanes b, Lanes c, Lanes d) noexcept nogil:
    """Four ballots: quarter j totals weight j over the lanes that say A, C, G and T."""
    cdef Lanes partial[4]
    cdef Mask says
    cdef int base
    for base in range(4):
        says = same(said, all_words(base))
        partial[base] = fold_quarters(keep(says, a), keep(says, b), keep(says, c), keep(says, d))
    return fold_within(partial[0], partial[1], partial[2], partial[3])


cdef inline void copies_predict(Copies* copies, int banks, bint full) noexcept nogil:
    cdef Bank* bank
    cdef Lanes odds, fast4, lead, votes, zero = all_lanes(0)
    cdef int b
    copies.votes[0] = copies.votes[1] = copies.record = zero
    if not copies.any_live:
        return
    for b in range(banks):
        bank = copies.banks + b
        bank.p_hit = F(0.02) + F(0.24375) * ((bank.fast + bank.slow) + (bank.mid + bank.mid))
        odds = larger(logarithm(F(3) * bank.p_hit / (ONE - bank.p_hit)), zero)
        fast4 = bank.fast * bank.fast * (bank.fast * bank.fast)
        lead = larger(bank.slow - F(0.25), zero)
        copies.votes[0] += tally(next_bases(bank), bank.v, odds, fast4 * fast4, odds * odds * (odds * odds) * F(0.02))
        copies.votes[1] += tally(next_bases(bank), bank.v * bank.in_phase[0], lead * lead * F(4), zero, zero)
        if full:
            copies.record += fold_within(
                fold_quarters(bank.v * bank.fast, keep(same(bank.hits & <uint32_t>(1 << 30), all_words(0)), bank.v), zero, zero),
                fold_quarters(bank.v * bank.mid, keep(same(bank.hits & <uint32_t>(1 << 28), all_words(0)), bank.v), zero, zero),
                fold_quarters(bank.v * bank.slow, keep(same(bank.hits & <uint32_t>(1 << 26), all_words(0)), bank.v), zero, zero),
                fold_quarters(bank.v, bank.v * bank.run, zero, zero),
            )


cdef inline void copies_update(Copies* copies, int banks, const History* history, int base) noexcept nogil:
    if not copies.any_live:
        return
    cdef Bank* bank
    cdef Mask right
    cdef Lanes hit, phased
    cdef float p = F(1e-20)
    cdef int b
    for b in range(banks):
        bank = copies.banks + b
        right = same(next_bases(bank), all_words(base))
        hit = keep(right, all_lanes(ONE))
        bank.fast += (hit - bank.fast) * FAST_RATE
        bank.mid += (hit - bank.mid) * MID_RATE
        bank.slow += (hit - bank.slow) * SLOW_RATE
        phased = bank.in_phase[0] + (hit - bank.in_phase[0]) * PHASE_RATE
        bank.in_phase[0] = bank.in_phase[1]
        bank.in_phase[1] = bank.in_phase[2]
        bank.in_phase[2] = phased
        bank.run = keep(right, bank.run + ONE)
        bank.hits = bank.hits >> 2 | keep_words(right, all_words(1 << 30))
        bank.ahead >>= 2
        bank.v *= choose(right, bank.p_hit, (ONE - bank.p_hit) * F(0.333333))
        p += total(bank.v)
    for b in range(banks):
        bank = copies.banks + b
        bank.v = keep(same(bank.idle, all_words(0)), bank.v * ((ONE - copies.alpha) / p) + (copies.alpha * F(0.0625) + F(1e-12)))
    if history.now % READ_AHEAD == 0:
        read_ahead(copies, banks, history)


cdef inline void read_ahead(Copies* copies, int banks, const History* history) noexcept nogil:
    cdef Bank* bank
    cdef Mask live
    cdef int b, i
    copies.any_live = False
    for b in range(banks):
        bank = copies.banks + b
        live = above(bank.mid + bank.slow, all_lanes(F(0.72)))
        live &= above_signed(all_words(history.size - MARGIN ^ <uint32_t>0x80000000U), bank.offset + history.now ^ <uint32_t>0x80000000U)
        retire(bank, live)
        copies.any_live |= mask_bits(live) != 0
        for i in range(16):
            (<uint32_t*>&bank.ahead)[i] = bases_from(history, history.now + word(&bank.offset, i))


cdef inline void realign(Copies* copies, int banks, const History* history) noexcept nogil:
    """A good copy that starts to miss has met an indel: try 8 shifts each way on the last 6 bases."""
    cdef Bank* bank
    cdef Proposal new
    cdef uint32_t ailing, fits, source
    cdef uint64_t there
    cdef Words shifted
    cdef int b, i, j
    for b in range(banks):
        bank = copies.banks + b
        ailing = mask_bits(above(bank.slow, all_lanes(0.5)) & above(bank.slow - F(0.2), bank.fast))
        while ailing:
            i = lowest_one(ailing)
            ailing &= ailing - 1
            source = history.now + word(&bank.offset, i)
            if source < 64 or -word(&bank.offset, i) < 16:
                continue
            there = bases_from(history, source - 14)
            shifted = choose_words(above_signed(LANE_NUMBERS, all_words(7)), all_words(there), all_words(there >> 18)) >> (14 - (LANE_NUMBERS & 7) * 2)
            fits = mask_bits(same(shifted & 0xfff, all_words(history.window >> 52)))
            if not fits:
                continue
            j = lowest_one(fits)
            new.source = source + 8 - j - (j > 7)
            if followed(copies, banks, new.source - history.now):
                continue
            new.hits = matches(window_before(history, new.source), history.window) | <uint64_t>word(&bank.hits, i) << 12
            new.mid = (lane(&bank.mid, i) + lane(&bank.slow, i)) / 2
            new.slow = lane(&bank.slow, i) * F(0.97)
            new.v = 0.08
            admit(copies, banks, history, &new)
