# The contexts of a quality score. They are listed by worth, as a preset takes only the first few.

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.bytes.arithmetic cimport hashed
from ctcomp.kernel.bytes.decisions cimport bit_length

cdef enum:
    CONTEXT_BITS = 12
    MOST_CONTEXTS = 12
    BASES_AHEAD = 4

cdef struct Read:
    uint32_t start, stop, previous_start
    uint32_t levels  # of the last four scores, the latest lowest
    uint32_t bases  # up to BASES_AHEAD past this one
    int recent, lasting  # means of the level, times 256
    int roughness  # the mean change of level, times 256


cdef inline uint32_t level_of(uint32_t byte) noexcept nogil:
    """Below 64: the Phred score, in wider steps from 48 on."""
    cdef int score = min(max(<int>byte - 33, 0), 95)
    return score if score < 48 else 32 + score // 3


cdef inline uint32_t coarse(uint32_t level) noexcept nogil:
    """Below 16."""
    return level // 2 if level < 12 else min(2 + level // 3, 15u)


cdef inline uint32_t scaled(uint32_t distance) noexcept nogil:
    """Below 256: exact through a short read, then in ever wider steps."""
    return distance if distance < 160 else min(96 + 8 * bit_length(distance) + (distance >> bit_length(distance) - 4 & 7), 255u)


cdef inline void follow_read(Read* read, uint32_t byte) noexcept nogil:
    cdef int level = level_of(byte), change = level - <int>(read.levels & 255)
    read.levels = read.levels << 8 | level
    read.recent += (256 * level - read.recent) // 4
    read.lasting += (256 * level - read.lasting) // 32
    read.roughness += (256 * max(change, -change) - read.roughness) // 16


cdef inline void score_contexts(
    const Read* read, const uint8_t* text, uint32_t t, uint32_t regime, uint32_t* out, int count
) noexcept nogil:
    cdef uint32_t last = read.levels & 255, second = read.levels >> 8 & 255, third = read.levels >> 16 & 255
    cdef uint32_t position = t - read.start, up = read.previous_start + position
    cdef uint32_t recent = read.recent >> 8, lasting = read.lasting >> 8
    cdef uint32_t above = level_of(text[up]) if up < read.start else 0
    cdef int i
    out[0] = last << 6 | second
    out[1] = coarse(recent) << 6 | lasting
    out[2] = read.bases >> 4 & 4095
    out[3] = scaled(position) << 4 | coarse(above)
    if count > 4:
        out[4] = (read.bases >> 6 & 63) << 6 | last
        out[5] = regime << 6 | last
        out[6] = coarse(third) << 8 | coarse(read.levels >> 24) << 4 | coarse(second)
        out[7] = min(read.stop - t, 63u) << 4 | min(read.roughness >> 7, 15)
    if count > 8:
        out[8] = read.bases >> 10 & 4095
        out[9] = (read.bases >> 8 & 255) << 4 | coarse(second)
        out[10] = (read.bases >> 2 & 255) << 4 | coarse(recent)
        out[11] = scaled(position) << 4 | coarse(last)
    for i in range(count):
        out[i] += i << CONTEXT_BITS
