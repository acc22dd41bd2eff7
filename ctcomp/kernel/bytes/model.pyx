"""An adaptive order-1 model: each byte as eight binary decisions."""

from libc.stdint cimport int16_t, uint8_t

from ctcomp.kernel.coder cimport BIT_SCALE, code_bit
from ctcomp.kernel.predictor cimport Predictor


cdef class BytePredictor(Predictor):
    cdef int16_t* leanings
    cdef int rate_bits

    def __init__(self, int rate_bits):
        self.leanings = <int16_t*>self.table(2 << 16)
        self.rate_bits = rate_bits

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef int prefix, bit, place
        cdef Py_ssize_t t
        cdef int16_t* leaning
        for t in range(start, stop):
            prefix = 1
            for place in range(7, -1, -1):
                leaning = self.leanings + (symbols[t - 1] << 8 if t else 0) + prefix
                bit = code_bit(&self.coder, symbols[t] >> place & 1, BIT_SCALE // 2 + leaning[0])
                leaning[0] += ((32700 if bit else -32700) - leaning[0]) >> self.rate_bits
                prefix = 2 * prefix + bit
            if self.coder.decoding:
                symbols[t] = prefix & 255
