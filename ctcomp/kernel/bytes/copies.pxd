# Copy intervals: each of 16 lanes follows an earlier stretch of the stream, and has a posterior v.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.byte_matching cimport CHECKED, differences
from ctcomp.kernel.estimate cimport Estimate, observe
from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.lanes cimport (
    Lanes, Mask, Quad, Words, above, above_signed, all_lanes, all_words, best_lane, choose, choose_words,
    count_ones, keep, keep_words, lowest_one, make_quad, mask_bits, only_lane, prefetch, same, total, word,
)

cdef extern from *:
    const float COPY_CHANGE "0.001f"  # the probability of moving to a given lane
    const float COPY_MISS "0.03f"  # the likelihood of a wrong byte, against 1 for a right one
    const float COPY_ENTRY "0.02f"  # a new lane's v, for each byte that it matches
    const float VOTE_PRIOR "0.02f"
    const float WEAK "0.625f"  # shares of the votes
    const float FIRM "0.875f"
    const float SOLID "0.96875f"
    const float COPY_MEMORY "500.0f"

cdef enum:
    SEEDS = 3
    SHORTEST = 3
    EIGHT_MISSES = 255
    RUN_GRADES = 16
    FINE_RUNS = 8  # shorter runs have a grade each
    RUNS_PER_GRADE = 4
    MISS_GRADES = 4
    FEW_MISSES = 2  # fewer get the best grade
    MISSES_PER_GRADE = 6
    CUT_OUTCOMES = 2 * 256
    CUT_GRADES = 4  # coarser grades, for the estimates by cut
    VOTE_GRADES = 4
    COPY_GRADES = RUN_GRADES * MISS_GRADES

cdef struct Copies:
    Lanes v  # 0 in an idle lane
    Words distances
    Words misses  # the latest in the lowest bit
    Words expected
    Lanes fitting  # v, in the lanes that fit the decisions so far
    Words bits  # that the lanes expect at this decision
    uint32_t* index
    uint32_t* buckets[SEEDS]
    uint32_t sources[SEEDS]
    int seeds
    int index_bits
    uint32_t guess  # the likeliest lane's byte
    int guess_grade
    int grade  # of the likeliest lane that fits the byte so far, or 0
    int bit  # which that lane expects
    Estimate* used[2]
    Estimate by_votes[COPY_GRADES * VOTE_GRADES]
    Estimate by_cut[CUT_GRADES * CUT_OUTCOMES]


