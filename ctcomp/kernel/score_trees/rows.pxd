# What a tree cannot hold without growing too deep. Each context has a row of log weights, which multiply the
# tree's probabilities, and learn by gradient descent.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport clamp, power_of_two
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, PARTS, Lanes, Part, all_lanes, all_words, float_bits, from_bits, keep, only_lane, part_of,
    parts, permute, prefetch, push_word,
)

cdef extern from *:
    const float LARGEST_WEIGHT "20.0f"
    const float ROW_RATE "0.005f"
    const float YOUNG_ROW_RATE "16.0f"
    const float ROW_YOUTH "50.0f"
    const float NEIGHBOUR_SHARE "0.35f"  # above a half, learning can run away

cdef struct Rows:
    Lanes* weights
    float* visits


cdef inline void fetch(const Rows* rows, uint32_t row) noexcept nogil:
    prefetch(rows.weights + row)
    prefetch(rows.visits + row)


cdef inline Lanes factors(const Rows* rows, const uint32_t* chosen, int count) noexcept nogil:
    cdef Lanes logs
    cdef Part summed
    cdef int part, row
    for part in range(PARTS):
        summed = parts(rows.weights + chosen[0])[part]
        for row in range(1, count):
            summed += parts(rows.weights + chosen[row])[part]
        parts(&logs)[part] = summed
    return power_of_two(clamp(logs, -LARGEST_WEIGHT, LARGEST_WEIGHT))


cdef inline void teach(Rows* rows, const uint32_t* chosen, int count, Lanes errors) noexcept nogil:
    """Near grades behave alike, so each learns from its neighbours' errors too."""
    cdef Lanes above = keep(~only_lane(15), permute(errors, LANE_NUMBERS + all_words(1) & all_words(15)))
    cdef Lanes below = from_bits(push_word(float_bits(errors), 0))
    cdef Lanes spread = errors + (above + below) * all_lanes(NEIGHBOUR_SHARE)
    cdef float youth = ROW_YOUTH * max(count // 2 - 1, 1)  # many young rows would overshoot together
    cdef Part rate
    cdef int part, row
    for row in range(count):
        rows.visits[chosen[row]] += <float>1
        rate = part_of(ROW_RATE / max(count // 4, 1) + YOUNG_ROW_RATE / (youth + rows.visits[chosen[row]]))
        for part in range(PARTS):
            parts(rows.weights + chosen[row])[part] += parts(&spread)[part] * rate
