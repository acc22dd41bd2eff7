# A small network, the same for all four bases, that turns the predictions into the one that is coded.

from libc.stdint cimport uint64_t

from ctcomp.kernel.dna.numerics cimport F, ONE, exponential, noise
from ctcomp.kernel.lanes cimport *

cdef enum:
    GROUPS = 4
    PER_BASE = 4 * GROUPS
    SHARED = 12
    OUTPUT = PER_BASE + SHARED
    BY_CONTEXT = OUTPUT + 1
    BY_REGIME = BY_CONTEXT + 64
    ROWS = BY_REGIME + 16
    MOST_HIDDEN = 4

cdef struct Weights:
    Lanes direct
    Lanes rows[MOST_HIDDEN][ROWS]

cdef struct Mixer:
    Lanes inputs[GROUPS]
    Lanes shared
    Lanes direct[GROUPS]
    Lanes hidden[MOST_HIDDEN][4]
    Lanes direct_gradient[GROUPS]
    int context_row
    int regime_row
    int batch
    float bias
    float seen
    Weights weights
    Weights gradient
    Weights square


cdef inline void spread(Mixer* mixer) noexcept nogil:
    cdef int j
    for j in range(GROUPS):
        mixer.direct[j] = permute(mixer.weights.direct, LANE_NUMBERS & 3 ^ LANE_NUMBERS & 3 | (LANE_NUMBERS & 12) + j)


cdef inline void mixer_start(Mixer* mixer, int hidden) noexcept nogil:
    cdef uint64_t state = 2
    cdef int h, row, i
    for h in range(hidden):
        for row in range(OUTPUT + 1):
            for i in range(16):
                (<float*>&mixer.weights.rows[h][row])[i] = (0.25 if row < OUTPUT else 0.1) * noise(&state)
    cdef float* direct = <float*>&mixer.weights.direct
    direct[0] = 0.15
    direct[4] = 0.7
    direct[8] = 0.3
    direct[2] = 0.1
    mixer.bias = 1
    spread(mixer)


cdef inline Quad mixer_predict(Mixer* mixer, int hidden) noexcept nogil:
    cdef const float* inputs = <float*>mixer.inputs
    cdef const Lanes* rows
    cdef Lanes sums[4]
    cdef Lanes scores[4]
    cdef Lanes common, other
    cdef int h, i, base
    cdef Lanes logits = (mixer.inputs[0] * mixer.direct[0] + mixer.inputs[1] * mixer.direct[1]) + (mixer.inputs[2] * mixer.direct[2] + mixer.inputs[3] * mixer.direct[3])
    for h in range(hidden):
        rows = mixer.weights.rows[h]
        common = rows[mixer.regime_row]
        other = rows[PER_BASE] * lane(&mixer.shared, 0) + rows[PER_BASE + 1] * lane(&mixer.shared, 1)
        for i in range(2, SHARED, 2):
            common += rows[PER_BASE + i] * lane(&mixer.shared, i)
            other += rows[PER_BASE + i + 1] * lane(&mixer.shared, i + 1)
        common += other
        for base in range(4):
            sums[base] = rows[mixer.context_row + base]
        for i in range(0, PER_BASE, 2):
            for base in range(4):
                sums[base] += rows[i] * inputs[4 * i + base] + rows[i + 1] * inputs[4 * i + 4 + base]
        for base in range(4):
            mixer.hidden[h][base] = larger(sums[base] + common, all_lanes(0))
            if h:
                scores[base] += mixer.hidden[h][base] * rows[OUTPUT]
            else:
                scores[base] = mixer.hidden[h][base] * rows[OUTPUT]
    if hidden:
        logits += fold_within(scores[0], scores[1], scores[2], scores[3])
    cdef Quad odds = exponential(add_quarters(logits))
    return odds / quad_totals(odds)


cdef inline void mixer_learn(Mixer* mixer, int hidden, Quad error, float t) noexcept nogil:
    cdef const float* inputs = <float*>mixer.inputs
    cdef Lanes blame[4]
    cdef Lanes* gradient
    cdef Lanes all_blame
    cdef int h, i, base
    for h in range(hidden):
        gradient = mixer.gradient.rows[h]
        for base in range(4):
            blame[base] = keep(above(mixer.hidden[h][base], all_lanes(0)), mixer.weights.rows[h][OUTPUT] * quad_lane(error, base))
            gradient[OUTPUT] += mixer.hidden[h][base] * quad_lane(error, base)
            gradient[mixer.context_row + base] += blame[base]
        all_blame = (blame[0] + blame[1]) + (blame[2] + blame[3])
        gradient[mixer.regime_row] += all_blame
        for i in range(SHARED):
            gradient[PER_BASE + i] += all_blame * lane(&mixer.shared, i)
        for i in range(PER_BASE):
            gradient[i] += (blame[0] * inputs[4 * i] + blame[1] * inputs[4 * i + 1]) + (blame[2] * inputs[4 * i + 2] + blame[3] * inputs[4 * i + 3])
    for i in range(GROUPS):
        mixer.direct_gradient[i] += mixer.inputs[i] * repeat_quad(error)
    mixer.batch += 1
    if mixer.batch == 32:
        mixer.batch = 0
        descend(mixer, hidden, t)


cdef inline void descend(Mixer* mixer, int hidden, float t) noexcept nogil:
    cdef int i
    mixer.gradient.direct = fold_within(mixer.direct_gradient[0], mixer.direct_gradient[1], mixer.direct_gradient[2], mixer.direct_gradient[3])
    for i in range(GROUPS):
        mixer.direct_gradient[i] = all_lanes(0)
    mixer.bias = max(mixer.bias * F(0.998), F(1e-9))
    cdef Lanes rate = (F(0.0007) + F(0.004) / (ONE + t / F(3e5))) * square_root(all_lanes(ONE - mixer.bias))
    cdef Lanes* weights = <Lanes*>&mixer.weights
    cdef Lanes* gradient = <Lanes*>&mixer.gradient
    cdef Lanes* square = <Lanes*>&mixer.square
    for i in range(1 + hidden * ROWS):
        square[i] += (gradient[i] * gradient[i] + F(1e-8) - square[i]) * F(0.002)
        weights[i] += rate * gradient[i] / square_root(square[i] + F(1e-6))
        gradient[i] = all_lanes(0)
    spread(mixer)
