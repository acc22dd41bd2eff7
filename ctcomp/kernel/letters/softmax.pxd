# A distribution over a small alphabet, 16 letters to a vector, and how it is coded and learned.
#
# Each context picks a row of log weights, and the rows are added. Rows learn by gradient descent. A byte
# becomes a letter when it first occurs; until then, or if there is no room, it follows an escape.

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.bytes.arithmetic cimport LANES, clamp, power_of_two
from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit, narrow
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, Words, above_signed, all_lanes, all_words, count_ones, float_bits, from_bits,
    keep, keep_words, mask_bits, permute, same, total, truncate_lanes,
)

cdef extern from *:
    const float LARGEST_LOG "50.0f"  # so that no chance is denormal

cdef enum:
    MOST_PLANES = 6
    MOST_ROWS = 16
    ESCAPE = 0
    ROUNDING_SLOTS = 16  # of the coder's, held back since single precision may hand out too many

cdef struct Schedule:  # a row's rate is floor + boost / (youth + its visits)
    float floor, boost, youth

cdef struct Softmax:
    Lanes logs[MOST_PLANES]
    Lanes errors[MOST_PLANES]  # the chances, and once the letter is known, its indicator less them
    Lanes* planes[MOST_PLANES]  # each has 16 letters of every row, so a small alphabet touches few
    float* visits
    uint32_t rows[MOST_ROWS]
    int size, room
    uint8_t letters[256]
    uint8_t bytes[MOST_PLANES * LANES]


cdef inline void admit(Softmax* softmax, uint32_t byte) noexcept nogil:
    if softmax.size < softmax.room and softmax.letters[byte] == ESCAPE:
        softmax.letters[byte] = softmax.size
        softmax.bytes[softmax.size] = byte
        softmax.size += 1


cdef inline void add_rows(Softmax* softmax, int rows, int planes) noexcept nogil:
    cdef Lanes logs
    cdef int plane, i
    for plane in range(planes):
        logs = softmax.planes[plane][softmax.rows[0]]
        for i in range(1, rows):
            logs += softmax.planes[plane][softmax.rows[i]]
        softmax.logs[plane] = logs


cdef inline Words moved_up(Words a, int lanes) noexcept nogil:
    cdef Lanes turned = permute(from_bits(a), (LANE_NUMBERS - all_words(lanes)) & all_words(LANES - 1))
    return keep_words(above_signed(LANE_NUMBERS, all_words(lanes - 1)), float_bits(turned))


cdef inline Words running_totals(Words a) noexcept nogil:
    cdef int doubling
    for doubling in range(4):
        a += moved_up(a, 1 << doubling)
    return a


cdef inline Mask only_letter(int letter, int plane) noexcept nogil:
    return same(LANE_NUMBERS, all_words(letter - plane * LANES))


cdef inline int code_letter(Softmax* softmax, Coder* coder, int letter, int planes) noexcept nogil:
    """Write `letter`, or read one, and return it."""
    cdef Words[MOST_PLANES + 1] edges  # where each letter's slots stop, after a vector of zeros
    cdef const uint32_t* stops = <const uint32_t*>&edges[1]
    cdef Lanes weights = all_lanes(0)
    cdef Mask known
    cdef Words slots
    cdef int plane, passed = 0
    for plane in range(planes):
        known = above_signed(all_words(softmax.size - plane * LANES), LANE_NUMBERS)
        softmax.errors[plane] = keep(known, power_of_two(clamp(softmax.logs[plane], -LARGEST_LOG, LARGEST_LOG)))
        weights += softmax.errors[plane]
    cdef float scale = <float>1 / total(weights)
    cdef float shared_slots = <int>coder.width - softmax.size - ROUNDING_SLOTS
    edges[0] = all_words(0)
    for plane in range(planes):
        softmax.errors[plane] *= scale
        slots = running_totals(truncate_lanes(softmax.errors[plane] * shared_slots))
        edges[plane + 1] = slots + LANE_NUMBERS + all_words(1) + last_lane(edges[plane])
    if coder.decoding:
        for plane in range(planes):
            passed += count_ones(mask_bits(above_signed(all_words(coder.slot - coder.low + 1), edges[plane + 1])))
        letter = min(passed, softmax.size - 1)
    narrow(coder, stops[letter - 1], stops[letter] if letter < softmax.size - 1 else coder.width)
    for plane in range(planes):
        softmax.errors[plane] = keep(only_letter(letter, plane), all_lanes(1)) - softmax.errors[plane]
    return letter


cdef inline Words last_lane(Words a) noexcept nogil:
    return float_bits(permute(from_bits(a), all_words(LANES - 1)))


cdef inline uint32_t code_byte(Softmax* softmax, Coder* coder, uint32_t byte, int planes) noexcept nogil:
    """Write `byte`, or read one, and return it. The planes must hold the alphabet."""
    cdef int letter = code_letter(softmax, coder, softmax.letters[byte], planes), place
    cdef uint32_t spelled = 0
    if letter != ESCAPE:
        return softmax.bytes[letter]
    for place in range(7, -1, -1):
        spelled = 2 * spelled + code_bit(coder, byte >> place & 1, BIT_SCALE // 2)
    admit(softmax, spelled)
    return spelled


cdef inline void update_rows(Softmax* softmax, Schedule schedule, int rows, int planes) noexcept nogil:
    cdef uint32_t row
    cdef float rate
    cdef int plane, i
    for i in range(rows):
        row = softmax.rows[i]
        softmax.visits[row] += 1
        rate = schedule.floor + schedule.boost / (schedule.youth + softmax.visits[row])
        for plane in range(planes):
            softmax.planes[plane][row] += softmax.errors[plane] * rate
