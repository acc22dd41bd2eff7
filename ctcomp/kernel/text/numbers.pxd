from libc.stdint cimport uint32_t

cdef enum:
    MORE = 0x80  # in every byte of a number but its last


cdef class Numbers:
    cdef uint32_t* values
    cdef Py_ssize_t count
    cdef Py_ssize_t capacity

    cdef int add(self, uint32_t value) except -1 nogil
    cdef object array(self)


cdef int refuse_list() except -1 nogil
