# Turns the parts' predictions into the one that is coded, and learns as it goes.
#
# Each base has 12 inputs, and there are a few more that all four share. A base's score is a weighted sum of
# its inputs, with weights that the shared inputs may set, plus the output of one hidden layer. The same
# weights serve all four bases.

from libc.stdint cimport uint64_t

from ctcomp.kernel.dna.numerics cimport NEGLIGIBLE, ONE, exponential, noise
from ctcomp.kernel.lanes cimport (
    Lanes, Quad, above, add_quarters, all_lanes, fold_within, from_quads, keep, larger, make_quad, quad_lane,
    quad_totals, repeat_quad, spread_within, square_root, times,
)

cdef enum:
    GROUPS = 3  # vectors of inputs; in each, a quarter is one input for the four bases
    PER_BASE = 4 * GROUPS
    SHARED = 11
    REGIMES = 16
    CONTEXTS = 16
    MOST_HIDDEN = 4
    BATCH = 32

cdef extern from *:
    # The direct weights at the start.
    const float FRESH_START "0.15f"
    const float RECURRING_START "0.7f"
    const float DEEP_START "0.3f"
    const float VOTE_START "0.05f"
    const float INPUT_NOISE "0.25f"
    const float OUTPUT_NOISE "0.1f"
    const float LATE_RATE "0.0005f"
    const float EARLY_RATE "0.003f"  # on top of that, and halved by the time of EARLY_BASES
    const float EARLY_BASES "3e5f"
    const float GATE_RATE "0.2f"  # as a share of the rate
    const float SQUARE_RATE "0.002f"
    const float LEAST_SQUARE "1e-6f"

cdef struct Gate:  # in each vector, lane j of a quarter is the weight of that quarter of group j
    Lanes by_shared[SHARED]
    Lanes by_regime[REGIMES]

cdef struct Units:  # sixteen hidden units
    Lanes by_input[PER_BASE]
    Lanes by_shared[SHARED]
    Lanes by_regime[REGIMES]
    Lanes by_context[CONTEXTS][4]
    Lanes output

cdef struct Weights:
    Gate gate
    Lanes direct
    Units units[MOST_HIDDEN]

cdef struct Mixer:
    Lanes inputs[GROUPS]
    Lanes activations[MOST_HIDDEN][4]
    float shared[SHARED]
    int regime  # the leading recurring interval
    int context  # the last two bases
    int batch_fill
    float unseen  # the share of `squares` that is still its starting value
    Weights weights
    Weights gradient
    Weights squares


cdef inline int vector_count(int hidden) noexcept nogil:
    """Of the weights that are in use."""
    return (sizeof(Gate) + hidden * sizeof(Units)) // sizeof(Lanes) + 1


cdef inline void mixer_start(Mixer* mixer, int hidden) noexcept nogil:
    cdef uint64_t state = 2
    cdef Units* units
    cdef int h, i
    for h in range(hidden):
        units = mixer.weights.units + h
        for i in range(16 * (PER_BASE + SHARED)):
            (<float*>units)[i] = INPUT_NOISE * noise(&state)
        for i in range(16):
            (<float*>&units.output)[i] = OUTPUT_NOISE * noise(&state)
    mixer.weights.direct = from_quads(
        make_quad(FRESH_START, VOTE_START, 0, 0),
        make_quad(RECURRING_START, VOTE_START, 0, 0),
        make_quad(DEEP_START, VOTE_START, 0, 0),
        make_quad(0, VOTE_START, 0, 0),
    )
    mixer.unseen = ONE


cdef inline Lanes dot(const Lanes* vectors, const float* factors, int step) noexcept nogil:
    """Of four vectors, with factors that lie `step` apart."""
    return (times(vectors[0], factors[0]) + times(vectors[1], factors[step])) + (
        times(vectors[2], factors[2 * step]) + times(vectors[3], factors[3 * step])
    )


cdef inline Lanes from_shared(
    const Mixer* mixer, const Lanes* by_shared, const Lanes* by_regime
) noexcept nogil:
    """In two sums, so that neither is a long wait."""
    cdef Lanes even = times(by_shared[0], mixer.shared[0]), odd = by_regime[mixer.regime]
    cdef int i
    for i in range(1, SHARED, 2):
        odd += times(by_shared[i], mixer.shared[i])
        even += times(by_shared[i + 1], mixer.shared[i + 1])
    return even + odd


