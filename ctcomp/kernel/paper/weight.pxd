# Posteriors that cannot underflow.
#
# A posterior can sink by thousands of bits and come back. So one that falls below FLOOR is multiplied by
# LIFT, and divided again once it has risen. A lifted value stays far too small to show in any sum, as no
# probability that it is added to is below 2⁻⁷⁰. Sums can therefore read `value` and ignore `lifts`.

from ctcomp.kernel.paper.doubles cimport Bits, Doubles, all_doubles, exponents, is_below, lanes, pick

cdef extern from *:
    const double FLOOR "0x1p-320"
    const double LIFT "0x1p128"

cdef enum:
    LIFT_BITS = 128

cdef struct Weight:
    Doubles value
    Doubles lifts


cdef inline void scale(Weight* weight, Doubles factor) noexcept nogil:
    cdef Doubles value = weight.value * factor, zero = all_doubles(0), one = all_doubles(1)
    cdef Bits sunk = is_below(value, all_doubles(FLOOR))
    cdef Bits risen = is_below(all_doubles(FLOOR * LIFT), value) & is_below(zero, weight.lifts)
    weight.value = value * pick(sunk, all_doubles(LIFT), pick(risen, all_doubles(1 / LIFT), one))
    weight.lifts += pick(sunk, one, pick(risen, -one, zero))


cdef inline void assign(Weight* weight, Bits kept, double value) noexcept nogil:
    """Set the lanes that are not kept."""
    weight.value = pick(kept, weight.value, all_doubles(value))
    weight.lifts = pick(kept, weight.lifts, all_doubles(0))


cdef inline Doubles bits_sunk(const Weight* weight) noexcept nogil:
    """−log₂ of the weight, rounded up."""
    return weight.lifts * all_doubles(LIFT_BITS) - exponents(weight.value)


cdef inline bint outweighs(const Weight* a, int a_lane, const Weight* b, int b_lane) noexcept nogil:
    cdef double extra_lifts = lanes(&a.lifts)[a_lane] - lanes(&b.lifts)[b_lane]
    return (extra_lifts < 0) | (extra_lifts == 0) & (lanes(&a.value)[a_lane] > lanes(&b.value)[b_lane])


cdef inline void absorb(Weight* a, int a_lane, const Weight* b, int b_lane) noexcept nogil:
    """Add b to a. Weights that were lifted unequally often give the larger of the two."""
    if lanes(&a.lifts)[a_lane] == lanes(&b.lifts)[b_lane]:
        lanes(&a.value)[a_lane] += lanes(&b.value)[b_lane]
    elif outweighs(b, b_lane, a, a_lane):
        lanes(&a.value)[a_lane] = lanes(&b.value)[b_lane]
        lanes(&a.lifts)[a_lane] = lanes(&b.lifts)[b_lane]
