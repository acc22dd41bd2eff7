# Arithmetic that several models use. Logarithms are to base 2, and are short polynomials, since libm
# differs between machines.
#
# A variable meets a vector only through all_lanes: without AVX-512, GCC would spread it by way of memory.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.lanes cimport (
    Lanes, Words, all_lanes, all_words, float_bits, from_bits, larger, leading_zeros, smaller, to_floats,
    truncate_lanes,
)

cdef extern from *:
    const float LOG_BULGE "0.3466f"
    const float POWER_LINEAR "0.695976f"
    const float POWER_SQUARE "0.224940f"
    const float POWER_CUBE "0.079084f"
    const float MANTISSA_UNIT "0x1p-23f"

cdef enum:
    LANES = 16
    EXPONENT_BIAS = 127
    MANTISSA_BITS = 23


cdef inline Lanes clamp(Lanes x, float low, float high) noexcept nogil:
    return smaller(larger(x, all_lanes(low)), all_lanes(high))


cdef inline int bit_length(uint32_t x) noexcept nogil:
    return 63 - leading_zeros(2 * <uint64_t>x + 1)


cdef inline double change_within(double alpha, int symbols) noexcept nogil:
    """The probability that an interval starts before at least one of so many symbols."""
    cdef double unchanged = 1
    cdef int _
    for _ in range(symbols):
        unchanged *= 1 - alpha
    return 1 - unchanged


cdef inline Lanes bulge(Words bits) noexcept nogil:
    cdef Lanes mantissa = to_floats(bits & all_words((1 << MANTISSA_BITS) - 1)) * MANTISSA_UNIT
    return mantissa * (1 - mantissa)


cdef inline Lanes log_ratio(Lanes a, Lanes b) noexcept nogil:
    """log(a / b) to within 0.02. A positive float's bits are nearly its logarithm."""
    cdef Words top = float_bits(a), bottom = float_bits(b)
    return to_floats(top - bottom) * MANTISSA_UNIT + (bulge(top) - bulge(bottom)) * LOG_BULGE


cdef inline Lanes power_of_two(Lanes x) noexcept nogil:
    """To four digits, for x within ±126."""
    cdef Lanes biased = x + <float>EXPONENT_BIAS
    cdef Words exponent = truncate_lanes(biased)
    cdef Lanes rest = biased - to_floats(exponent)
    return from_bits(exponent << MANTISSA_BITS) * (
        (1 + rest * POWER_LINEAR) + rest * rest * (rest * POWER_CUBE + POWER_SQUARE)
    )


cdef inline Lanes log_odds(Lanes p) noexcept nogil:
    return log_ratio(p, 1 - p)


cdef inline Lanes logistic(Lanes x) noexcept nogil:
    return 1 / (1 + power_of_two(-x))


cdef inline Lanes likelihood(Lanes of_one, int bit) noexcept nogil:
    return of_one * all_lanes(2 * bit - 1) + all_lanes(1 - bit)
