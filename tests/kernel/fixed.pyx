"""The simplest model: it is told every probability. test_coder.py builds it."""

from libc.stdint cimport uint8_t

from ctcomp.kernel.coder cimport code_symbol
from ctcomp.kernel.predictor cimport Predictor


cdef class FixedPredictor(Predictor):
    cdef const double[:, ::1] p

    def __init__(self, p):
        """`p` has a row for each symbol of the stream."""
        self.p = p

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t t
        cdef int symbol
        for t in range(start, stop):
            symbol = 0 if self.coder.decoding else symbols[t]
            symbol = code_symbol(&self.coder, symbol, &self.p[t, 0], self.p.shape[1])
            if self.coder.decoding:
                symbols[t] = symbol
