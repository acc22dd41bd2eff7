"""Lays sequences over each other. Trust, from 0 to 3, is how many more agree with a base than do not."""

from libc.stdint cimport int64_t, uint64_t

from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.text cimport ALL_PLACES, WORD, nonzero_places, places_between
from ctcomp.kernel.reads.planes cimport Diagonal, bases_on, high_bits, through, values_on, words_of

cdef enum:
    AHEAD = 8  # sequences


def lay_out(given, const int64_t[::1] ends, const int64_t[::1] places, made):
    """Each of the `given` sequences is entered by that end, and goes to that place of the `made` ones."""
    cdef const int64_t[:, ::1] spans = given.spans
    cdef const uint64_t* bases = words_of(given.bases)
    cdef const uint64_t* trust = words_of(given.trust)
    cdef uint64_t* made_bases = words_of(made.bases)
    cdef uint64_t* made_trust = words_of(made.trust)
    cdef int64_t row, number, start, stop, word, last = ends.shape[0] - 1
    cdef Diagonal source
    with nogil:
        for row in range(ends.shape[0]):
            prefetch(&spans[ends[min(row + 2 * AHEAD, last)] >> 1, 0])
            word = spans[ends[min(row + AHEAD, last)] >> 1, 0] // WORD
            prefetch(bases + word)
            prefetch(trust + word)
            number, start = ends[row] >> 1, places[row]
            stop = start + spans[number, 1] - spans[number, 0]
            source = through(start, spans[number, 0], 1)
            if ends[row] & 1:
                source = through(start, spans[number, 1] - 1, -1)
            for word in range(start // WORD, (stop + WORD - 1) // WORD):
                vote(
                    made_bases + word, made_trust + word, bases_on(bases, source, word * WORD),
                    values_on(trust, source, word * WORD),
                    places_between(start - word * WORD, stop - word * WORD),
                )


cdef inline void vote(
    uint64_t* bases, uint64_t* trust, uint64_t new_bases, uint64_t new_trust, uint64_t places
) noexcept nogil:
    """Two bits of arithmetic in each place: a sum that stops at 3, or else a difference."""
    cdef uint64_t differ = nonzero_places(bases[0] ^ new_bases) & places
    cdef uint64_t low = trust[0] & ALL_PLACES, high = high_bits(trust[0])
    cdef uint64_t new_low = new_trust & places, new_high = high_bits(new_trust) & places
    cdef uint64_t odd = low ^ new_low, apart = high ^ new_high, carry = low & new_low
    cdef uint64_t full = (high & new_high | carry & apart) & ~differ
    cdef uint64_t stays = high & ~new_high | ~apart & low & ~new_low
    cdef uint64_t borrow = odd & (stays & new_low | ~stays & low)
    trust[0] = odd | full | (differ & apart & ~borrow | ~differ & (apart ^ carry) | full) << 1
    bases[0] ^= (bases[0] ^ new_bases) & 3 * (differ & ~stays)
