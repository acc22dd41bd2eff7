# The text, and the marks on it: planes of two bits a place, read 32 places at a time on either strand.
#
# A copy follows a diagonal. One below 0 copies from place + diagonal; one above 0 copies the complement of
# diagonal - place. A mask has the low bit of each place that it takes in.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ctcomp.kernel.lanes cimport lowest_one

cdef extern from *:
    const uint64_t ALL_PLACES "0x5555555555555555ULL"
    const uint64_t EVEN_PLACES "0x3333333333333333ULL"
    const uint64_t LOW_NIBBLES "0x0F0F0F0F0F0F0F0FULL"
    const uint64_t EACH_BYTE "0x0101010101010101ULL"
    uint64_t swap_bytes "__builtin_bswap64"(uint64_t word) nogil

cdef enum:
    WORD = 32  # places; also the nearest that a source on the same strand may be
    NO_COPY = 0

cdef struct Copy:
    int64_t start
    int64_t stop
    int64_t diagonal


cdef inline bint is_base(uint8_t letter) noexcept nogil:
    return (letter == c"A") | (letter == c"C") | (letter == c"G") | (letter == c"T")


cdef inline int64_t source_of(int64_t diagonal, int64_t place) noexcept nogil:
    return place + diagonal if diagonal < 0 else diagonal - place


cdef inline Copy within_reach(Copy copy) noexcept nogil:
    """The part of it whose sources lie in the text before it."""
    if copy.diagonal < 0:
        return Copy(max(copy.start, -copy.diagonal), copy.stop * (copy.diagonal <= -WORD), copy.diagonal)
    return Copy(max(copy.start, copy.diagonal // 2 + 1), min(copy.stop, copy.diagonal + 1), copy.diagonal)


cdef inline int value_at(const uint64_t* plane, int64_t place) noexcept nogil:
    return plane[place >> 5] >> 2 * (place & 31) & 3


cdef inline void set_value(uint64_t* plane, int64_t place, uint64_t value) noexcept nogil:
    plane[place >> 5] ^= (value ^ value_at(plane, place)) << 2 * (place & 31)


cdef inline uint64_t word_at(const uint64_t* plane, int64_t place) noexcept nogil:
    cdef int shift = 2 * (place & 31)
    return plane[place >> 5] >> shift | plane[(place >> 5) + 1] << 1 << (63 - shift)


cdef inline uint64_t backwards(uint64_t word) noexcept nogil:
    word = swap_bytes(word)
    word = word >> 4 & LOW_NIBBLES | (word & LOW_NIBBLES) << 4
    return word >> 2 & EVEN_PLACES | (word & EVEN_PLACES) << 2


cdef inline uint64_t along(const uint64_t* plane, int64_t source, bint reverse) noexcept nogil:
    return backwards(word_at(plane, source - (WORD - 1))) if reverse else word_at(plane, source)


cdef inline uint64_t copied(const uint64_t* text, int64_t diagonal, int64_t place) noexcept nogil:
    """The bases that a copy would bring to the word that starts at `place`."""
    return along(text, source_of(diagonal, place), diagonal > 0) ^ -<uint64_t>(diagonal > 0)


cdef inline uint64_t first_places(int64_t count) noexcept nogil:
    return ALL_PLACES if count >= WORD else ALL_PLACES & ((<uint64_t>1 << 2 * max(count, 0)) - 1)


cdef inline uint64_t places_between(int64_t start, int64_t stop) noexcept nogil:
    return first_places(stop) & ~first_places(start)


cdef inline uint64_t nonzero_places(uint64_t word) noexcept nogil:
    return (word | word >> 1) & ALL_PLACES


cdef inline uint64_t running_counts(uint64_t mask) noexcept nogil:
    """In each byte, the places in it and below it. By hand, since some CPUs cannot count bits."""
    mask = (mask + (mask >> 2)) & EVEN_PLACES
    return ((mask + (mask >> 4)) & LOW_NIBBLES) * EACH_BYTE


cdef inline int count_places(uint64_t mask) noexcept nogil:
    return running_counts(mask) >> 56


cdef inline int first_place(uint64_t mask) noexcept nogil:
    return lowest_one(mask) >> 1


cdef inline int nth_place(uint64_t mask, int64_t skipped) noexcept nogil:
    """The mask has more places than are skipped. Its byte is found first, to spare a loop."""
    cdef uint64_t counts = running_counts(mask), high_bits = EACH_BYTE << 7
    cdef int passed, shift = lowest_one(~((skipped * EACH_BYTE | high_bits) - counts) & high_bits) - 7
    skipped -= <uint8_t>(counts << 8 >> shift)
    mask >>= shift
    for passed in range(3):
        mask &= mask - (passed < skipped)
    return shift // 2 + first_place(mask)
