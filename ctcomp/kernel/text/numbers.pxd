from libc.stdint cimport uint32_t


cdef class Numbers:
    cdef uint32_t* values
    cdef Py_ssize_t count
    cdef Py_ssize_t capacity

    cdef int add(self, uint32_t value) except -1 nogil
    cdef object array(self)
