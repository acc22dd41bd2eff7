# What predicts a residue: the ones before it, and those that the copy intervals expect.

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.bytes.arithmetic cimport LANES
from ctcomp.kernel.lanes cimport (
    Lanes, Words, all_lanes, all_words, best_lane, choose, count_ones, keep, lane, lowest_one, mask_bits,
    only_lane, same, word,
)
from ctcomp.kernel.letters.homologs cimport Homologs, active_lanes
from ctcomp.kernel.letters.softmax cimport Softmax, add_rows, only_letter

cdef extern from *:
    const float BONUS_RATE "0.002f"
    const float YOUNG_BONUS_RATE "3.0f"
    const float BONUS_YOUTH "10.0f"
    const float TASTE_RATE "0.03f"
    const float TASTE_LEARNING "0.002f"

cdef enum:
    RESIDUE_PLANES = 2
    RESIDUE_ROWS = 6
    ROW_BITS = 11
    RANKS = 3
    BONUSES = 4 * 4 * 16 * 8 * 4

cdef struct Bonus:
    float log
    float visits

cdef struct Votes:
    Lanes taste[RESIDUE_PLANES]  # each residue's recent share
    Lanes taste_weights[RESIDUE_PLANES]
    Bonus bonuses[BONUSES]
    Bonus* used[LANES]
    uint8_t letters[LANES]
    int count


cdef inline void predict_residue(
    Votes* votes, Softmax* softmax, Homologs* homologs, const uint8_t* text, uint32_t t, uint32_t position
) noexcept nogil:
    cdef uint32_t active = active_lanes(homologs), letter, misses, seen = 0, repeats, grade
    cdef uint32_t last = softmax.letters[homologs.residues & 255], second = softmax.letters[homologs.residues >> 8 & 255]
    cdef uint32_t[RANKS] leaders
    cdef Lanes v = homologs.v
    cdef Lanes[RESIDUE_PLANES] logs
    cdef int i, rank, plane
    cdef uint8_t[32] times
    for i in range(32):
        times[i] = 0
    for rank in range(RANKS):
        softmax.rows[3 + rank] = (3 + rank) << ROW_BITS
        leaders[rank] = 0
    for plane in range(RESIDUE_PLANES):
        logs[plane] = votes.taste[plane] * votes.taste_weights[plane]
    votes.count = count_ones(active)
    for rank in range(votes.count):
        i = best_lane(v)
        v = choose(only_lane(i), all_lanes(0), v)
        (<uint32_t*>&homologs.expected)[i] = text[t - word(&homologs.distances, i)]
        letter = votes.letters[rank] = softmax.letters[word(&homologs.expected, i)]
        misses = word(&homologs.misses, i)
        grade = min(<int>(lane(&homologs.identity, i) * <float>16), 15)
        repeats = min(times[letter], 3)
        times[letter] += 1
        votes.used[rank] = votes.bonuses + (((min(rank, 3) * 4 + repeats) * 16 + grade) * 8 + (misses & 3) ) * 4 + min(count_ones(misses & 0x3FC) // 2, 3)
        for plane in range(RESIDUE_PLANES):
            logs[plane] += keep(only_letter(letter, plane), all_lanes(votes.used[rank].log))
        if rank < RANKS:
            softmax.rows[3 + rank] += (grade // 2 * 2 + (repeats > 0)) * 64 + (count_ones(misses & 15) > 2) * 32 + letter
    softmax.rows[0] = min(position, 15u) * 32 + min(votes.count, 3)
    softmax.rows[1] = 1 << ROW_BITS | (votes.count > 0) << 10 | last << 5 | second
    softmax.rows[2] = 2 << ROW_BITS | (votes.count > 0) << 10 | softmax.letters[homologs.residues >> 16 & 255] << 5 | softmax.letters[homologs.residues >> 24 & 255]
    add_rows(softmax, RESIDUE_ROWS, RESIDUE_PLANES)
    for plane in range(RESIDUE_PLANES):
        softmax.logs[plane] += logs[plane]


cdef inline void update_votes(Votes* votes, const Softmax* softmax, uint32_t letter) noexcept nogil:
    cdef Bonus* bonus
    cdef int i
    for i in range(votes.count):
        bonus = votes.used[i]
        bonus.visits += 1
        bonus.log += lane(softmax.errors, votes.letters[i]) * (BONUS_RATE + YOUNG_BONUS_RATE / (BONUS_YOUTH + bonus.visits))
    for i in range(RESIDUE_PLANES):
        votes.taste_weights[i] += softmax.errors[i] * votes.taste[i] * TASTE_LEARNING
        votes.taste[i] += (keep(only_letter(letter, i), all_lanes(16)) + 0.0625 - votes.taste[i]) * TASTE_RATE
