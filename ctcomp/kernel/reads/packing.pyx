"""Bases and the grades of their scores, into planes and out of them."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.lanes cimport lowest_one
from ctcomp.kernel.long_copies.text cimport WORD
from ctcomp.kernel.reads.planes cimport SPARE_WORDS, spread, words_of

import numpy as np

PLACES_PER_WORD = WORD


def blank_plane(int64_t places):
    return np.zeros((places + WORD - 1) // WORD + SPARE_WORDS, np.uint64)


def plane_of(const uint8_t[::1] bases):
    """Of values from 0 to 3."""
    plane = blank_plane(bases.shape[0])
    cdef uint8_t* out = <uint8_t*>words_of(plane)
    cdef const uint8_t* base = &bases[0]
    cdef int64_t at, whole = bases.shape[0] // 4
    with nogil:
        for at in range(whole):
            out[at] = base[4 * at] | base[4 * at + 1] << 2 | base[4 * at + 2] << 4 | base[4 * at + 3] << 6
        for at in range(4 * whole, bases.shape[0]):
            out[whole] |= base[at] << 2 * (at & 3)
    return plane


def bases_of(const uint64_t[::1] plane, int64_t start, int64_t stop):
    """`start` is that of a word."""
    bases = np.empty(stop - start + WORD, np.uint8)
    cdef uint8_t[::1] out = bases
    cdef const uint64_t* words = words_of(plane) + start // WORD
    cdef int64_t word
    with nogil:
        for word in range((stop - start + WORD - 1) // WORD):
            spread(words[word], &out[word * WORD])
    return bases[:stop - start]


def grade_plane(const uint8_t[::1] symbols, const uint8_t[::1] grades, int group):
    """A symbol is 1, 2 or 4 scores. `grades` has their two bits each, the first lowest, by symbol."""
    plane = blank_plane(symbols.shape[0] * group)
    cdef uint8_t* out = <uint8_t*>words_of(plane)
    cdef const uint8_t* symbol = &symbols[0]
    cdef const uint8_t* of_symbol = &grades[0]
    cdef int64_t at
    with nogil:
        if group == 4:
            for at in range(symbols.shape[0]):
                out[at] = of_symbol[symbol[at]]
        else:
            for at in range(symbols.shape[0]):
                out[at * group >> 2] |= of_symbol[symbol[at]] << 2 * (at * group & 3)
    return plane


def drop_zeros(const uint8_t[::1] symbols):
    """A bit for each symbol, the first lowest; and the symbols that have theirs set."""
    kept = np.empty(symbols.shape[0] + 1, np.uint8)
    cdef uint8_t[::1] view = kept
    cdef uint8_t* out = &view[0]
    cdef const uint8_t* symbol = &symbols[0]
    cdef int64_t at, count = 0
    with nogil:
        for at in range(symbols.shape[0]):
            out[count] = symbol[at]
            count += symbol[at] != 0
    return np.packbits(symbols, bitorder="little"), kept[:count].copy()


def restore_zeros(const uint8_t[::1] present, const uint8_t[::1] kept, int64_t count):
    symbols = np.zeros(8 * present.shape[0] + 1, np.uint8)
    cdef uint8_t[::1] view = symbols
    cdef uint8_t* out = &view[0]
    cdef const uint8_t* symbol = &kept[0]
    cdef uint64_t bits
    cdef int64_t eight
    with nogil:
        for eight in range((present.shape[0] + 7) // 8):
            bits = 0
            memcpy(&bits, &present[8 * eight], min(present.shape[0] - 8 * eight, 8))
            while bits:
                out[64 * eight + lowest_one(bits)] = symbol[0]
                symbol, bits = symbol + 1, bits & bits - 1
    return symbols[:count]
