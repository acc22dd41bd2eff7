# Stand-ins for libm, whose results differ between machines.

from libc.stdint cimport uint64_t

from ctcomp.kernel.arithmetic cimport MANTISSA_BITS
from ctcomp.kernel.lanes cimport (
    Lanes, Quad, QuadInts, Words, all_quad, float_bits, from_bits, quad_bits, quad_from_bits, quad_larger,
    quad_smaller, signed_shift, to_floats,
)

cdef extern from *:
    const float ONE "1.f"
    const float HALF "0.5f"
    const float QUARTER "0.25f"
    const float THIRD "(1.f / 3)"
    const float SIXTEENTH "0.0625f"
    const float NEGLIGIBLE "1e-15f"  # keeps a weight clear of 0, and of denormals, which are slow

    const int ONE_BITS "0x3f800000"
    const float LN_2 "0.693147f"
    const float LOG2_E "1.442695f"
    const int SQRT_HALF_BITS "0x3f3504f3"
    const float LOG_SQUARE "-0.5f"
    const float LOG_CUBE "0.3508f"
    const float LOG_FOURTH "-0.2383f"
    const float EXP_LINEAR "0.693121f"
    const float EXP_SQUARE "0.242223f"
    const float EXP_CUBE "0.055922f"
    const float LARGEST_EXPONENT "40.f"
    const float ROUNDER "12582912.f"  # adding 1.5 × 2²³ leaves the nearest integer in the low bits


cdef inline Lanes logarithm(Lanes x) noexcept nogil:
    cdef Words exponent = signed_shift(float_bits(x) - SQRT_HALF_BITS, MANTISSA_BITS)
    cdef Lanes m = from_bits(float_bits(x) - (exponent << <int>MANTISSA_BITS)) - ONE
    return (to_floats(exponent) * LN_2 + m) + m * m * (LOG_SQUARE + m * (LOG_CUBE + LOG_FOURTH * m))


cdef inline Lanes rough_logarithm(Lanes x) noexcept nogil:
    """Right at the powers of two, and a straight line between them."""
    return to_floats(float_bits(x) - ONE_BITS) * (LN_2 / <float>(1 << MANTISSA_BITS))


cdef inline Quad exponential(Quad x) noexcept nogil:
    """Finite and above zero for every x, NaN too, so that the coder always gets a distribution."""
    x = quad_smaller(quad_larger(x * LOG2_E, all_quad(-LARGEST_EXPONENT)), all_quad(LARGEST_EXPONENT))
    cdef Quad rounded = x + ROUNDER
    cdef Quad f = x - (rounded - ROUNDER)
    cdef QuadInts power = quad_bits((ONE + f * EXP_LINEAR) + f * f * (EXP_SQUARE + f * EXP_CUBE))
    return quad_from_bits(power + (quad_bits(rounded) << <int>MANTISSA_BITS))


cdef inline float noise(uint64_t* state) noexcept nogil:
    """The next of a fixed sequence that is spread evenly over [-1, 1): Knuth's MMIX generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <float>(state[0] >> 40) / (1 << 23) - ONE
