# Two layers that turn many log odds into one chance, and learn by gradient descent.
#
# Each unit of the first layer has a set of weights for every value of its own small context. A set holds
# only its difference from weights that all share, so one that was never used starts out well.

from libc.stdint cimport uint32_t

from ctcomp.kernel.bytes.arithmetic cimport clamp, logistic
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, above_signed, all_lanes, all_words, fold_quarters, fold_within, keep, lane,
    total,
)

cdef extern from *:
    const float SUREST "17.0f"  # log odds
    const float FIRST_WEIGHT "0.6f"  # shared among the input vectors of one lane
    const float SET_RATE "0.0005f"
    const float SHARED_RATE "0.0001f"
    const float EARLY_RATE "3.0f"  # rates start this many times higher,
    const float EARLY_BITS "20000.0f"  # and are halfway down after this many decisions
    const float FINAL_RATE "0.0005f"
    const float NEGLIGIBLE_ERROR "0.0005f"

cdef enum:
    MOST_INPUTS = 7
    MOST_UNITS = 8
    SETS = 256

cdef struct Mixer:
    Lanes inputs[MOST_INPUTS]
    Lanes shared[MOST_INPUTS]
    Lanes outputs  # unit i is in lane_of(i)
    Lanes final
    Mask in_use
    Lanes* sets[MOST_UNITS]
    Lanes* chosen[MOST_UNITS]
    float chance
    float lessons


cdef inline int lane_of(int unit) noexcept nogil:
    return unit % 4 * 4 + unit // 4


cdef inline void start_mixer(Mixer* mixer, int inputs, int units, int contexts) noexcept nogil:
    cdef int i
    for i in range(inputs):
        mixer.shared[i] = all_lanes(FIRST_WEIGHT / <float>contexts)
    mixer.in_use = above_signed(all_words(units // 4), LANE_NUMBERS & all_words(3))


cdef inline Lanes dot(const Lanes* weights, const Lanes* inputs, int count) noexcept nogil:
    cdef Lanes products = weights[0] * inputs[0]
    cdef int i
    for i in range(1, count):
        products += weights[i] * inputs[i]
    return products


cdef inline Lanes four_units(const Mixer* mixer, int first, int inputs) noexcept nogil:
    return fold_quarters(
        dot(mixer.chosen[first], mixer.inputs, inputs),
        dot(mixer.chosen[first + 1], mixer.inputs, inputs),
        dot(mixer.chosen[first + 2], mixer.inputs, inputs),
        dot(mixer.chosen[first + 3], mixer.inputs, inputs),
    )


cdef inline float mix(Mixer* mixer, const uint32_t* selectors, int inputs, int units) noexcept nogil:
    """The chance of a one. `units` is 4 or 8, and each has a selector below SETS."""
    cdef Lanes none = all_lanes(0)
    cdef int i
    for i in range(units):
        mixer.chosen[i] = mixer.sets[i] + selectors[i] * inputs
    cdef Lanes sums = fold_within(
        four_units(mixer, 0, inputs), four_units(mixer, 4, inputs) if units > 4 else none, none, none
    )
    sums += total(dot(mixer.shared, mixer.inputs, inputs))
    mixer.outputs = keep(mixer.in_use, clamp(sums, -SUREST, SUREST))
    cdef float odds = total(mixer.outputs * (mixer.final + <float>1 / <float>units))
    cdef Lanes chance = logistic(clamp(all_lanes(odds), -SUREST, SUREST))
    mixer.chance = lane(&chance, 0)
    return mixer.chance


cdef inline void update_mixer(Mixer* mixer, int bit, int inputs, int units) noexcept nogil:
    cdef float error = <float>bit - mixer.chance
    if -NEGLIGIBLE_ERROR < error < NEGLIGIBLE_ERROR:
        return
    mixer.lessons += 1
    cdef float haste = <float>1 + EARLY_RATE * EARLY_BITS / (EARLY_BITS + mixer.lessons)
    cdef Lanes steps = (<float>bit - logistic(mixer.outputs)) * (SET_RATE * haste)
    cdef float step
    cdef int unit, i
    mixer.final += mixer.outputs * (error * FINAL_RATE)
    for i in range(inputs):
        mixer.shared[i] += mixer.inputs[i] * (error * haste * SHARED_RATE)
    for unit in range(units):
        step = lane(&steps, lane_of(unit))
        for i in range(inputs):
            mixer.chosen[unit][i] += mixer.inputs[i] * step
