"""Sites: places of the contigs at which many reads have one other base, the variant.

A change is its place · 4 + the bits that it flips. A site is its change · 16 + its class. A class is how rare
the exception is, plus USUAL if that is to lack the variant.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ctcomp.kernel.base_marks cimport BASE_BITS
from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.text cimport WORD, first_place, first_places, nonzero_places, word_at
from ctcomp.kernel.reads.columns cimport EXCEPTIONS, ColumnReader, ColumnWriter, next_gap
from ctcomp.kernel.reads.planes cimport Match, bases_on, high_bits, place_on, words_of

import numpy as np

cdef enum:
    USUAL = 8
    CLASS_BITS = 4
    PLACE_SHIFT = CLASS_BITS + 2
    PAGE_BITS = 9
    PASTS = 3  # a read has had no site of that rarity yet; or the last was no exception; or it was one
    AHEAD = 8  # matches

RARITIES, SITE_CLASS_BITS, SITE_PLACE_SHIFT = USUAL, CLASS_BITS, PLACE_SHIFT


def well_read_changes(
    const int64_t[:, ::1] rows, const uint64_t[::1] contigs, const uint64_t[::1] bases,
    const uint64_t[::1] grades,
):
    """Those that the matches have at the two higher grades."""
    cdef const Match* match
    cdef const uint64_t* own = words_of(bases)
    cdef const uint64_t* theirs = words_of(contigs)
    cdef const uint64_t* graded = words_of(grades)
    cdef Buffer changes = Buffer()
    cdef int64_t row, place
    cdef uint64_t flips, missed
    cdef int at
    with nogil:
        for row in range(rows.shape[0]):
            match = <const Match*>&rows[min(row + AHEAD, rows.shape[0] - 1), 0]
            prefetch(theirs + place_on(match.diagonal, match.start) // WORD)
            match = <const Match*>&rows[row, 0]
            place = match.start
            while place < match.stop:
                flips = word_at(own, place) ^ bases_on(theirs, match.diagonal, place)
                missed = nonzero_places(flips) & high_bits(word_at(graded, place))
                missed &= first_places(match.stop - place)
                while missed:
                    at, missed = first_place(missed), missed & missed - 1
                    (<int64_t*>changes.extend(8))[0] = (
                        4 * place_on(match.diagonal, place + at) + (flips >> 2 * at & 3)
                    )
                place += WORD
    return changes.array(np.int64)


def add_depths(uint32_t[::1] depths, const int64_t[:, ::1] rows):
    """For each word of the contigs, the bases that are placed on it."""
    cdef const Match* match
    cdef int64_t row, word, start, stop
    with nogil:
        for row in range(rows.shape[0]):
            match = <const Match*>&rows[min(row + AHEAD, rows.shape[0] - 1), 0]
            prefetch(&depths[place_on(match.diagonal, match.start) // WORD])
            match = <const Match*>&rows[row, 0]
            start = place_on(match.diagonal, match.start if match.diagonal.step > 0 else match.stop - 1)
            stop = start + match.stop - match.start
            for word in range(start // WORD, (stop + WORD - 1) // WORD):
                depths[word] += min(stop, WORD * (word + 1)) - max(start, WORD * word)


def first_of_pages(sites, int64_t size):
    return np.searchsorted(sites, np.arange((size >> PAGE_BITS) + 1) << PAGE_BITS + PLACE_SHIFT)


cdef class Alleles:
    """Which reads have the variants. A column lists the gaps between the exceptions of one context."""

    cdef const int64_t[::1] sites
    cdef const int64_t[::1] pages
    cdef ColumnReader reader
    cdef ColumnWriter writer
    cdef int64_t gaps[USUAL * PASTS]  # so far, when writing; left, when reading

    def __init__(self, sites, pages):
        self.sites, self.pages = sites, pages

    def write(self, ColumnWriter writer, rows, marked, const uint8_t[::1] bases):
        self.writer = writer
        self.apply(rows, marked, &bases[0])

    def read(self, ColumnReader reader, rows, marked):
        cdef int context
        self.reader = reader
        for context in range(USUAL * PASTS):
            self.gaps[context] = next_gap(&reader.columns[EXCEPTIONS + context])
        self.apply(rows, marked, NULL)

    cdef apply(self, const int64_t[:, ::1] rows, uint8_t[::1] marked, const uint8_t* bases):
        """Puts the variants in."""
        cdef const Match* match
        cdef int64_t row
        with nogil:
            for row in range(rows.shape[0] if self.sites.shape[0] else 0):
                match = <const Match*>&rows[min(row + AHEAD, rows.shape[0] - 1), 0]
                prefetch(&self.pages[place_on(match.diagonal, match.start) >> PAGE_BITS])
                self.apply_to(<const Match*>&rows[row, 0], &marked[0], bases)

    cdef inline int apply_to(self, const Match* match, uint8_t* marked, const uint8_t* bases) except -1 nogil:
        cdef int64_t start = place_on(
            match.diagonal, match.start if match.diagonal.step > 0 else match.stop - 1
        )
        cdef int64_t stop = start + match.stop - match.start
        cdef int64_t number = self.pages[start >> PAGE_BITS], site, at
        cdef uint8_t pasts[USUAL]
        cdef int context, flip
        cdef bint is_exception, is_usual
        pasts[:] = [0, 0, 0, 0, 0, 0, 0, 0]
        while number < self.sites.shape[0] and self.sites[number] >> PLACE_SHIFT < stop:
            site, number = self.sites[number], number + 1
            if site >> PLACE_SHIFT < start:
                continue
            at = match.diagonal.step * ((site >> PLACE_SHIFT) - match.diagonal.origin)
            flip, is_usual = site >> CLASS_BITS & BASE_BITS, site & USUAL != 0
            context = site % USUAL * PASTS + pasts[site % USUAL]
            if bases:
                is_exception = (bases[at] ^ marked[at] == flip) != is_usual
                if is_exception:
                    self.writer.add(EXCEPTIONS + context, self.gaps[context])
                self.gaps[context] = 0 if is_exception else self.gaps[context] + 1
            else:
                is_exception = not self.gaps[context]
                self.gaps[context] -= 1
                if is_exception:
                    self.gaps[context] = next_gap(&self.reader.columns[EXCEPTIONS + context])
            marked[at] ^= flip * (is_exception != is_usual)
            pasts[site % USUAL] = 1 + is_exception
        return 0
