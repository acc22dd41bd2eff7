"""The arithmetic of a Reed–Solomon code over GF(2¹⁶), by the additive FFT of Lin, Chung and Han.

An element is written in a Cantor basis. Then the jth subspace polynomial takes the point n to n >> j, and its
derivative is 1. Rows are pieces of words, and each column is a codeword of its own.
"""

from libc.stdint cimport int64_t, uint16_t

import numpy as np

cdef enum:
    BITS = 16
    ORDER = (1 << BITS) - 1
    POLYNOMIAL = 0x1002D

cdef uint16_t logarithms[ORDER + 1]
cdef uint16_t powers[2 * ORDER]

cdef struct Factor:  # its products with each low byte, and each high one
    uint16_t low[256]
    uint16_t high[256]


cdef void make_tables() noexcept:
    """The basis starts with 1. Each next is the least x, as a polynomial, for which x² + x is the last."""
    cdef int[::1] plain_logarithms = np.zeros(ORDER + 1, np.intc), plain = np.zeros(ORDER + 1, np.intc)
    cdef int[::1] plain_powers = np.empty(ORDER, np.intc)
    cdef int n, bit, before, element = 1
    for n in range(ORDER):
        plain_powers[n], plain_logarithms[element] = element, n
        element = element << 1 ^ POLYNOMIAL * (element >> BITS - 1)
    element = 1
    for bit in range(BITS):
        for n in range(1 << bit):
            plain[n + (1 << bit)] = plain[n] ^ element
        before, element = element, 2
        while bit < BITS - 1 and plain_powers[2 * plain_logarithms[element] % ORDER] ^ element != before:
            element += 1
    for n in range(1, ORDER + 1):
        logarithms[n] = plain_logarithms[plain[n]]
        powers[logarithms[n]] = powers[logarithms[n] + ORDER] = n


make_tables()
LOGARITHMS = np.array(<uint16_t[:ORDER + 1]>&logarithms[0], np.int64)


cdef inline void prepare(Factor* factor, int logarithm) noexcept nogil:
    cdef int bit, n
    cdef uint16_t low, high
    factor.low[0] = factor.high[0] = 0
    for bit in range(8):
        low, high = powers[logarithm + logarithms[1 << bit]], powers[logarithm + logarithms[256 << bit]]
        for n in range(1 << bit):
            factor.low[n + (1 << bit)] = factor.low[n] ^ low
            factor.high[n + (1 << bit)] = factor.high[n] ^ high


cdef inline void add(uint16_t* sums, const uint16_t* words, int64_t count) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        sums[i] ^= words[i]


cdef inline void add_products(
    uint16_t* sums, const uint16_t* words, int64_t count, const Factor* factor
) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        sums[i] ^= factor.low[words[i] & 255] ^ factor.high[words[i] >> 8]


cdef void walk(uint16_t* rows, int level, int64_t width, int point, int count, bint inverse) noexcept nogil:
    """2^level rows for the points from this one on. Rows from `count` on are zeros, or are not wanted."""
    cdef Factor factor
    if not level or count <= 0:
        return
    cdef int half = 1 << level - 1
    cdef int64_t words = half * width
    if inverse:
        walk(rows, level - 1, width, point, count, True)
        walk(rows + words, level - 1, width, point + half, count - half, True)
        add(rows + words, rows, words)
    if point:
        prepare(&factor, logarithms[point >> level - 1])
        add_products(rows, rows + words, words, &factor)
    if not inverse:
        add(rows + words, rows, words)
        walk(rows, level - 1, width, point, count, False)
        walk(rows + words, level - 1, width, point + half, count - half, False)


def interpolate(uint16_t[:, ::1] rows, int point, int count):
    """Values at the points from this one on become coefficients. The rows, a power of two, divide it."""
    cdef int level = int(rows.shape[0]).bit_length() - 1
    with nogil:
        walk(&rows[0, 0], level, rows.shape[1], point, count, True)


def evaluate(uint16_t[:, ::1] rows, int count):
    """Coefficients become the values at the first so many points."""
    cdef int level = int(rows.shape[0]).bit_length() - 1
    with nogil:
        walk(&rows[0, 0], level, rows.shape[1], 0, count, False)


def differentiate(uint16_t[:, ::1] rows):
    """Adds the derivative to a polynomial. At a root, that leaves the derivative's value."""
    cdef int64_t row, step
    with nogil:
        for row in range(1, rows.shape[0]):
            step = row & -row
            add(&rows[row - step, 0], &rows[row, 0], step * rows.shape[1])


def scale(uint16_t[:, ::1] rows, const int64_t[::1] exponents):
    """Each of the first rows, by the element that has this logarithm."""
    cdef Factor factor
    cdef int64_t row, i
    with nogil:
        for row in range(exponents.shape[0]):
            prepare(&factor, exponents[row])
            for i in range(rows.shape[1]):
                rows[row, i] = factor.low[rows[row, i] & 255] ^ factor.high[rows[row, i] >> 8]
