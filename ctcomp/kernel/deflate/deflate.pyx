"""Writes a stretch's blocks and tokens as deflate data."""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.deflate.codes cimport Bits, Reader, assign_codes, copy_bits, lengths_of, put
from ctcomp.kernel.deflate.tokens cimport (
    ALL_CODES, END_OF_BLOCK, HEADER_SIZE, LENGTH_CODES, LITERAL, STORED, Block, Code, Stretch, distance_code,
    highest_bit, length_code, length_of,
)

import numpy as np

from ctcomp.errors import DamagedError

cdef struct Codes:
    uint8_t lengths[ALL_CODES]
    uint16_t bits[ALL_CODES]


def deflate(Stretch stretch, int carry):
    """`carry` has what the stretch before left of a byte, below a 1. The last such bits are left out.

    Returns the bytes; and where each deflate stream ends, among those and in the content.
    """
    room = 2 * (stretch.stop - stretch.history) + (HEADER_SIZE + 8) * (stretch.block_count() + 1)
    cdef uint8_t[::1] out = np.empty(room, np.uint8)
    cdef int64_t[:, ::1] ends = np.empty((stretch.block_count(), 2), np.int64)
    cdef Bits bits = Bits(&out[0], carry ^ 1 << highest_bit(carry), highest_bit(carry))
    cdef const uint8_t* text = stretch.bytes + stretch.history
    cdef const uint32_t* tokens = stretch.tokens
    cdef const Block* block
    cdef int64_t number, streams = 0
    with nogil:
        for number in range(stretch.block_count()):
            block = stretch.block(number)
            write_block(&bits, block, tokens, text)
            tokens, text = tokens + block.count, text + block.size
            if block.is_final and block.has_end:
                pad(&bits, block.padding)
                ends[streams, 0], ends[streams, 1] = bits.at - &out[0], text - stretch.bytes - stretch.history
                streams += 1
    return np.asarray(out[:bits.at - &out[0]]), np.asarray(ends[:streams]).tolist()


cdef inline void pad(Bits* bits, int padding) noexcept nogil:
    put(bits, padding & (1 << (-bits.count & 7)) - 1, -bits.count & 7)


cdef int write_block(
    Bits* bits, const Block* block, const uint32_t* tokens, const uint8_t* text
) except -1 nogil:
    cdef Reader header = Reader(&block.header[0], HEADER_SIZE, 0)
    cdef Codes codes
    if block.has_start:
        put(bits, block.is_final | block.kind << 1, 3)
        copy_bits(&header, bits, block.header_bits)
    if block.kind == STORED:
        pad(bits, block.padding)
        put(bits, block.size | <uint64_t>(block.size ^ 0xFFFF) << 16, 32)
        memcpy(bits.at, text, block.size)
        bits.at += block.size
        return 0
    if not (
        lengths_of(block, codes.lengths) and assign_codes(codes.lengths, LENGTH_CODES, codes.bits)
        and assign_codes(codes.lengths + LENGTH_CODES, ALL_CODES - LENGTH_CODES, codes.bits + LENGTH_CODES)
    ):
        with gil:
            raise DamagedError("a code table in a recipe is malformed")
    write_tokens(bits, &codes, tokens, block.count, text)
    if block.has_end:
        put_code(bits, &codes, Code(END_OF_BLOCK, 0, 0))
    return 0


cdef inline void write_tokens(
    Bits* given, const Codes* codes, const uint32_t* tokens, int count, const uint8_t* text
) noexcept nogil:
    cdef Bits bits = given[0]
    cdef int i
    for i in range(count):
        if tokens[i] == LITERAL:
            put_code(&bits, codes, Code(text[0], 0, 0))
        else:
            put_code(&bits, codes, length_code(tokens[i]))
            put_code(&bits, codes, distance_code(tokens[i]))
        text += length_of(tokens[i])
    given[0] = bits


cdef inline void put_code(Bits* bits, const Codes* codes, Code code) noexcept nogil:
    cdef int length = codes.lengths[code.symbol]
    put(bits, codes.bits[code.symbol] | <uint64_t>code.extra << length, length + code.extra_bits)
