# The paper's weighting of context trees, for 16 outcomes. A node is its whole distribution, in one vector.
#
# A source may change at any node and any time. So a node forgets, and its g drifts back to the prior.

from ctcomp.kernel.arithmetic cimport LANES
from ctcomp.kernel.lanes cimport PARTS, Lanes, Part, lane, part_of, parts

cdef extern from *:
    const float FAINTEST "1e-5f"  # probability
    const float LEAST_DRIFT "1e-4f"
    const float ROOT_RATE "0.25f"  # at first
    const float CHILD_RATE "0.05f"
    const float LEAST_RATE "0.0007f"

cdef enum:
    MOST_LEVELS = 3

cdef struct State:
    float g  # the posterior that the node above splits, as seen from here
    float rate  # 0 until it is first met

cdef struct Prior:
    Lanes targets[LANES]  # what a node moves towards, after each outcome
    float g, drift

cdef struct Path:  # from the root down
    Lanes* probabilities[MOST_LEVELS]
    State* states[MOST_LEVELS]


cdef inline void start_prior(Prior* prior, double g, double alpha) noexcept nogil:
    cdef int outcome, other
    for outcome in range(LANES):
        for other in range(LANES):
            (<float*>&prior.targets[outcome])[other] = 1 if other == outcome else FAINTEST
    prior.g = min(max(<float>g, LEAST_DRIFT), <float>1 - LEAST_DRIFT)
    prior.drift = max(<float>alpha, LEAST_DRIFT)


cdef inline void meet(Path* path, const Prior* prior, int levels, int outcomes) noexcept nogil:
    """A new node starts as the one above it, with the weight of a few scores."""
    cdef int level, outcome
    if path.states[levels - 1].rate:
        return
    if not path.states[0].rate:
        for outcome in range(LANES):
            (<float*>path.probabilities[0])[outcome] = <float>1 / outcomes if outcome < outcomes else FAINTEST
        path.states[0].rate = ROOT_RATE
    for level in range(1, levels):
        if not path.states[level].rate:
            path.probabilities[level][0] = path.probabilities[level - 1][0]
            path.states[level][0] = State(prior.g, CHILD_RATE)


cdef inline void weigh(const Path* path, int levels, Lanes* weighted) noexcept nogil:
    """q̃: each node's own estimate, moved towards its child's by the posterior that it splits."""
    cdef Part own, below
    cdef int part, level
    for part in range(PARTS):
        below = parts(path.probabilities[levels - 1])[part]
        for level in range(levels - 1, 0, -1):
            own = parts(path.probabilities[level - 1])[part]
            below = own + part_of(path.states[level].g) * (below - own)
        parts(weighted)[part] = below


cdef inline void learn(Path* path, const Prior* prior, int levels, int outcome) noexcept nogil:
    """g ← g · q̃(child) / q̃(node)."""
    cdef float own, split, below = lane(path.probabilities[levels - 1], outcome)
    cdef Part* probabilities
    cdef Part rate
    cdef State* state
    cdef int part, level
    for level in range(levels - 1, 0, -1):
        state, own = path.states[level], lane(path.probabilities[level - 1], outcome)
        split = state.g * below
        below = split + (<float>1 - state.g) * own
        state.g = split / below
        state.g += prior.drift * (prior.g - state.g)
    for level in range(levels):
        state, probabilities = path.states[level], parts(path.probabilities[level])
        rate = part_of(state.rate)
        for part in range(PARTS):
            probabilities[part] += (parts(&prior.targets[outcome])[part] - probabilities[part]) * rate
        state.rate = max(state.rate - state.rate * state.rate, LEAST_RATE)
