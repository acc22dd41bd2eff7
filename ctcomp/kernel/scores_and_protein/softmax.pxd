# A distribution over a small alphabet, and how it is coded and learned. A plane is a vector of 16 letters.
#
# Each context picks a row of log weights, and the rows are added. Rows learn by gradient descent.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport LANES, clamp, power_of_two
from ctcomp.kernel.coder cimport Coder
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, above_signed, all_lanes, all_words, keep, prefetch, same, total,
)
from ctcomp.kernel.letter_coding cimport MOST_PLANES, code_letter
from ctcomp.kernel.scores_and_protein.alphabet cimport Alphabet, code_rare_byte

cdef extern from *:
    const float LARGEST_LOG "50.0f"  # so that no probability is denormal

cdef enum:
    MOST_ROWS = 9

cdef struct Schedule:  # a row's rate is floor + boost / (youth + its visits)
    float floor, boost, youth

cdef struct Softmax:
    Lanes* weights
    float* visits
    uint32_t rows[MOST_ROWS]
    Alphabet alphabet


cdef inline float next_rate(Schedule schedule, float* visits) noexcept nogil:
    visits[0] += 1
    return schedule.floor + schedule.boost / (schedule.youth + visits[0])


cdef inline void prefetch_row(const Softmax* softmax, uint32_t row, int planes) noexcept nogil:
    cdef int plane
    prefetch(softmax.visits + row)
    for plane in range(planes):
        prefetch(softmax.weights + row * planes + plane)


cdef inline void add_rows(const Softmax* softmax, Lanes* logs, int rows, int planes) noexcept nogil:
    cdef int plane, i
    for i in range(rows):
        for plane in range(planes):
            logs[plane] += softmax.weights[softmax.rows[i] * planes + plane]


cdef inline void update_row(
    Softmax* softmax, uint32_t row, Schedule schedule, const Lanes* errors, int planes
) noexcept nogil:
    cdef Lanes rate = all_lanes(next_rate(schedule, softmax.visits + row))
    cdef int plane
    for plane in range(planes):
        softmax.weights[row * planes + plane] += errors[plane] * rate


cdef inline Mask only_letter(int letter, int plane) noexcept nogil:
    return same(LANE_NUMBERS, all_words(letter - plane * LANES))


cdef inline uint32_t code_byte(
    const Alphabet* alphabet, Coder* coder, uint32_t byte, const Lanes* logs, Lanes* errors, int planes
) noexcept nogil:
    """Write `byte`, or read one, and return it. `errors` gets the gradient of its log probability."""
    cdef Lanes[MOST_PLANES] probabilities
    cdef Lanes weights = all_lanes(0)
    cdef Mask used
    cdef int plane
    for plane in range(planes):
        used = above_signed(all_words(alphabet.size - plane * LANES), LANE_NUMBERS)
        probabilities[plane] = keep(used, power_of_two(clamp(logs[plane], -LARGEST_LOG, LARGEST_LOG)))
        weights += probabilities[plane]
    cdef Lanes scale = all_lanes(<float>1 / total(weights))
    for plane in range(planes):
        probabilities[plane] *= scale
    cdef int letter = code_letter(coder, alphabet.letters[byte], probabilities, alphabet.size, planes)
    for plane in range(planes):
        errors[plane] = keep(only_letter(letter, plane), all_lanes(1)) - probabilities[plane]
    return code_rare_byte(alphabet, coder, letter, byte)
