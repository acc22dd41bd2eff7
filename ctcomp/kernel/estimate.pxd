# The running estimate of one binary decision.

cdef struct Estimate:
    float lean  # the probability of a one, less a half, so that zeroed memory knows nothing
    float seen


cdef inline float probability(const Estimate* estimate) noexcept nogil:
    return estimate.lean + <float>0.5


cdef inline void observe(Estimate* estimate, int bit, float memory) noexcept nogil:
    """The mean of the bits, or of about the last `memory` of them."""
    estimate.seen = min(estimate.seen + <float>1, memory)
    estimate.lean += (<float>bit - probability(estimate)) / (estimate.seen + <float>0.5)
