# Logarithms to base 2, from IEEE's four operations alone, since libm differs between machines.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef extern from *:
    const double LOG2_E "1.4426950408889634"
    const double ROOT_2 "1.4142135623730951"


cdef inline double log2(double x) noexcept nogil:
    """Of a normal number above 0, to about 14 digits."""
    cdef uint64_t bits = 0
    cdef int term
    memcpy(&bits, &x, 8)
    cdef int exponent = <int>(bits >> 52) - 1023
    bits -= <uint64_t>exponent << 52
    memcpy(&x, &bits, 8)
    if x > ROOT_2:
        x, exponent = x / 2, exponent + 1
    cdef double ratio = (x - 1) / (x + 1), series = 0
    for term in range(8, -1, -1):
        series = series * (ratio * ratio) + 1.0 / (2 * term + 1)
    return exponent + 2 * LOG2_E * ratio * series


cdef inline double log2_gamma(double x) noexcept nogil:
    """By Stirling's series, less a constant."""
    cdef double raised = 1
    while x < 8:
        raised, x = raised * x, x + 1
    return (x - 0.5) * log2(x) + LOG2_E * ((1 - 1 / (30 * x * x)) / (12 * x) - x) - log2(raised)
