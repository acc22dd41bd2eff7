from libc.stdint cimport int64_t, uint8_t

from ctcomp.kernel.text.numbers cimport MORE, refuse_list

cdef enum:
    LONGEST_NUMBER = 6  # bytes


cdef class Buffer:
    cdef uint8_t* data
    cdef Py_ssize_t size
    cdef Py_ssize_t capacity

    cdef void* extend(self, Py_ssize_t size) except NULL nogil
    cdef int add_number(self, int64_t number) except -1 nogil
    cdef object array(self, dtype)


cdef struct NumberList:
    const uint8_t* at
    const uint8_t* end


cdef inline NumberList number_list(const uint8_t[::1] serialised) noexcept:
    return NumberList(&serialised[0], &serialised[0] + serialised.shape[0])


cdef inline int serialise_number(int64_t number, uint8_t* out) noexcept nogil:
    """As the format serialises every number. Returns its length."""
    cdef int i, size = 1
    while number >> 7 * size:
        size += 1
    for i in range(size):
        out[i] = number >> 7 * (size - 1 - i) & (MORE - 1) | MORE * (i < size - 1)
    return size


cdef inline int64_t take_number(NumberList* numbers) noexcept nogil:
    """-1 if the list has ended, or the number is too long."""
    cdef int64_t number = 0
    cdef int i
    for i in range(min(<Py_ssize_t>LONGEST_NUMBER, numbers.end - numbers.at)):
        number = number << 7 | numbers.at[i] & (MORE - 1)
        if not numbers.at[i] & MORE:
            numbers.at += i + 1
            return number
    return -1


cdef inline int64_t next_number(NumberList* numbers) except -1 nogil:
    """Of a list that comes from an archive."""
    cdef int64_t number = take_number(numbers)
    return number if number >= 0 else refuse_list()
