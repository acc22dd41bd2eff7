"""Lists of whole numbers, and their serialisation in a stream: seven bits a byte, the highest first."""

from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc

import numpy as np

from ctcomp.errors import DamagedError


cdef int refuse_list() except -1 nogil:
    with gil:
        raise DamagedError("a list of numbers is malformed")


cdef class Numbers:
    """A list that can grow without the GIL."""

    def __dealloc__(self):
        free(self.values)

    cdef int add(self, uint32_t value) except -1 nogil:
        cdef void* larger
        if self.count == self.capacity:
            larger = realloc(self.values, (2 * self.capacity + 64) * sizeof(uint32_t))
            if not larger:
                raise MemoryError
            self.values = <uint32_t*>larger
            self.capacity = 2 * self.capacity + 64
        self.values[self.count] = value
        self.count += 1
        return 0

    cdef object array(self):
        return np.frombuffer((<char*>self.values)[:self.count * sizeof(uint32_t)], np.uint32)


def in_order(*lists):
    """Their numbers, each once. (np.unique would import numpy.ma, a twentieth of a command's start.)"""
    numbers = np.sort(np.concatenate(lists).astype(np.int64))
    return numbers[np.diff(numbers, prepend=-1) > 0]


def pack(values):
    cdef const uint32_t[::1] numbers = np.ascontiguousarray(values, np.uint32)
    packed = np.empty(5 * len(numbers), np.uint8)
    cdef uint8_t[::1] out = packed
    cdef Py_ssize_t i, size = 0
    cdef int shift
    with nogil:
        for i in range(numbers.shape[0]):
            for shift in range(28, 0, -7):
                if numbers[i] >> shift:
                    out[size] = <uint8_t>(numbers[i] >> shift | MORE)
                    size += 1
            out[size] = numbers[i] & (MORE - 1)
            size += 1
    return packed[:size]


def unpack(const uint8_t[::1] packed):
    numbers = np.empty(len(packed), np.uint32)
    cdef uint32_t[::1] out = numbers
    cdef uint64_t value = 0
    cdef Py_ssize_t i, count = 0
    with nogil:
        for i in range(packed.shape[0]):
            value = value << 7 | packed[i] & (MORE - 1)
            if value > UINT32_MAX or packed[i] & MORE and i == packed.shape[0] - 1:
                refuse_list()
            if not packed[i] & MORE:
                out[count] = <uint32_t>value
                count += 1
                value = 0
    return numbers[:count]