cdef inline int grade_of(uint32_t misses) noexcept nogil:
    """How well a lane has done: its run of hits, then its misses. Never 0."""
    cdef int run = lowest_one(misses | <uint64_t>1 << CHECKED)
    run = run + 1 if run < FINE_RUNS else min(FINE_RUNS - 1 + run // RUNS_PER_GRADE, RUN_GRADES - 1)
    cdef int missed = (count_ones(misses) + MISSES_PER_GRADE - FEW_MISSES) // MISSES_PER_GRADE
    return run * MISS_GRADES + min(missed, MISS_GRADES - 1)


cdef inline void propose(Copies* copies, const uint8_t* text, uint32_t t, uint32_t source) noexcept nogil:
    """Give the least likely lane to a source, if it is new and matches."""
    if mask_bits(same(copies.distances, all_words(t - source))):
        return
    cdef uint32_t misses = differences(text + t, text + source, source)
    cdef int run = lowest_one(misses | <uint64_t>1 << CHECKED)
    if run < SHORTEST:
        return
    cdef Mask idlest = only_lane(best_lane(-copies.v))
    copies.v = choose(idlest, all_lanes(COPY_ENTRY * <float>run), copies.v)
    copies.distances = choose_words(idlest, all_words(t - source), copies.distances)
    copies.misses = choose_words(idlest, all_words(misses), copies.misses)
    copies.expected = choose_words(idlest, all_words(text[source]), copies.expected)


cdef inline void expect(Copies* copies, const uint8_t* text, uint32_t t) noexcept nogil:
    """Before each byte."""
    cdef uint32_t active = mask_bits(above(copies.v, all_lanes(0)))
    cdef int i
    copies.expected = all_words(0)
    while active:
        i = lowest_one(active)
        active &= active - 1
        (<uint32_t*>&copies.expected)[i] = text[t - word(&copies.distances, i)]
    i = best_lane(copies.v)
    copies.guess = word(&copies.expected, i)
    copies.guess_grade = grade_of(word(&copies.misses, i)) if word(&copies.distances, i) else 0


cdef inline void search(
    Copies* copies, const uint8_t* text, uint32_t t, uint64_t history, uint64_t older
) noexcept nogil:
    """Each fetch has a byte's time to arrive: a bucket is found, then read, and then its source is tried."""
    cdef uint32_t[SEEDS] seeds = [  # of 12, 5 and 3 bytes
        hashed(history, older << 32), hashed(history << 24, 1), hashed(history << 40, 2)
    ]
    cdef int i
    for i in range(copies.seeds):
        if copies.sources[i]:
            propose(copies, text, t, copies.sources[i] + 1)
        if t:
            copies.sources[i] = copies.buckets[i][0] if copies.buckets[i][0] < t else 0
            copies.buckets[i][0] = t
            prefetch(text + copies.sources[i])
        copies.buckets[i] = copies.index + (seeds[i] >> (32 - copies.index_bits))
        prefetch(copies.buckets[i])
    copies.fitting = copies.v


cdef inline Quad predict_copies(Copies* copies, uint32_t cut) noexcept nogil:
    """Probabilities of a one: by the lanes' votes, and by how lanes like the likeliest have done."""
    cdef Lanes fitting = copies.fitting
    if not mask_bits(above(fitting, all_lanes(0))):
        copies.grade = 0
        return make_quad(0.5, 0.5, 0.5, 0.5)
    cdef Mask for_one = above_signed(copies.expected, all_words(cut - 1))
    copies.bits = keep_words(for_one, all_words(1))
    cdef float ones = total(keep(for_one, fitting)), votes = total(fitting)
    cdef int leader = best_lane(fitting)
    cdef float share = (ones + VOTE_PRIOR) / (votes + <float>2 * VOTE_PRIOR)
    copies.bit = word(&copies.expected, leader) >= cut
    copies.grade = grade_of(word(&copies.misses, leader))
    cdef float support = share if copies.bit else <float>1 - share
    cdef int agreement = <int>(support > WEAK) + <int>(support > FIRM) + <int>(support > SOLID)
    copies.used[0] = copies.by_votes + copies.grade * VOTE_GRADES + agreement
    cdef int cut_grade = copies.grade * CUT_GRADES // COPY_GRADES
    copies.used[1] = copies.by_cut + cut_grade * CUT_OUTCOMES + 2 * cut + copies.bit
    cdef float sign = 2 * copies.bit - 1
    return make_quad(share - <float>0.5, sign * copies.used[0].lean, sign * copies.used[1].lean, 0) + 0.5


cdef inline void update_copies(Copies* copies, int bit) noexcept nogil:
    if copies.grade:
        copies.fitting = keep(same(copies.bits, all_words(bit)), copies.fitting)
        observe(copies.used[0], bit == copies.bit, COPY_MEMORY)
        observe(copies.used[1], bit == copies.bit, COPY_MEMORY)


cdef inline void follow_copies(Copies* copies, uint32_t byte) noexcept nogil:
    """After each byte: v ← v·q(x) / p(x), plus the probability of a change, in lanes that are not lost."""
    cdef Mask hit = same(copies.expected, all_words(byte))
    copies.misses = copies.misses << 1 | keep_words(~hit, all_words(1))
    cdef Mask lost = same(copies.misses & all_words(EIGHT_MISSES), all_words(EIGHT_MISSES))
    cdef Mask alive = above(copies.v, all_lanes(0)) & ~lost
    cdef Lanes joint = choose(hit, copies.v, copies.v * COPY_MISS)
    copies.v = keep(alive, joint / all_lanes(total(joint) + COPY_CHANGE) + COPY_CHANGE)
    copies.distances = keep_words(alive, copies.distances)
