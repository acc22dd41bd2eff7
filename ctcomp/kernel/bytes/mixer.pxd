# Turns many log odds into one probability, and learns by gradient descent.
#
# The weights are a sum: one set that always applies, and one from each of a few tables, chosen by a small
# context. So a set that was never used does no harm, and learns quickly while it is young.

from libc.stdint cimport uint32_t

from ctcomp.kernel.arithmetic cimport LANES, logistic
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, PARTS, Lanes, Part, all_lanes, all_words, lane, part_of, parts, to_floats, total,
)

cdef extern from *:
    const float FIRST_WEIGHT "0.6f"  # shared among the contexts
    const float FIRST_INTERVAL_WEIGHT "0.06f"
    # A rate is its floor, plus a part that falls as the squared errors add up.
    const float SET_RATE "0.0002f"
    const float YOUNG_SET_RATE "0.033f"
    const float SET_YOUTH "20.0f"
    const float SHARED_RATE "5e-05f"
    const float YOUNG_SHARED_RATE "0.2f"
    const float SHARED_YOUTH "100.0f"
    # More inputs move the output further, so rates are scaled by PACE / (PACE_CONTEXTS + contexts).
    const float PACE "20.0f"
    const float PACE_CONTEXTS "4.0f"
    const float NEGLIGIBLE_ERROR "0.002f"

cdef enum:
    MOST_INPUTS = 5
    MOST_TABLES = 8
    SETS = 256
    STEP_VECTORS = 64
    STEPS = STEP_VECTORS * LANES  # of log odds
    STEPS_PER_BIT = 32

cdef struct Mixer:
    Lanes inputs[MOST_INPUTS]
    Lanes shared[MOST_INPUTS]
    Lanes probabilities[STEP_VECTORS]  # looking one up is quicker than working it out
    Lanes* tables[MOST_TABLES]
    uint32_t selectors[MOST_TABLES]  # each below SETS
    float errors[MOST_TABLES][SETS]
    float shared_errors
    float pace
    float probability


cdef inline void start_mixer(Mixer* mixer, int inputs, int contexts) noexcept nogil:
    cdef Lanes middles
    cdef int i
    for i in range(inputs - 1):
        mixer.shared[i] = all_lanes(FIRST_WEIGHT / <float>contexts)
    mixer.shared[inputs - 1] = all_lanes(FIRST_INTERVAL_WEIGHT)
    mixer.pace = PACE / (PACE_CONTEXTS + <float>contexts)
    for i in range(STEP_VECTORS):
        middles = to_floats(LANE_NUMBERS + all_words(i * LANES - STEPS // 2)) + 0.5
        mixer.probabilities[i] = logistic(middles * (<float>1 / <float>STEPS_PER_BIT))


cdef inline float mix(Mixer* mixer, int inputs, int tables) noexcept nogil:
    """The probability of a one."""
    cdef Lanes products
    cdef Part weights, summed
    cdef int i, table, part
    for part in range(PARTS):
        summed = part_of(0)
        for i in range(inputs):
            weights = parts(mixer.shared + i)[part]
            for table in range(tables):
                weights += parts(mixer.tables[table] + mixer.selectors[table] * inputs + i)[part]
            summed += weights * parts(mixer.inputs + i)[part]
        parts(&products)[part] = summed
    cdef float step = total(products) * <float>STEPS_PER_BIT + <float>(STEPS // 2)
    step = step if step > 0 else 0
    step = step if step < <float>(STEPS - 1) else <float>(STEPS - 1)
    mixer.probability = lane(mixer.probabilities, <int>step)
    return mixer.probability


cdef inline void descend(Lanes* weights, const Lanes* inputs, int count, float step) noexcept nogil:
    cdef int i
    for i in range(PARTS * count):
        parts(weights)[i] += parts(inputs)[i] * step


cdef inline void update_mixer(Mixer* mixer, int bit, int inputs, int tables) noexcept nogil:
    cdef float error = <float>bit - mixer.probability, rate
    cdef uint32_t chosen
    cdef int table
    if error * error < NEGLIGIBLE_ERROR * NEGLIGIBLE_ERROR:
        return
    cdef float step = error * mixer.pace
    mixer.shared_errors += error * error
    rate = SHARED_RATE + YOUNG_SHARED_RATE / (SHARED_YOUTH + mixer.shared_errors)
    descend(mixer.shared, mixer.inputs, inputs, step * rate)
    for table in range(tables):
        chosen = mixer.selectors[table]
        mixer.errors[table][chosen] += error * error
        rate = SET_RATE + YOUNG_SET_RATE / (SET_YOUTH + mixer.errors[table][chosen])
        descend(mixer.tables[table] + chosen * inputs, mixer.inputs, inputs, step * rate)
