"""Bases three to a symbol, the first highest."""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

import numpy as np


def to_triplets(const uint8_t[::1] bases, uint8_t[::1] triplets):
    """What the bases do not fill stays as it is. A last triplet is filled up with A."""
    cdef int64_t at, whole = bases.shape[0] // 3
    cdef const uint8_t* base = &bases[0]
    cdef uint8_t* out = &triplets[0]
    with nogil:
        for at in range(whole):
            out[at] = (16 * base[3 * at] + 4 * base[3 * at + 1] + base[3 * at + 2]) & 63
        for at in range(3 * whole, bases.shape[0]):
            out[whole] |= (base[at] & 3) << 4 - 2 * (at % 3)


def from_triplets(const uint8_t[::1] triplets, int64_t count):
    bases = np.empty(3 * triplets.shape[0] + 1, np.uint8)
    cdef uint8_t[::1] view = bases
    cdef uint8_t* out = &view[0]
    cdef const uint8_t* triplet = &triplets[0]
    cdef uint32_t spread[256]
    cdef int64_t at
    for at in range(256):
        spread[at] = at >> 4 & 3 | (at >> 2 & 3) << 8 | (at & 3) << 16
    with nogil:
        for at in range(triplets.shape[0]):
            memcpy(out + 3 * at, spread + triplet[at], 4)
    return bases[:count]


def count_words(const uint8_t[:, ::1] lanes, const uint8_t[:, ::1] sources):
    """For each source and each place in a triplet, how often each word of four bases ends there."""
    cdef uint32_t[:, ::1] pairs = np.zeros((16, 4096), np.uint32)
    words = np.zeros((16, 3, 256), np.uint32)
    cdef uint32_t[:, :, ::1] out = words
    cdef int64_t lane, at
    cdef uint32_t pair, source, place
    with nogil:
        for lane in range(lanes.shape[0]):
            pair = 0
            for at in range(lanes.shape[1]):
                pair = (pair << 6 | lanes[lane, at]) & 4095
                pairs[sources[lane, at], pair] += 1
        for source in range(16):
            for pair in range(4096):
                for place in range(3):
                    out[source, place, pair >> 4 - 2 * place & 255] += pairs[source, pair]
    return words


def over_pairs(const short[:, :, ::1] prices):
    """From the prices of those words, for each pair of triplets the second's price in each source."""
    summed = np.empty((4096, 16), np.int16)
    cdef short[:, ::1] out = summed
    cdef int pair, source
    with nogil:
        for pair in range(4096):
            for source in range(16):
                out[pair, source] = (
                    prices[0, pair >> 4, source] + prices[1, pair >> 2 & 255, source]
                    + prices[2, pair & 255, source]
                )
    return summed


def pair_weights(const uint32_t[:, :, ::1] shares):
    """From the 16-bit probabilities of those words, a row for each source and triplet before."""
    weights = np.empty((16 * 64, 64), np.uint32)
    cdef uint32_t[:, ::1] out = weights
    cdef int pair, source
    with nogil:
        for source in range(16):
            for pair in range(4096):
                out[64 * source + pair // 64, pair % 64] = 1 + (
                    <int64_t>shares[source, 0, pair >> 4] * shares[source, 1, pair >> 2 & 255]
                    * shares[source, 2, pair & 255] >> 19
                )
    return weights
