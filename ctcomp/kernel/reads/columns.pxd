# Columns of numbers as one list: how many there are, the bytes of each, and then each in turn.

from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList, next_number

cdef enum:
    COLUMN_BITS = 6
    MOST_COLUMNS = 1 << COLUMN_BITS

# Those of a block of reads.
cdef enum:
    SETTINGS  # where fresh contigs start, and the lowest score of each grade but the first
    FIRST_LEADS
    LATER_LEADS
    NOVEL_COUNTS
    LENGTHS
    SHIFTS
    FRESH_GAPS
    MATE_DISTANCES  # by the read's parity
    COARSE_POINTERS = MATE_DISTANCES + 2
    FINE_POINTERS  # three digits
    FLIPS = FINE_POINTERS + 3  # by the base
    DIFFERENCES = FLIPS + 4  # by grade
    GRADES = 6
    EXCEPTIONS = DIFFERENCES + GRADES  # by a site's rarity, and by what the read had at the last such site


cdef class ColumnWriter:
    cdef Buffer numbers

    cdef int add(self, int column, int64_t number) except -1 nogil


cdef class ColumnReader:
    cdef const uint8_t[::1] serialised
    cdef NumberList columns[MOST_COLUMNS]


cdef inline int64_t next_gap(NumberList* column) except -1 nogil:
    """The gap after the last event is left out."""
    return INT64_MAX if column.at == column.end else next_number(column)
