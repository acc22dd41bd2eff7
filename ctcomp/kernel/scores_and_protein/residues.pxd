# What predicts a residue: the ones before it, and those that the copy intervals expect.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.arithmetic cimport LANES
from ctcomp.kernel.lanes cimport Lanes, all_lanes, best_lane, choose, count_ones, keep, lane, only_lane, word
from ctcomp.kernel.scores_and_protein.homologs cimport Homologs, active_lanes
from ctcomp.kernel.scores_and_protein.softmax cimport Schedule, Softmax, next_rate, only_letter, update_row

cdef extern from *:
    const float RESIDUE_RATE "0.006f"
    const float YOUNG_RESIDUE_RATE "10.0f"
    const float RESIDUE_YOUTH "50.0f"
    const float VOTE_RATE "0.03f"
    const float YOUNG_VOTE_RATE "8.0f"
    const float VOTE_YOUTH "10.0f"
    const float COMPOSITION_RATE "0.03f"
    const float COMPOSITION_LEARNING "0.002f"
    const float COMPOSITION_FLOOR "0.0625f"  # keeps an absent residue's share clear of denormals

cdef enum:
    RESIDUE_PLANES = 2
    LETTER_BITS = 5
    RESIDUE_ROW_BITS = 11
    HISTORY_ROWS = 2
    LEADERS = 3  # the likeliest lanes have a row each, which learns what replaces what
    RESIDUE_ROWS = HISTORY_ROWS + LEADERS
    IDENTITY_GRADES = 16
    VOTE_BITS = 12

cdef struct Vote:  # what a kind of lane adds to the log weight of the residue that it expects
    float log
    float visits

cdef struct Residues:
    Lanes composition[RESIDUE_PLANES]  # each residue's recent share, times 16
    Lanes composition_weights[RESIDUE_PLANES]
    Vote votes[1 << VOTE_BITS]
    Vote* cast[LANES]
    uint8_t voted_for[LANES]
    int voters
    uint32_t letters  # the last ones, the latest lowest


cdef inline void hear_lanes(
    Residues* residues, Softmax* softmax, const Homologs* homologs, Lanes* logs
) noexcept nogil:
    """In order of v. A lane that only repeats a likelier one is its own kind, as it may be no news."""
    cdef uint32_t letter, misses, repeats, grade, kind
    cdef uint64_t tallies = 0  # two bits for each letter
    cdef Lanes v = homologs.v
    cdef int i, rank, plane
    for rank in range(residues.voters):
        i = best_lane(v)
        v = choose(only_lane(i), all_lanes(0), v)
        letter = residues.voted_for[rank] = softmax.alphabet.letters[word(&homologs.expected, i)]
        misses = word(&homologs.misses, i)
        grade = min(<int>(lane(&homologs.identity, i) * <float>IDENTITY_GRADES), IDENTITY_GRADES - 1)
        repeats = tallies >> 2 * letter & 3
        tallies += <uint64_t>(repeats < 3) << 2 * letter
        kind = min(rank, 3) << 10 | repeats << 8 | grade << 4 | (misses & 3) << 2
        residues.cast[rank] = residues.votes + (kind | min(count_ones(misses >> 2 & 255) // 2, 3))
        for plane in range(RESIDUE_PLANES):
            logs[plane] += keep(only_letter(letter, plane), all_lanes(residues.cast[rank].log))
        if rank < LEADERS:
            kind = 32 | grade // 2 << 2 | (repeats > 0) << 1 | (count_ones(misses & 15) > 2)
            softmax.rows[HISTORY_ROWS + rank] |= kind << LETTER_BITS | letter


cdef inline void predict_residue(
    Residues* residues, Softmax* softmax, const Homologs* homologs, uint32_t place, Lanes* logs
) noexcept nogil:
    """Choose the rows, and start `logs` with all that is not in them."""
    cdef int i
    residues.voters = count_ones(active_lanes(homologs))
    for i in range(RESIDUE_ROWS):
        softmax.rows[i] = i << RESIDUE_ROW_BITS
    softmax.rows[0] |= min(place, 15u) << 2 | min(residues.voters, 3)
    softmax.rows[1] |= (residues.voters > 0) << 2 * LETTER_BITS | residues.letters % (1 << 2 * LETTER_BITS)
    for i in range(RESIDUE_PLANES):
        logs[i] = residues.composition[i] * residues.composition_weights[i]
    hear_lanes(residues, softmax, homologs, logs)


cdef inline void update_residues(
    Residues* residues, Softmax* softmax, uint32_t letter, const Lanes* errors
) noexcept nogil:
    cdef Schedule for_rows = Schedule(RESIDUE_RATE, YOUNG_RESIDUE_RATE, RESIDUE_YOUTH)
    cdef Schedule for_votes = Schedule(VOTE_RATE, YOUNG_VOTE_RATE, VOTE_YOUTH)
    cdef Lanes share
    cdef Vote* vote
    cdef int i
    for i in range(RESIDUE_ROWS):
        update_row(softmax, softmax.rows[i], for_rows, errors, RESIDUE_PLANES)
    for i in range(residues.voters):
        vote = residues.cast[i]
        vote.log += lane(errors, residues.voted_for[i]) * next_rate(for_votes, &vote.visits)
    for i in range(RESIDUE_PLANES):
        residues.composition_weights[i] += errors[i] * residues.composition[i] * COMPOSITION_LEARNING
        share = keep(only_letter(letter, i), all_lanes(LANES)) + COMPOSITION_FLOOR
        residues.composition[i] += (share - residues.composition[i]) * COMPOSITION_RATE
    residues.letters = residues.letters << LETTER_BITS | letter
