"""Finds the one flipped bit that explains a wrong CRC-32."""

from libc.stdint cimport int64_t, uint32_t

cdef extern from *:
    const uint32_t POLYNOMIAL "0xEDB88320U"


def flipped_bit(uint32_t difference, int64_t size):
    """Its number among so many bytes and the checksum after them, each lowest first; or None.

    A flip changes the checksum by a power of x, so the register is run backwards until only that is left.
    """
    cdef int64_t bit = 8 * size
    if difference & difference - 1 == 0:
        return bit + int(difference).bit_length() - 1 if difference else None
    with nogil:
        while bit and difference != 1:
            difference, bit = difference << 1 ^ (POLYNOMIAL << 1 | 1) & -(difference >> 31), bit - 1
    return bit if difference == 1 else None
