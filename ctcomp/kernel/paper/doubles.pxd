# Vectors of 8 doubles, a lane for each hypothesis. Cython is told that a vector is a number.

from libc.stdint cimport int32_t, uint64_t

cdef extern from "paper/doubles.h" nogil:
    ctypedef double Doubles
    ctypedef uint64_t Bits  # 8 truths; takes only & and |
    ctypedef int32_t Counts

    const Doubles LANE_INDICES
    Doubles all_doubles(double x)
    Bits is_below(Doubles a, Doubles b)  # neither may be NaN or −0
    Doubles pick(Bits where, Doubles a, Doubles otherwise)
    Counts narrow_truths(Bits where)  # all ones where true
    Doubles from_counts(Counts n)
    Doubles higher(Doubles a, Doubles b)
    Doubles exponents(Doubles a)  # log₂ a, rounded down; −1023 for 0
    double sum_lanes(Doubles a)
    double highest_lane(Doubles a)

cdef enum:
    LANES = 8


cdef inline double* lanes(const Doubles* vectors) noexcept nogil:
    return <double*>vectors


cdef inline Py_ssize_t groups_for(Py_ssize_t count) noexcept nogil:
    """How many vectors hold `count` lanes."""
    return (count + LANES - 1) // LANES


cdef inline Py_ssize_t index_of_highest(
    const Doubles* first, Py_ssize_t groups, Py_ssize_t stride
) noexcept nogil:
    """The earliest lane with the highest value, among vectors that lie `stride` vectors apart."""
    cdef Doubles tops = first[0], earliest = LANE_INDICES
    cdef Py_ssize_t group
    cdef Bits rises
    for group in range(1, groups):
        rises = is_below(tops, first[group * stride])
        tops = pick(rises, first[group * stride], tops)
        earliest = pick(rises, LANE_INDICES + <double>(group * LANES), earliest)
    cdef Bits beaten = is_below(tops, all_doubles(highest_lane(tops)))
    return <Py_ssize_t>-highest_lane(-pick(beaten, all_doubles(groups * LANES - 1), earliest))
