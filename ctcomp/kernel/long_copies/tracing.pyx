"""Follows copies back from the letters that are wanted, to all that those are made from."""

from libc.stdint cimport int64_t, uint64_t

from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.text cimport (
    WORD, Copy, backwards, first_place, places_between, source_of,
)

import numpy as np

cdef struct Stretch:
    int64_t start
    int64_t stop


cdef inline int last_place(uint64_t mask) noexcept nogil:
    return WORD - 1 - first_place(backwards(mask))


cdef inline void want(uint64_t* wanted, int64_t place, uint64_t mask) noexcept nogil:
    cdef int shift = 2 * (place & 31)
    wanted[place >> 5] |= mask << shift
    wanted[(place >> 5) + 1] |= mask >> 1 >> (63 - shift)


cdef inline int add_stretch(Buffer stretches, int64_t start, int64_t stop) except -1 nogil:
    cdef Stretch* last = <Stretch*>(stretches.data + stretches.size) - 1 if stretches.size else NULL
    if last and start <= last.stop + WORD and stop + WORD >= last.start:
        last[0] = Stretch(min(start, last.start), max(stop, last.stop))
    else:
        (<Stretch*>stretches.extend(sizeof(Stretch)))[0] = Stretch(start, stop)
    return 0


cdef int trace_copy(
    Copy copy, uint64_t* wanted, int64_t first, int64_t block_start, Buffer earlier
) except -1 nogil:
    """Backwards, as a copy may be its own source. `wanted` starts at the place `first`."""
    cdef int64_t source, low, high, word = copy.stop - 1 & -WORD
    cdef uint64_t mask
    while word + WORD > copy.start:
        mask = wanted[word - first >> 5] & places_between(copy.start - word, copy.stop - word)
        source = source_of(copy.diagonal, word)
        word -= WORD
        if not mask:
            continue
        if copy.diagonal > 0:
            source, mask = source - (WORD - 1), backwards(mask)
        if source >= first:
            want(wanted, source - first, mask)
        low, high = source + first_place(mask), min(source + last_place(mask) + 1, block_start)
        if low < high:
            add_stretch(earlier, low, high)
    return 0


def trace(const int64_t[:, ::1] copies, int64_t block_start, int64_t count, const int64_t[:, ::1] stretches):
    """What these stretches of a block are made from, in time that follows the block's length.

    Returns stretches of its novel letters, and stretches of earlier places.
    """
    cdef int64_t first = (block_start & -WORD) - WORD, block_stop = block_start + count
    cdef uint64_t[::1] wanted = np.zeros(count // WORD + 5, np.uint64)
    cdef Buffer novel = Buffer(), earlier = Buffer()
    cdef int64_t row, word, start, stop, passed = 0, shift
    cdef uint64_t mask
    with nogil:
        for row in range(stretches.shape[0]):
            start, stop = max(stretches[row, 0], block_start), min(stretches[row, 1], block_stop)
            for word in range(start >> 5, stop + WORD - 1 >> 5):
                wanted[word - (first >> 5)] |= places_between(start - WORD * word, stop - WORD * word)
        for row in range(copies.shape[0] - 1, -1, -1):
            trace_copy((<const Copy*>&copies[row, 0])[0], &wanted[0], first, block_start, earlier)
        for row in range(copies.shape[0] + 1):
            start = copies[row - 1, 1] if row else block_start
            stop = copies[row, 0] if row < copies.shape[0] else block_stop
            for word in range(start >> 5, stop + WORD - 1 >> 5):
                mask = wanted[word - (first >> 5)] & places_between(start - WORD * word, stop - WORD * word)
                if mask:
                    shift = passed + WORD * word - start
                    add_stretch(novel, shift + first_place(mask), shift + last_place(mask) + 1)
            passed += stop - start
    return novel.array(np.int64).reshape(-1, 2).astype(np.uint32), earlier.array(np.int64).reshape(-1, 2)
