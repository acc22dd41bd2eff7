"""Makes reads from their placements and novel bases, trusting neither, and lets the graph learn from them.

The encoder runs this too, on what it has just serialised, so the two graphs cannot drift apart.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.base_marks cimport BASE_BITS, CHANGED, NOVEL, turn
from ctcomp.kernel.byte_matching cimport eight_bytes
from ctcomp.kernel.long_copies.buffer cimport NumberList, next_number, number_list
from ctcomp.kernel.long_copies.marks cimport FLIPS
from ctcomp.kernel.long_copies.text cimport ALL_PLACES
from ctcomp.kernel.long_copies.window cimport Plane
from ctcomp.kernel.legacy.cells cimport (
    CELL, NOWHERE, SPOT_BITS, USED, Cell, after_cell, exit_at, further, holds, join, left_in_cell, offset_of,
    vote, walk, word_from,
)
from ctcomp.kernel.legacy.placements cimport (
    AFTER_NOVEL, AT_DEAD_END, BY_LENGTH, BY_MATE, ENDING, FARTHEST_MATE, LEADS, REST_IS_NOVEL, TURNED,
    WITH_READ,
)

import numpy as np

from ctcomp.errors import DamagedError

CELL_BASES, CELL_SIZE = CELL, sizeof(Cell)

cdef uint32_t four_bases[256]
for packed in range(256):
    four_bases[packed] = int.from_bytes(bytes([packed >> at & 3 for at in (0, 2, 4, 6)]), "little")


cdef int require(bint condition) except -1 nogil:
    if not condition:
        raise DamagedError("the placements do not fit the reads")
    return 0


cdef class Graph:
    def __init__(self, const uint8_t[::1] reference):
        """The reference is packed four bases to a byte. It starts with a vote, and never makes way."""
        cdef int64_t number, origin = 4 * reference.shape[0] // CELL
        self.memory, self.anchor = Plane(), NOWHERE
        self.reserve(origin)
        self.origin = self.cells.count = self.hand = origin
        with nogil:
            for number in range(origin):
                self.cells.at[number].bases = eight_bytes(&reference[8 * number])
                self.cells.at[number].votes = ALL_PLACES
                self.cells.at[number].exits[0] = exit_at(
                    CELL - 1, number + 1 << SPOT_BITS if number + 1 < origin else NOWHERE
                )
                self.cells.at[number].exits[1] = exit_at(0, (number << SPOT_BITS) - 1)

    cdef int reserve(self, int64_t count) except -1:
        self.memory.reserve(4 * sizeof(Cell) * count)
        self.cells.at = <Cell*>self.memory.words
        return 0

    @property
    def size(self):
        """In cells, without the reference."""
        return self.cells.count - self.origin

    def expand(self, placements, novel, const uint32_t[::1] starts, int64_t count, int64_t size):
        """The marked bases of a block, after which the graph must have that size."""
        bases = np.empty(count, np.uint8)
        cdef uint8_t[::1] out = bases
        cdef NumberList numbers = number_list(placements), novel_left = number_list(novel)
        cdef Reads reads = Reads(&starts[0], starts.shape[0], 0, count, 0, 0)
        require(size >= self.size)
        self.limit = self.origin + size
        self.reserve(self.limit)
        with nogil:
            while next_read(&reads):
                self.add_read(&numbers, &novel_left, &out[reads.start], reads.stop - reads.start)
        require(numbers.at == numbers.end and novel_left.at == novel_left.end and size == self.size)
        return bases

    cdef int add_read(
        self, NumberList* numbers, NumberList* novel, uint8_t* bases, int length
    ) except -1 nogil:
        cdef int64_t lead, flags_allowed = TURNED | BY_MATE | AFTER_NOVEL
        cdef int done = 0
        cdef bint turned = False
        cdef const Piece* last
        self.piece_count = 0
        while done < length:
            lead = next_number(numbers)
            if lead == REST_IS_NOVEL:
                self.take_novel(novel, done, length, length)
                break
            lead -= 1
            require(lead < LEADS - 1 and not lead % ENDING & ~flags_allowed)
            flags_allowed &= ~(TURNED | lead & BY_MATE)
            turned |= lead & TURNED
            if lead & AFTER_NOVEL:
                done = self.take_novel(novel, done, done + next_number(numbers), length - 1)
            done = self.take_copy(numbers, self.source(numbers, lead & BY_MATE), lead // ENDING, done, length)
        self.learn()
        last = &self.pieces[self.piece_count - 1]
        self.anchor = further(last.spot, last.count - 1) ^ 1 if turned else self.pieces[0].spot
        if turned:
            turn(self.read, bases, length)
        else:
            memcpy(bases, self.read, length)
        return 0

    cdef int take_novel(self, NumberList* novel, int start, int64_t stop, int length) except -1 nogil:
        cdef int i
        require(stop <= length and stop - start <= novel.end - novel.at)
        for i in range(start, stop):
            self.read[i] = novel.at[i - start] & BASE_BITS | NOVEL
        novel.at += stop - start
        while start < stop:
            self.pieces[self.piece_count] = Piece(NOWHERE, 0, start, min(stop - start, <int>CELL), True)
            self.piece_count += 1
            start += CELL
        return stop

    cdef int64_t source(self, NumberList* numbers, bint by_mate) except -2 nogil:
        cdef int64_t number = next_number(numbers), spot = self.anchor if by_mate else number
        require(holds(&self.cells, spot) and not (by_mate and number >= FARTHEST_MATE))
        spot = walk(&self.cells, spot, number if by_mate else 0)
        require(spot != NOWHERE)
        return spot

    cdef int take_copy(
        self, NumberList* numbers, int64_t spot, int end, int start, int length
    ) except -1 nogil:
        """Returns where it stops."""
        cdef Cells cells = self.cells
        cdef Piece* piece = &self.pieces[self.piece_count]
        cdef int64_t change, wanted = start + 1 + next_number(numbers) if end == BY_LENGTH else length
        cdef uint64_t word, flip
        cdef int count, four, stop = start
        require(wanted <= length)
        while stop < wanted and spot != NOWHERE:
            word, count = word_from(&cells, spot), min(left_in_cell(&cells, spot), wanted - stop)
            for four in range(CELL // 4):
                memcpy(self.read + stop + 4 * four, &four_bases[word >> 8 * four & 255], 4)
            self.pieces[self.piece_count] = Piece(spot, 0, stop, count, False)
            self.piece_count += 1
            stop += count
            spot = after_cell(&cells, spot) if stop < wanted else NOWHERE
        require((stop < wanted) == (end == AT_DEAD_END) and (stop == length) == (end == WITH_READ))
        while change := next_number(numbers):
            require(start + (change - 1) // FLIPS < stop)
            start, flip = start + (change - 1) // FLIPS, (change - 1) % FLIPS + 1
            while start >= piece.start + piece.count:
                piece += 1
            piece.flips |= flip << 2 * offset_of(further(piece.spot, start - piece.start))
            self.read[start] ^= flip | CHANGED
            start += 1
        return stop

    cdef int learn(self) except -1 nogil:
        """Only the novel bases are added, so what is redundant takes no room."""
        cdef Piece* piece
        cdef Cell* cell
        cdef int n, i
        for n in range(self.piece_count):
            piece = &self.pieces[n]
            if piece.spot != NOWHERE:
                piece.is_news = vote(&self.cells, piece.spot, piece.count, piece.flips)
        for n in range(self.piece_count):
            piece = &self.pieces[n]
            if piece.spot == NOWHERE:
                piece.spot = self.free_cell() << SPOT_BITS
                cell = self.cells.at + (piece.spot >> SPOT_BITS)
                cell.bases = cell.votes = 0
                cell.exits[0], cell.exits[1] = exit_at(piece.count - 1, NOWHERE), exit_at(0, NOWHERE)
                for i in range(piece.count):
                    cell.bases |= <uint64_t>(self.read[piece.start + i] & BASE_BITS) << 2 * i
        for n in range(1, self.piece_count):
            piece = &self.pieces[n - 1]
            join(&self.cells, further(piece.spot, piece.count - 1), self.pieces[n].spot)
        return 0

    cdef int64_t free_cell(self) except -1 nogil:
        """Once the graph is full, the next that no read has copied since the hand last passed it."""
        cdef Cell* cell
        if self.cells.count < self.limit:
            self.cells.count += 1
            return self.cells.count - 1
        require(self.limit > self.origin)
        while True:
            self.hand = self.hand if self.hand < self.limit else self.origin
            cell = self.cells.at + self.hand
            self.hand += 1
            if not cell.exits[0] & USED:
                return self.hand - 1
            cell.exits[0] ^= USED