cdef inline Lanes hidden_scores(Mixer* mixer, int h) noexcept nogil:
    """Its quarters add up to the four bases' scores."""
    cdef const Units* units = mixer.weights.units + h
    cdef const float* inputs = <float*>mixer.inputs
    cdef Lanes common = from_shared(mixer, units.by_shared, units.by_regime)
    cdef Lanes scores[4]
    cdef Lanes drive
    cdef int i, base
    for base in range(4):
        drive = units.by_context[mixer.context][base]
        for i in range(GROUPS):
            drive += dot(units.by_input + 4 * i, inputs + 16 * i + base, 4)
        mixer.activations[h][base] = larger(drive + common, all_lanes(0))
        scores[base] = mixer.activations[h][base] * units.output
    return fold_within(scores[0], scores[1], scores[2], scores[3])


cdef inline Quad mixer_predict(Mixer* mixer, bint gated, int hidden) noexcept nogil:
    cdef const Gate* gating = &mixer.weights.gate
    cdef Lanes gate = mixer.weights.direct
    if gated:
        gate += from_shared(mixer, gating.by_shared, gating.by_regime)
    cdef Lanes scores = mixer.inputs[0] * spread_within(gate, 0)
    cdef int i
    for i in range(1, GROUPS):
        scores += mixer.inputs[i] * spread_within(gate, i)
    for i in range(hidden):
        scores += hidden_scores(mixer, i)
    cdef Quad odds = exponential(add_quarters(scores))
    return odds / quad_totals(odds)


cdef inline void blame_shared(
    const Mixer* mixer, Lanes* by_shared, Lanes* by_regime, Lanes blame
) noexcept nogil:
    cdef int i
    by_regime[mixer.regime] += blame
    for i in range(SHARED):
        by_shared[i] += times(blame, mixer.shared[i])


cdef inline void blame_units(Mixer* mixer, int h, Quad error) noexcept nogil:
    cdef Units* gradient = mixer.gradient.units + h
    cdef Lanes blame[4]
    cdef Lanes activation
    cdef int i, base
    for base in range(4):
        activation = mixer.activations[h][base]
        blame[base] = times(mixer.weights.units[h].output, quad_lane(error, base))
        blame[base] = keep(above(activation, all_lanes(0)), blame[base])
        gradient.output += times(activation, quad_lane(error, base))
        gradient.by_context[mixer.context][base] += blame[base]
    blame_shared(mixer, gradient.by_shared, gradient.by_regime, (blame[0] + blame[1]) + (blame[2] + blame[3]))
    for i in range(PER_BASE):
        gradient.by_input[i] += dot(blame, <float*>mixer.inputs + 4 * i, 1)


cdef inline void mixer_learn(Mixer* mixer, bint gated, int hidden, Quad error, float position) noexcept nogil:
    """`error` is what came less what was predicted."""
    cdef Lanes errors = repeat_quad(error)
    cdef Lanes blame = fold_within(
        mixer.inputs[0] * errors, mixer.inputs[1] * errors, mixer.inputs[2] * errors, all_lanes(0)
    )
    cdef int h
    mixer.gradient.direct += blame
    if gated:
        blame_shared(mixer, mixer.gradient.gate.by_shared, mixer.gradient.gate.by_regime, blame)
    for h in range(hidden):
        blame_units(mixer, h, error)
    mixer.batch_fill += 1
    if mixer.batch_fill == BATCH:
        mixer.batch_fill = 0
        descend(mixer, gated, hidden, LATE_RATE + EARLY_RATE / (ONE + position / EARLY_BASES))


cdef inline void descend(Mixer* mixer, bint gated, int hidden, float rate) noexcept nogil:
    """One step of RMSprop."""
    cdef Lanes* weights = <Lanes*>&mixer.weights
    cdef Lanes* gradient = <Lanes*>&mixer.gradient
    cdef Lanes* squares = <Lanes*>&mixer.squares
    cdef int i
    mixer.unseen = max(mixer.unseen * (ONE - SQUARE_RATE), NEGLIGIBLE)
    cdef Lanes step = times(square_root(all_lanes(ONE - mixer.unseen)), rate)
    for i in range(0 if gated else SHARED + REGIMES, vector_count(hidden)):
        squares[i] += (gradient[i] * gradient[i] + LEAST_SQUARE - squares[i]) * SQUARE_RATE
        gradient[i] *= times(step, GATE_RATE if i < SHARED + REGIMES else ONE) / square_root(squares[i])
        weights[i] += gradient[i]
        gradient[i] = all_lanes(0)
