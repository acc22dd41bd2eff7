# A stretch of deflate data as its blocks and tokens. A token is length · 2¹⁶ + distance.

from libc.stdint cimport int64_t, uint8_t, uint32_t

from ctcomp.kernel.lanes cimport leading_zeros
from ctcomp.kernel.long_copies.buffer cimport Buffer

cdef enum:
    LITERAL = 1 << 16
    SHORTEST_MATCH = 3
    LONGEST_MATCH = 258
    ODD_LONGEST = 259  # the longest, written as the code before its own and 31 more
    WINDOW = 1 << 15
    END_OF_BLOCK = 256
    LENGTH_CODES = 288  # with the literals
    ALL_CODES = LENGTH_CODES + 32  # and those of distances
    HEADER_SIZE = 304  # the longest code table, and room to read and write it a word at a time
    LONGEST_HEADER = 8 * (HEADER_SIZE - 8)  # bits
    MOST_BLOCKS = 4096
    SPARE = 16  # zero bytes after the text

cdef enum:
    STORED, FIXED, DYNAMIC

cdef struct Block:
    int kind
    bint is_final
    bint has_start, has_end  # one that is too long goes on in the next stretch
    bint forgets  # nothing from here on is copied from before it
    int count, size  # of its tokens, and of their text
    int padding  # the bits that fill a byte: before a stored block's length, or else after a final block
    int header_bits
    uint8_t header[HEADER_SIZE]

cdef struct Code:
    int symbol, extra_bits, extra


cdef class Stretch:
    cdef readonly object text  # the history, the content, and zeros
    cdef readonly int64_t history, stop
    cdef uint8_t* bytes
    cdef object token_array
    cdef uint32_t* tokens
    cdef int64_t token_count
    cdef Buffer block_buffer

    cdef Block* add_block(self) except NULL nogil
    cdef Block* block(self, int64_t number) noexcept nogil
    cdef int64_t block_count(self) noexcept nogil


cdef inline int length_of(uint32_t token) noexcept nogil:
    return min(token >> 16, <uint32_t>LONGEST_MATCH)


cdef inline int distance_of(uint32_t token) noexcept nogil:
    return token & 0xFFFF


cdef inline int highest_bit(uint32_t number) noexcept nogil:
    return 63 - leading_zeros(number)


cdef inline Code length_code(uint32_t token) noexcept nogil:
    cdef int above = length_of(token) - SHORTEST_MATCH, bits = highest_bit(above | 4) - 2
    if token >> 16 == LONGEST_MATCH:
        return Code(285, 0, 0)
    return Code(END_OF_BLOCK + 1 + 4 * bits + (above >> bits), bits, above & (1 << bits) - 1)


cdef inline Code distance_code(uint32_t token) noexcept nogil:
    cdef int above = distance_of(token) - 1, bits = highest_bit(above | 2) - 1
    return Code(LENGTH_CODES + 2 * bits + (above >> bits), bits, above & (1 << bits) - 1)
