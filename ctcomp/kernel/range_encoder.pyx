"""The encoding step of constriction's RangeEncoder, for the platforms on which that cannot be installed."""

from libc.stdint cimport UINT64_MAX, uint32_t, uint64_t

from ctcomp.kernel.coder cimport SLOT_BITS
from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np


cdef class StepEncoder:
    cdef Numbers written
    cdef uint64_t lower, span

    def __init__(self):
        self.written, self.span = Numbers(), UINT64_MAX

    cdef inline void raise_lower(self, uint64_t amount) noexcept nogil:
        """The interval lies below 1, so a carry ends within the words."""
        cdef Py_ssize_t place = self.written.count
        cdef uint32_t* words = self.written.values
        self.lower += amount
        while self.lower < amount and place:
            place -= 1
            words[place] += 1
            if words[place]:
                break

    def encode(self, const uint32_t[:, :] steps):
        """Rows of low and width."""
        cdef Py_ssize_t row
        cdef uint64_t unit
        with nogil:
            for row in range(steps.shape[0]):
                unit = self.span >> SLOT_BITS
                self.raise_lower(unit * steps[row, 0])
                self.span = unit * steps[row, 1]
                if self.span >> 32 == 0:
                    self.written.add(self.lower >> 32)
                    self.lower, self.span = self.lower << 32, self.span << 32

    def finish(self):
        """All the words. The last one or two point into the interval, whatever may follow them."""
        cdef uint64_t upper = self.lower + self.span
        if self.span != UINT64_MAX:
            self.raise_lower(UINT64_MAX >> 32)
            self.written.add(self.lower >> 32)
            if upper >> 32 == self.lower >> 32:
                self.written.add(0)
        return self.written.array()


def as_weights(const uint32_t[:, :] steps):
    """For constriction: each step as the middle of three symbols. It adds 1 to each weight, exactly."""
    weights = np.empty((steps.shape[0], 3))
    cdef double[:, ::1] out = weights
    cdef Py_ssize_t row
    cdef int low, width
    with nogil:
        for row in range(steps.shape[0]):
            low, width = steps[row, 0], steps[row, 1]
            out[row, 0], out[row, 1], out[row, 2] = low - 1, width - 1, (1 << SLOT_BITS) - low - width - 1
    return weights
