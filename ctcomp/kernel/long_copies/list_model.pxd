from libc.stdint cimport int64_t

from ctcomp.kernel.predictor cimport Predictor


cdef class ListPredictor(Predictor):
    cdef Py_ssize_t count
    cdef Py_ssize_t done  # a batch ends with a whole number, so this may be past its end

    cdef int64_t code(self, int64_t number) noexcept nogil
