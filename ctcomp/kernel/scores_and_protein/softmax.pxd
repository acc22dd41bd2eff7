# A distribution over a small alphabet, and how it is coded and learned. A plane is a vector of 16 letters.
#
# Each context picks a row of log weights, and the rows are added. Rows learn by gradient descent.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport LANES, clamp, power_of_two
from ctcomp.kernel.coder cimport Coder, narrow
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, Words, above_signed, all_lanes, all_words, count_ones, float_bits, from_bits,
    keep, keep_words, mask_bits, permute, prefetch, same, total, truncate_lanes,
)
from ctcomp.kernel.scores_and_protein.alphabet cimport Alphabet, spell

cdef extern from *:
    const float LARGEST_LOG "50.0f"  # so that no chance is denormal

cdef enum:
    MOST_PLANES = 6
    MOST_ROWS = 9
    ROUNDING_SLOTS = 16  # of the coder's, held back since single precision may hand out too many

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


cdef inline Words taken_from(Words a, Words lanes) noexcept nogil:
    return float_bits(permute(from_bits(a), lanes & all_words(LANES - 1)))


cdef inline Words running_totals(Words a) noexcept nogil:
    cdef Words lower
    cdef int doubling
    for doubling in range(4):
        lower = LANE_NUMBERS - all_words(1 << doubling)
        a += keep_words(above_signed(lower, all_words(-1)), taken_from(a, lower))
    return a


cdef inline Mask only_letter(int letter, int plane) noexcept nogil:
    return same(LANE_NUMBERS, all_words(letter - plane * LANES))


cdef inline int code_letter(
    Coder* coder, int letter, const Lanes* chances, int size, int planes
) noexcept nogil:
    """Write `letter`, or read one, and return it. Each has one slot whatever its chance."""
    cdef Words[MOST_PLANES + 1] edges  # a vector of zeros, then where each letter's slots stop
    cdef const uint32_t* stops = <const uint32_t*>&edges[1]
    cdef Lanes shared_slots = all_lanes(<int>coder.width - size - ROUNDING_SLOTS)
    cdef Words reached = all_words(coder.slot - coder.low + 1)
    cdef int plane, passed = 0
    edges[0] = all_words(0)
    for plane in range(planes):
        edges[plane + 1] = running_totals(truncate_lanes(chances[plane] * shared_slots) + all_words(1))
        edges[plane + 1] += taken_from(edges[plane], all_words(LANES - 1))
    if coder.decoding:
        for plane in range(planes):
            passed += count_ones(mask_bits(above_signed(reached, edges[plane + 1])))
        letter = min(passed, size - 1)
    narrow(coder, stops[letter - 1], stops[letter] if letter < size - 1 else coder.width)
    return letter


cdef inline uint32_t code_byte(
    const Alphabet* alphabet, Coder* coder, uint32_t byte, const Lanes* logs, Lanes* errors, int planes
) noexcept nogil:
    """Write `byte`, or read one, and return it. `errors` gets the gradient of its log chance."""
    cdef Lanes[MOST_PLANES] chances
    cdef Lanes weights = all_lanes(0)
    cdef Mask used
    cdef int plane
    for plane in range(planes):
        used = above_signed(all_words(alphabet.size - plane * LANES), LANE_NUMBERS)
        chances[plane] = keep(used, power_of_two(clamp(logs[plane], -LARGEST_LOG, LARGEST_LOG)))
        weights += chances[plane]
    cdef Lanes scale = all_lanes(<float>1 / total(weights))
    for plane in range(planes):
        chances[plane] *= scale
    cdef int letter = code_letter(coder, alphabet.letters[byte], chances, alphabet.size, planes)
    for plane in range(planes):
        errors[plane] = keep(only_letter(letter, plane), all_lanes(1)) - chances[plane]
    return spell(alphabet, coder, letter, byte)
