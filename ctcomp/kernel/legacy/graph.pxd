from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ctcomp.kernel.long_copies.buffer cimport NumberList
from ctcomp.kernel.long_copies.window cimport Plane
from ctcomp.kernel.legacy.cells cimport Cells
from ctcomp.kernel.legacy.placements cimport LONGEST_READ

cdef struct Reads:  # a walk over a block's reads
    const uint32_t* starts
    int64_t records, record, count, start, stop

cdef struct Piece:  # of a read, in one cell
    int64_t spot  # NOWHERE for novel bases, until they have their cell
    uint64_t flips  # where they lie in the cell
    int start, count
    bint is_news  # it has changed the graph's bases


cdef class Graph:
    cdef Plane memory
    cdef Cells cells
    cdef int64_t origin  # the cells of the reference
    cdef int64_t limit
    cdef int64_t hand  # the next cell that may have to make way
    cdef int64_t anchor  # the first base of the last read
    # That read as it was serialised.
    cdef uint8_t read[LONGEST_READ + 32]
    cdef Piece pieces[LONGEST_READ]
    cdef int piece_count

    cdef int reserve(self, int64_t count) except -1
    cdef int add_read(
        self, NumberList* numbers, NumberList* novel, uint8_t* bases, int length
    ) except -1 nogil
    cdef int take_novel(self, NumberList* novel, int start, int64_t stop, int length) except -1 nogil
    cdef int64_t source(self, NumberList* numbers, bint by_mate) except -2 nogil
    cdef int take_copy(
        self, NumberList* numbers, int64_t spot, int end, int start, int length
    ) except -1 nogil
    cdef int learn(self) except -1 nogil
    cdef int64_t free_cell(self) except -1 nogil


cdef inline bint next_read(Reads* reads) noexcept nogil:
    reads.start = reads.stop
    while reads.record < reads.records and reads.starts[reads.record] <= reads.start:
        reads.record += 1
    reads.stop = reads.starts[reads.record] if reads.record < reads.records else reads.count
    reads.stop = min(reads.stop, reads.count, reads.start + LONGEST_READ)
    return reads.start < reads.count
