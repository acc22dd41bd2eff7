"""The base of the models that code a list a whole number at a time."""

from libc.stdint cimport int64_t, uint8_t

from ctcomp.kernel.long_copies.buffer cimport LONGEST_NUMBER, NumberList, serialise_number, take_number
from ctcomp.kernel.predictor cimport Predictor


cdef class ListPredictor(Predictor):
    """The stream that it encodes must be whole numbers, each serialised in the fewest bytes."""

    cdef int64_t code(self, int64_t number) noexcept nogil:
        """Write the list's next number, or read it, and return it."""

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef NumberList numbers = NumberList(symbols + self.done, symbols + self.count)
        cdef uint8_t serialised[10]
        cdef int i, size
        while self.done < stop:
            size = serialise_number(
                self.code(0 if self.coder.decoding else take_number(&numbers)), serialised
            )
            if self.coder.decoding:
                self.coder.damaged |= size > LONGEST_NUMBER or self.done + size > self.count
                for i in range(min(size, self.count - self.done)):
                    symbols[self.done + i] = serialised[i]
            self.done += size
