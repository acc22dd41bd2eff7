# Turns many log odds into one chance, and learns by gradient descent.
#
# The weights are a sum: one set that always applies, and one from each of a few tables, chosen by a small
# context. So a set that was never used does no harm, and learns quickly while it is young.

from libc.stdint cimport uint32_t

from ctcomp.kernel.bytes.arithmetic cimport clamp, logistic
from ctcomp.kernel.lanes cimport Lanes, all_lanes, lane, total

cdef extern from *:
    const float SUREST "17.0f"  # log odds
    const float FIRST_WEIGHT "0.6f"  # shared among the contexts
    const float FIRST_INTERVAL_WEIGHT "0.06f"
    # A rate is its floor, plus a part that falls as the squared errors add up.
    const float SET_RATE "0.0003f"
    const float YOUNG_SET_RATE "0.04f"
    const float SET_YOUTH "20.0f"
    const float SHARED_RATE "0.0001f"
    const float YOUNG_SHARED_RATE "0.3f"
    const float SHARED_YOUTH "100.0f"
    const float NEGLIGIBLE_ERROR "0.002f"

cdef enum:
    MOST_INPUTS = 5
    MOST_TABLES = 8
    SETS = 256

cdef struct Mixer:
    Lanes inputs[MOST_INPUTS]
    Lanes shared[MOST_INPUTS]
    Lanes* tables[MOST_TABLES]
    uint32_t selectors[MOST_TABLES]  # each below SETS
    float errors[MOST_TABLES][SETS]
    float shared_errors
    float chance


cdef inline void start_mixer(Mixer* mixer, int inputs, int contexts) noexcept nogil:
    cdef int i
    for i in range(inputs - 1):
        mixer.shared[i] = all_lanes(FIRST_WEIGHT / <float>contexts)
    mixer.shared[inputs - 1] = all_lanes(FIRST_INTERVAL_WEIGHT)


cdef inline float mix(Mixer* mixer, int inputs, int tables) noexcept nogil:
    """The chance of a one."""
    cdef Lanes weights, products = all_lanes(0)
    cdef int i, table
    for i in range(inputs):
        weights = mixer.shared[i]
        for table in range(tables):
            weights += mixer.tables[table][mixer.selectors[table] * inputs + i]
        products += weights * mixer.inputs[i]
    cdef Lanes chance = logistic(clamp(all_lanes(total(products)), -SUREST, SUREST))
    mixer.chance = lane(&chance, 0)
    return mixer.chance


cdef inline void descend(Lanes* weights, const Lanes* inputs, int count, float step) noexcept nogil:
    cdef int i
    for i in range(count):
        weights[i] += inputs[i] * step


cdef inline void update_mixer(Mixer* mixer, int bit, int inputs, int tables) noexcept nogil:
    cdef float error = <float>bit - mixer.chance, rate
    cdef uint32_t chosen
    cdef int table
    if error * error < NEGLIGIBLE_ERROR * NEGLIGIBLE_ERROR:
        return
    mixer.shared_errors += error * error
    rate = SHARED_RATE + YOUNG_SHARED_RATE / (SHARED_YOUTH + mixer.shared_errors)
    descend(mixer.shared, mixer.inputs, inputs, error * rate)
    for table in range(tables):
        chosen = mixer.selectors[table]
        mixer.errors[table][chosen] += error * error
        rate = SET_RATE + YOUNG_SET_RATE / (SET_YOUTH + mixer.errors[table][chosen])
        descend(mixer.tables[table] + chosen * inputs, mixer.inputs, inputs, error * rate)
