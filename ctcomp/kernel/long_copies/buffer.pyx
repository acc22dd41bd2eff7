"""Memory that can grow without the GIL, for rows and for lists of numbers too large for 32 bits."""

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free, realloc

import numpy as np


cdef class Buffer:
    def __dealloc__(self):
        free(self.data)

    cdef void* extend(self, Py_ssize_t size) except NULL nogil:
        """Room at the end. What was there before may move."""
        cdef void* larger
        if self.size + size > self.capacity:
            larger = realloc(self.data, 2 * (self.size + size))
            if not larger:
                with gil:
                    raise MemoryError
            self.data, self.capacity = <uint8_t*>larger, 2 * (self.size + size)
        self.size += size
        return self.data + self.size - size

    cdef int add_number(self, int64_t number) except -1 nogil:
        cdef int size = serialise_number(number, <uint8_t*>self.extend(LONGEST_NUMBER))
        self.size -= LONGEST_NUMBER - size
        return 0

    cdef object array(self, dtype):
        return np.frombuffer((<char*>self.data)[:self.size], dtype)
