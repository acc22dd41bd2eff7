from libc.stdint cimport int64_t, uint8_t, uint64_t

cdef enum:
    PAGE = 1024  # places; what is dropped from the window, or shown to the model, goes by these


cdef class Plane:
    cdef uint64_t* words  # NULL until it is first needed
    cdef int64_t capacity  # in words

    cdef int reserve(self, int64_t places) except -1
    cdef void move_down(self, int64_t target, int64_t source, int64_t count) noexcept nogil


cdef class Window:
    cdef Plane text
    cdef Plane sites  # the marks start at the origin, as a reference has none
    cdef Plane edges
    cdef readonly int64_t origin
    cdef readonly int64_t size

    cdef int reserve(self, int64_t count, bint sites, bint edges) except -1
    cdef bint pack(
        self, const uint8_t* letters, int64_t start, int64_t stop, uint64_t* holes, int64_t holes_start
    ) noexcept nogil
    cdef void unpack(self, uint8_t* letters, int64_t start, int64_t stop) noexcept nogil
