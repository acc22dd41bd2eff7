from libc.stdint cimport uint8_t

from ctcomp.kernel.coder cimport Coder


cdef class Predictor:
    cdef Coder coder
    cdef readonly Py_ssize_t batch
    cdef int steps_per_symbol
    cdef Py_ssize_t position
    cdef list tables
    cdef object words

    cdef void* table(self, size_t size) except NULL
    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void run_batch(self, uint8_t* symbols, Py_ssize_t count) noexcept nogil
