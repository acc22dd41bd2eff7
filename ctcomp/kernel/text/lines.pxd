from libc.stdint cimport uint8_t
from libc.string cimport memchr

cdef enum:
    SEARCHED_AT_ONCE = 512  # or each line of a text with no line feeds would search all of it


cdef inline const uint8_t* end_of_line(const uint8_t* at, const uint8_t* stop) noexcept nogil:
    """The first carriage return or line feed, or else `stop`."""
    cdef const uint8_t* limit
    cdef const uint8_t* found
    while at < stop:
        limit = at + min(stop - at, <Py_ssize_t>SEARCHED_AT_ONCE)
        found = <const uint8_t*>memchr(at, c"\n", limit - at)
        at = <const uint8_t*>memchr(at, c"\r", (found if found else limit) - at)
        if at or found:
            return at if at else found
        at = limit
    return stop
