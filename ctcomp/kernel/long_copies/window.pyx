"""The window: the reference, what is kept of earlier blocks, and the block in hand, end to end."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from ctcomp.kernel.byte_matching cimport eight_bytes
from ctcomp.kernel.long_copies.text cimport EACH_BYTE, WORD, is_base, set_value, value_at

import numpy as np

cdef extern from "machine.h":
    void* grow_zeroed(void* start, size_t size, size_t larger)
    void free_zeroed(void* start, size_t size)

cdef extern from *:
    const uint64_t NIBBLE_IN_16 "0x000F000F000F000FULL"

cdef enum:
    MARGIN = 4  # words of zeros on each side, so that no read near an end needs a check
    PAGE_WORDS = PAGE // WORD

PAGE_SIZE = PAGE

cdef uint32_t four_letters[256]
for packed in range(256):
    four_letters[packed] = int.from_bytes(bytes([b"ACGT"[packed >> at & 3] for at in (0, 2, 4, 6)]), "little")


cdef inline uint64_t as_bases(uint64_t letters) noexcept nogil:
    """Two bits of its ASCII code tell each of A, C, G and T from the others."""
    return (letters >> 1 ^ letters >> 2) & 3 * EACH_BYTE


cdef inline bint pack_eight(const uint8_t* letters, uint8_t* packed) noexcept nogil:
    """False, with nothing written, unless all are bases."""
    cdef uint64_t given = eight_bytes(letters), bases = as_bases(given)
    bases = (bases | bases >> 6) & NIBBLE_IN_16
    bases |= bases >> 12
    cdef uint8_t low = <uint8_t>bases, high = <uint8_t>(bases >> 32)
    if four_letters[low] | <uint64_t>four_letters[high] << 32 != given:
        return False
    packed[0], packed[1] = low, high
    return True


cdef object gather_bases(const uint8_t* packed, stretches):
    gathered = np.empty(sum([stop - start for start, stop in stretches]), np.uint8)
    cdef uint32_t[::1] out = gathered.view(np.uint32)
    cdef int64_t four, first, last, written = 0
    for first, last in stretches:
        with nogil:
            for four in range(first // 4, last // 4):
                out[written] = <uint32_t>as_bases(four_letters[packed[four]])
                written += 1
    return gathered


def unpack_bases(const uint8_t[::1] packed, stretches):
    """Those of these stretches, which are whole pages of it, a byte each."""
    return gather_bases(&packed[0], stretches)


def pack_bases(const uint8_t[::1] bases, uint8_t[::1] packed, int64_t start):
    """Four to a byte, from the place `start` on, where there must be room and only zeros."""
    cdef int64_t i
    with nogil:
        for i in range(bases.shape[0]):
            packed[start + i >> 2] |= bases[i] << 2 * (start + i & 3)


cdef class Plane:
    def __dealloc__(self):
        if self.words:
            free_zeroed(self.words - MARGIN, (self.capacity + 2 * MARGIN) * 8)

    cdef int reserve(self, int64_t places) except -1:
        """What it gains is zeros."""
        cdef int64_t wanted = (places + PAGE) // PAGE * PAGE_WORDS
        cdef uint64_t* memory
        if wanted <= self.capacity:
            return 0
        wanted = max(wanted, self.capacity + self.capacity // 32)
        memory = self.words - MARGIN if self.words else NULL
        size = (self.capacity + 2 * MARGIN) * 8 if self.words else 0
        memory = <uint64_t*>grow_zeroed(memory, size, (wanted + 2 * MARGIN) * 8)
        if not memory:
            raise MemoryError
        self.words, self.capacity = memory + MARGIN, wanted
        return 0

    cdef void move_down(self, int64_t target, int64_t source, int64_t count) noexcept nogil:
        """In words. Those past the capacity count as zeros."""
        count = min(count, self.capacity - target)
        cdef int64_t held = max(min(count, self.capacity - source), 0)
        if held and target != source:
            memmove(self.words + target, self.words + source, held * 8)
        if held < count:
            memset(self.words + target + held, 0, (count - held) * 8)


cdef class Window:
    """Its callers have held every place and page that they give it to its size."""

    def __init__(self, const uint8_t[::1] reference):
        """The reference is packed four bases to a byte, and takes whole pages."""
        self.text, self.sites, self.edges = Plane(), Plane(), Plane()
        self.origin = self.size = 4 * reference.shape[0]
        if self.origin:
            self.text.reserve(self.origin)
            memcpy(self.text.words, &reference[0], reference.shape[0])

    cdef int reserve(self, int64_t count, bint sites, bint edges) except -1:
        """Room for so many more places. A plane of marks takes none until a block has such marks."""
        self.text.reserve(self.size + count)
        if sites or self.sites.words:
            self.sites.reserve(self.size + count - self.origin)
        if edges or self.edges.words:
            self.edges.reserve(self.size + count - self.origin)
        return 0

    @property
    def memory(self):
        return 8 * (self.text.capacity + self.sites.capacity + self.edges.capacity)

    def skip(self, int64_t count):
        """Leave so many places blank, and the rest of their last page, as each block starts its own."""
        self.size = (self.size + count + PAGE - 1) // PAGE * PAGE

    def drop(self, stretches):
        """Take out these stretches of places, which are whole pages."""
        cdef int64_t target, source, count, first
        cdef Plane plane
        if not stretches:
            return
        following = [start for start, _ in stretches[1:]] + [self.size]
        for plane, first in (self.text, 0), (self.sites, self.origin), (self.edges, self.origin):
            target = (stretches[0][0] - first) // WORD
            for (_, start), stop in zip(stretches, following):
                source, count = (start - first) // WORD, (stop - start) // WORD
                with nogil:
                    plane.move_down(target, source, count)
                target += count
            plane.move_down(target, plane.capacity, (self.size - first) // WORD - target)
        self.size -= sum([stop - start for start, stop in stretches])

    def bases(self, stretches):
        """Those of these stretches, which are whole pages, a byte each."""
        self.text.reserve(self.size)
        return gather_bases(<const uint8_t*>self.text.words, stretches)

    cdef bint pack(
        self, const uint8_t* letters, int64_t start, int64_t stop, uint64_t* holes, int64_t holes_start
    ) noexcept nogil:
        """Returns whether any is not a base. Such a place stays 0, and is set in `holes` if that is given."""
        cdef uint64_t* text = self.text.words
        cdef int64_t place = start
        cdef bint any_hole = False
        while place < stop:
            if place & 7 == 0 and place + 8 <= stop and pack_eight(letters, <uint8_t*>text + (place >> 2)):
                place += 8
                letters += 8
                continue
            if is_base(letters[0]):
                set_value(text, place, as_bases(letters[0]))
            else:
                any_hole = True
                if holes:
                    set_value(holes, place - holes_start, 1)
            place += 1
            letters += 1
        return any_hole

    cdef void unpack(self, uint8_t* letters, int64_t start, int64_t stop) noexcept nogil:
        cdef const uint8_t* packed = <const uint8_t*>self.text.words
        cdef int64_t place, four, first = min(start + 3 & ~3, stop), last = max(stop & ~3, first)
        for place in range(start, first):
            letters[place - start] = <uint8_t>four_letters[value_at(self.text.words, place)]
        for four in range(first >> 2, last >> 2):
            memcpy(letters + (4 * four - start), &four_letters[packed[four]], 4)
        for place in range(last, stop):
            letters[place - start] = <uint8_t>four_letters[value_at(self.text.words, place)]
