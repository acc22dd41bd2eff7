"""A block's copies as a list of numbers (see copy_list.pxd), and back. Neither way needs the window."""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memmove

from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList, next_number, number_list
from ctcomp.kernel.long_copies.text cimport NO_COPY, Copy, source_of, within_reach
from ctcomp.kernel.number_coding cimport size_of

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.kernel.text.numbers import in_order

cdef enum:
    RECENT = 32
    # What the encoder takes a serialisation to cost in bits, beyond the sizes of its numbers.
    NEAR_BITS = 3
    ALIGNED_BITS = 4
    TOO_DEAR = 1000


cdef inline int64_t folded(int64_t shift) noexcept nogil:
    return 2 * shift if shift >= 0 else -2 * shift - 1


cdef inline int64_t unfolded(int64_t number) noexcept nogil:
    return -(number + 1) // 2 if number & 1 else number // 2


cdef class Places:
    """What a copy is serialised against: the block's records, and the diagonals of the last copies."""

    cdef const int64_t[::1] starts  # of the block, of its records, and its end
    cdef int64_t recent[RECENT]

    def __init__(self, block_start, count, starts):
        self.starts = block_start + in_order([0, count], starts)

    cdef int64_t record_at(self, int64_t place) noexcept nogil:
        cdef int64_t middle, low = 0, high = self.starts.shape[0] - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.starts[middle] <= place else (low, middle)
        return low

    cdef int64_t record_end(self, int64_t place) noexcept nogil:
        return self.starts[self.record_at(place) + 1]

    cdef void remember(self, int64_t diagonal, int64_t rank) noexcept nogil:
        memmove(&self.recent[1], &self.recent[0], rank * sizeof(int64_t))
        self.recent[0] = diagonal

    cdef int cheapest_source(self, Copy copy, int64_t* numbers) noexcept nogil:
        cdef int64_t rank, shift, source = source_of(copy.diagonal, copy.start)
        cdef int64_t own = self.record_at(copy.start), theirs = self.record_at(source)
        cdef int cost, least = size_of(copy.start) + 1, form = FORWARD if copy.diagonal < 0 else REVERSE
        numbers[0] = source
        shift = folded(copy.diagonal - (self.starts[theirs] - self.starts[own]))
        cost = size_of(own - theirs) + size_of(shift) + ALIGNED_BITS
        if copy.diagonal < 0 and cost < least:
            least, form, numbers[0], numbers[1] = cost, ALIGNED, own - theirs, shift
        for rank in range(RECENT):
            shift = folded(copy.diagonal - self.recent[rank])
            cost = 2 * size_of(rank) + size_of(shift) + NEAR_BITS if self.recent[rank] else TOO_DEAR
            if cost < least:
                least, form, numbers[0], numbers[1] = cost, NEAR, rank, shift
        return form

    cdef int write(self, Copy copy, int64_t place, Buffer out) except -1 nogil:
        cdef int64_t numbers[2]
        cdef int source = self.cheapest_source(copy, numbers), start = AT_ONCE
        cdef int end = WITH_RECORD if copy.stop == self.record_end(copy.start) else BY_LENGTH
        if copy.start > place:
            start = AT_RECORD if copy.start == self.record_end(place) else AFTER_NOVEL
        out.add_number((end * STARTS + start) * SOURCES + source)
        if start == AFTER_NOVEL:
            out.add_number(copy.start - place)
        out.add_number(numbers[0])
        if source < FORWARD:
            out.add_number(numbers[1])
        if end == BY_LENGTH:
            out.add_number(copy.stop - copy.start - 1)
        self.remember(copy.diagonal, numbers[0] if source == NEAR else RECENT - 1)
        return 0

    cdef int64_t read_diagonal(self, NumberList* numbers, int source, int64_t start) except? 0 nogil:
        cdef int64_t own, diagonal, first = next_number(numbers)
        if source == NEAR:
            require(first < RECENT)
            diagonal = self.recent[first] + unfolded(next_number(numbers))
        elif source == ALIGNED:
            own = self.record_at(start)
            require(first <= own)
            diagonal = self.starts[own - first] - self.starts[own] + unfolded(next_number(numbers))
        else:
            diagonal = first + start if source == REVERSE else min(first - start, 0)
        self.remember(diagonal, first if source == NEAR else RECENT - 1)
        return diagonal

    cdef int read(self, NumberList* numbers, int64_t place, Copy* copy) except -1 nogil:
        cdef int64_t lead = next_number(numbers), block_end = self.starts[self.starts.shape[0] - 1]
        cdef int start = lead // SOURCES % STARTS
        require(lead < ENDS * STARTS * SOURCES and place < block_end)
        copy.start = self.record_end(place) if start == AT_RECORD else place
        if start == AFTER_NOVEL:
            copy.start += next_number(numbers)
        require(copy.start < block_end)
        copy.diagonal = self.read_diagonal(numbers, lead % SOURCES, copy.start)
        if lead // (STARTS * SOURCES) == WITH_RECORD:
            copy.stop = self.record_end(copy.start)
        else:
            copy.stop = copy.start + 1 + next_number(numbers)
        require(copy.stop <= block_end)
        cdef Copy sound = within_reach(copy[0])
        if copy.diagonal == NO_COPY or sound.start != copy.start or sound.stop != copy.stop:
            raise DamagedError("a copy points outside the window, or past itself")
        return 0


cdef int require(bint condition) except -1 nogil:
    if not condition:
        raise DamagedError("the copies do not fit the block")
    return 0


def write_copies(const int64_t[:, ::1] copies, int64_t block_start, count, const uint32_t[::1] starts):
    """For a block of `count` letters, whose records start at `starts` among them."""
    cdef Places places = Places(block_start, count, starts)
    cdef Buffer out = Buffer()
    cdef int64_t row
    with nogil:
        for row in range(copies.shape[0]):
            places.write((<const Copy*>&copies[row, 0])[0], copies[row - 1, 1] if row else block_start, out)
    return out.array(np.uint8)


def read_copies(const uint8_t[::1] serialised, int64_t block_start, count, const uint32_t[::1] starts):
    """Rows of start, stop and diagonal: in order, within the block, and with their sources before them."""
    cdef Places places = Places(block_start, count, starts)
    cdef NumberList numbers = number_list(serialised)
    cdef Buffer copies = Buffer()
    cdef Copy copy = Copy(0, block_start, 0)
    with nogil:
        while numbers.at < numbers.end:
            places.read(&numbers, copy.stop, &copy)
            (<Copy*>copies.extend(sizeof(Copy)))[0] = copy
    return copies.array(np.int64).reshape(-1, 3)
