# Turns the parts' predictions into the one that is coded, and learns as it goes.
#
# Each base has 12 inputs, and there are a few more that all four share. A base's score is a weighted sum of
# its inputs, with weights that the shared inputs may set, plus the output of one hidden layer. The same
# weights serve all four bases.

from libc.stdint cimport uint64_t

from ctcomp.kernel.dna.numerics cimport NEGLIGIBLE, ONE, exponential, noise
from ctcomp.kernel.lanes cimport (
    PARTS, Lanes, Part, Quad, add_quarters, all_lanes, fold_within, from_quads, make_quad, part_larger,
    part_of, part_root, part_where_positive, parts, quad_lane, quad_totals, repeat_quad, spread_within,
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


cdef inline Part dot(const Part* vectors, const float* factors, int step) noexcept nogil:
    """Of one part of four vectors, with factors that lie `step` apart."""
    return (vectors[0] * factors[0] + vectors[PARTS] * factors[step]) + (
        vectors[2 * PARTS] * factors[2 * step] + vectors[3 * PARTS] * factors[3 * step]
    )


cdef inline void from_shared(
    const Mixer* mixer, const Lanes* by_shared, const Lanes* by_regime, Lanes* out
) noexcept nogil:
    """In two sums, so that neither is a long wait."""
    cdef Part even, odd
    cdef int i, part
    for part in range(PARTS):
        even, odd = parts(by_shared)[part] * mixer.shared[0], parts(by_regime + mixer.regime)[part]
        for i in range(1, SHARED, 2):
            odd += parts(by_shared + i)[part] * mixer.shared[i]
            even += parts(by_shared + i + 1)[part] * mixer.shared[i + 1]
        parts(out)[part] = even + odd


cdef inline void activate(Mixer* mixer, int hidden) noexcept nogil:
    """A base at a time, so that its inputs stay in registers."""
    cdef const Units* units = mixer.weights.units
    cdef const float* inputs = <float*>mixer.inputs
    cdef Lanes common[MOST_HIDDEN]
    cdef Part drive
    cdef int h, i, base, part
    for h in range(hidden):
        from_shared(mixer, units[h].by_shared, units[h].by_regime, common + h)
    for base in range(4):
        for h in range(hidden):
            for part in range(PARTS):
                drive = parts(&units[h].by_context[mixer.context][base])[part]
                for i in range(GROUPS):
                    drive += dot(parts(units[h].by_input + 4 * i) + part, inputs + 16 * i + base, 4)
                drive += parts(common + h)[part]
                parts(&mixer.activations[h][base])[part] = part_larger(drive, part_of(0))


cdef inline Lanes hidden_scores(const Mixer* mixer, int h) noexcept nogil:
    """Its quarters add up to the four bases' scores."""
    cdef const Lanes* active = mixer.activations[h]
    cdef Lanes output = mixer.weights.units[h].output
    return fold_within(active[0] * output, active[1] * output, active[2] * output, active[3] * output)


cdef inline Quad mixer_predict(Mixer* mixer, bint gated, int hidden) noexcept nogil:
    cdef Lanes shift, gate = mixer.weights.direct
    if gated:
        from_shared(mixer, mixer.weights.gate.by_shared, mixer.weights.gate.by_regime, &shift)
        gate += shift
    activate(mixer, hidden)
    cdef Lanes scores = mixer.inputs[0] * spread_within(gate, 0)
    cdef int i
    for i in range(1, GROUPS):
        scores += mixer.inputs[i] * spread_within(gate, i)
    for i in range(hidden):
        scores += hidden_scores(mixer, i)
    cdef Quad odds = exponential(add_quarters(scores))
    return odds / quad_totals(odds)


cdef inline void blame_shared(
    const Mixer* mixer, Lanes* by_shared, Lanes* by_regime, int part, Part blame
) noexcept nogil:
    cdef int i
    parts(by_regime + mixer.regime)[part] += blame
    for i in range(SHARED):
        parts(by_shared + i)[part] += blame * mixer.shared[i]


cdef inline void blame_units(Mixer* mixer, int h, int part, Quad error) noexcept nogil:
    cdef Units* gradient = mixer.gradient.units + h
    cdef Part activation, output = parts(&mixer.weights.units[h].output)[part]
    cdef Part learned = parts(&gradient.output)[part]
    cdef Part blame[4]
    cdef const float* inputs
    cdef int i, base
    for base in range(4):
        activation = parts(&mixer.activations[h][base])[part]
        blame[base] = part_where_positive(activation, output * quad_lane(error, base))
        learned += activation * quad_lane(error, base)
        parts(&gradient.by_context[mixer.context][base])[part] += blame[base]
    parts(&gradient.output)[part] = learned
    blame_shared(
        mixer, gradient.by_shared, gradient.by_regime, part, (blame[0] + blame[1]) + (blame[2] + blame[3])
    )
    for i in range(PER_BASE):
        inputs = <float*>mixer.inputs + 4 * i
        parts(gradient.by_input + i)[part] += (
            (blame[0] * inputs[0] + blame[1] * inputs[1]) + (blame[2] * inputs[2] + blame[3] * inputs[3])
        )


cdef inline void mixer_learn(Mixer* mixer, bint gated, int hidden, Quad error, float position) noexcept nogil:
    """`error` is what came less what was predicted."""
    cdef Lanes errors = repeat_quad(error)
    cdef Lanes blame = fold_within(
        mixer.inputs[0] * errors, mixer.inputs[1] * errors, mixer.inputs[2] * errors, all_lanes(0)
    )
    cdef Gate* gate = &mixer.gradient.gate
    cdef int h, part
    mixer.gradient.direct += blame
    for part in range(PARTS if gated else 0):
        blame_shared(mixer, gate.by_shared, gate.by_regime, part, parts(&blame)[part])
    for h in range(hidden):
        for part in range(PARTS):
            blame_units(mixer, h, part, error)
    mixer.batch_fill += 1
    if mixer.batch_fill == BATCH:
        mixer.batch_fill = 0
        descend(mixer, gated, hidden, LATE_RATE + EARLY_RATE / (ONE + position / EARLY_BASES))


cdef inline void descend(Mixer* mixer, bint gated, int hidden, float rate) noexcept nogil:
    """One step of RMSprop."""
    cdef Part* weights = <Part*>&mixer.weights
    cdef Part* gradient = <Part*>&mixer.gradient
    cdef Part* squares = <Part*>&mixer.squares
    cdef int i, in_gate = PARTS * (SHARED + REGIMES)
    mixer.unseen = max(mixer.unseen * (ONE - SQUARE_RATE), NEGLIGIBLE)
    cdef Part step = part_root(part_of(ONE - mixer.unseen)) * rate
    for i in range(0 if gated else in_gate, PARTS * vector_count(hidden)):
        squares[i] += (gradient[i] * gradient[i] + LEAST_SQUARE - squares[i]) * SQUARE_RATE
        weights[i] += gradient[i] * (step * (GATE_RATE if i < in_gate else ONE) / part_root(squares[i]))
        gradient[i] = part_of(0)
