# A read on both strands, packed so that it can be compared with a cell at a time.

from libc.stdint cimport uint8_t, uint64_t

from ctcomp.kernel.base_marks cimport OTHER_LETTER, turn
from ctcomp.kernel.byte_matching cimport eight_bytes
from ctcomp.kernel.long_copies.text cimport EACH_BYTE, first_places, nonzero_places, word_at
from ctcomp.kernel.reads.placements cimport LONGEST_READ

cdef extern from *:
    const uint64_t NIBBLE_IN_16 "0x000F000F000F000FULL"

cdef enum:
    READ_WORDS = (LONGEST_READ >> 5) + 2

cdef struct Strand:
    uint8_t marked[LONGEST_READ + 8]
    uint64_t bases[READ_WORDS]
    uint64_t holes[READ_WORDS]  # other letters, which match anything

cdef struct Read:
    Strand strands[2]
    int length


cdef inline void pack_eight(uint64_t pairs, uint8_t* packed) noexcept nogil:
    pairs = (pairs | pairs >> 6) & NIBBLE_IN_16
    pairs |= pairs >> 12
    packed[0], packed[1] = <uint8_t>pairs, <uint8_t>(pairs >> 32)


cdef inline void take_read(Read* read, const uint8_t* marked, int length) noexcept nogil:
    cdef Strand* strand
    cdef uint64_t eight
    cdef int side, i
    read.length = length
    turn(marked, read.strands[1].marked, length)
    for i in range(length):
        read.strands[0].marked[i] = marked[i]
    for side in range(2):
        strand = &read.strands[side]
        for i in range((length + 7) // 8):
            eight = eight_bytes(strand.marked + 8 * i)
            pack_eight(eight & 3 * EACH_BYTE, <uint8_t*>strand.bases + 2 * i)
            pack_eight(eight // OTHER_LETTER & EACH_BYTE, <uint8_t*>strand.holes + 2 * i)


cdef inline uint64_t misses(const Strand* strand, int start, uint64_t word, int count) noexcept nogil:
    """Among so many bases of the word, laid against the strand from `start` on."""
    cdef uint64_t differing = nonzero_places(word ^ word_at(strand.bases, start))
    return differing & first_places(count) & ~word_at(strand.holes, start)
