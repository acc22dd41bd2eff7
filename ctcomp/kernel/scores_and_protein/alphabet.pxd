# The bytes that a stream uses, numbered in order. The encoder codes them ahead of the stream.

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit

cdef enum:
    ESCAPE = 0  # stands for the rarest bytes, if there is no room for all
    EDGE_PROBABILITY = BIT_SCALE // 32  # that a byte is used and the one before is not, or the reverse

cdef struct Alphabet:
    int size
    uint8_t letters[256]
    uint8_t bytes[256]


cdef inline void keep_commonest(uint32_t* counts, int room) noexcept nogil:
    cdef int byte, used, rarest
    while True:
        used = rarest = 0
        for byte in range(256):
            if counts[byte]:
                if not used or counts[byte] < counts[rarest]:
                    rarest = byte
                used += 1
        if used <= room:
            return
        counts[rarest] = 0


cdef inline void code_alphabet(
    Alphabet* alphabet, Coder* coder, const uint8_t* text, uint32_t count, int room
) noexcept nogil:
    """Choose and write at most `room` letters, the escape among them, or read them."""
    cdef uint32_t[256] counts
    cdef uint32_t t
    cdef int byte, used = 0
    for byte in range(256):
        counts[byte] = 0
    if not coder.decoding:
        for t in range(count):
            counts[text[t]] += 1
        keep_commonest(counts, room - 1)
    alphabet.size = 1
    for byte in range(256):
        used ^= code_bit(coder, used != (counts[byte] > 0), EDGE_PROBABILITY)
        if used and alphabet.size < room:
            alphabet.letters[byte] = alphabet.size
            alphabet.bytes[alphabet.size] = byte
            alphabet.size += 1


cdef inline uint32_t code_rare_byte(
    const Alphabet* alphabet, Coder* coder, int letter, uint32_t byte
) noexcept nogil:
    """The letter's byte. After an escape, write `byte` or read one."""
    cdef uint32_t value = 0
    cdef int place
    if letter != ESCAPE:
        return alphabet.bytes[letter]
    for place in range(7, -1, -1):
        value = 2 * value + code_bit(coder, byte >> place & 1, BIT_SCALE // 2)
    return value
