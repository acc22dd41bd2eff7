"""Codes what is written down: a grid of small numbers, each from the one above it and the one before it."""

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.arithmetic cimport bit_length
from ctcomp.kernel.number_coding cimport Estimate, Tree, code_bits, code_number, decide
from ctcomp.kernel.predictor cimport Predictor

cdef enum:
    ABOVE = 16
    BEFORE = 6
    SMALL = 16
    STEADYING = 4

cdef struct Odds:
    Estimate is_zero
    Tree number

cdef struct Levels:
    Odds broad[ABOVE]
    Odds narrow[ABOVE][BEFORE]

cdef struct Choices:
    Estimate broad[SMALL][SMALL]
    Estimate narrow[SMALL][SMALL][SMALL]


cdef inline int graded(uint32_t value) noexcept nogil:
    """Two grades for each doubling."""
    return value if value < 4 else 2 * bit_length(value) - 2 + (value >> bit_length(value) - 2 & 1)


cdef class LevelPredictor(Predictor):
    """Rows of numbers that differ from their neighbours mostly by a factor."""

    cdef Levels* odds
    cdef int width
    cdef uint32_t row_sum, above_sum

    def __init__(self, int width):
        self.odds, self.width = <Levels*>self.table(sizeof(Levels)), width

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t at
        cdef uint32_t above, before, expected, value, column = start % self.width
        cdef Odds* broad
        cdef Odds* narrow
        for at in range(start, stop):
            if not column:
                self.row_sum = self.above_sum = STEADYING
            above = symbols[at - self.width] if at >= self.width else 0
            expected = above and min(graded((above * self.row_sum - 1) // self.above_sum + 1), ABOVE - 1)
            broad = &self.odds.broad[expected]
            before = min(bit_length(symbols[at - 1]), BEFORE - 2) if column else BEFORE - 1
            narrow = &self.odds.narrow[expected][before]
            value = 0 if self.coder.decoding else symbols[at]
            if decide(&self.coder, value == 0, &broad.is_zero, &narrow.is_zero):
                value = 0
            else:
                value = 1 + code_number(&self.coder, value - 1 if value else 0, &broad.number, &narrow.number)
            if self.coder.decoding:
                symbols[at] = value
            self.row_sum += <uint8_t>value
            self.above_sum += above
            column = column + 1 if column + 1 < <uint32_t>self.width else 0


cdef class ChoicePredictor(Predictor):
    """Numbers of up to four bits, each from the two before it."""

    cdef Choices* odds
    cdef int bits

    def __init__(self, int bits):
        self.odds, self.bits = <Choices*>self.table(sizeof(Choices)), bits

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t at
        cdef int value, last, before
        for at in range(start, stop):
            last, before = symbols[at - 1] if at else 0, symbols[at - 2] if at > 1 else 0
            value = code_bits(
                &self.coder, symbols[at], self.bits, self.odds.broad[last], self.odds.narrow[last][before]
            )
            if self.coder.decoding:
                symbols[at] = value


cdef class IntervalPredictor(Predictor):
    """Rows of two 32-bit numbers: an interval's source, below 16, and its length less 1."""

    cdef Choices* odds
    cdef Tree* lengths
    cdef uint32_t last, before

    def __init__(self):
        self.odds = <Choices*>self.table(sizeof(Choices))
        self.lengths = <Tree*>self.table((SMALL + 1) * sizeof(Tree))

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef uint32_t* row
        cdef uint32_t source, length
        cdef Py_ssize_t at
        for at in range(start // 8, stop // 8):
            row = <uint32_t*>symbols + 2 * at
            source = code_bits(
                &self.coder, row[0], 4, self.odds.broad[self.last], self.odds.narrow[self.last][self.before]
            )
            length = code_number(&self.coder, row[1], self.lengths + SMALL, self.lengths + source)
            self.last, self.before = source, self.last
            if self.coder.decoding:
                row[0], row[1] = source, length
