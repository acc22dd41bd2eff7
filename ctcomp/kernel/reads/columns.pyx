"""Numbers that come in one order, and are stored column by column."""

from libc.stdint cimport int64_t, uint8_t

from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList, next_number, number_list, serialise_number

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.kernel.text.numbers import pack

COLUMN_LIMIT = MOST_COLUMNS


def join_columns(columns):
    while columns and not len(columns[len(columns) - 1]):
        columns = columns[:len(columns) - 1]
    return np.concatenate([pack([len(columns), *map(len, columns)]), *columns])


def split_columns(const uint8_t[::1] serialised):
    cdef NumberList sizes = number_list(serialised)
    count = next_number(&sizes)
    if count > MOST_COLUMNS:
        raise DamagedError("it has too many columns of numbers")
    edges = np.cumsum([0, *[next_number(&sizes) for _ in range(count)]]) + (sizes.at - &serialised[0])
    if edges[count] != serialised.shape[0]:
        raise DamagedError("its columns of numbers do not add up")
    return np.split(np.asarray(serialised), edges)[1:count + 1]


cdef class ColumnWriter:
    def __init__(self):
        self.numbers = Buffer()

    cdef int add(self, int column, int64_t number) except -1 nogil:
        (<int64_t*>self.numbers.extend(sizeof(int64_t)))[0] = number << COLUMN_BITS | column
        return 0

    def serialised(self):
        cdef const int64_t* numbers = <int64_t*>self.numbers.data
        cdef int64_t at, count = self.numbers.size // sizeof(int64_t)
        cdef int64_t[::1] places = np.zeros(MOST_COLUMNS, np.int64)
        cdef uint8_t spare[8]
        cdef int column
        with nogil:
            for at in range(count):
                places[numbers[at] % MOST_COLUMNS] += serialise_number(numbers[at] >> COLUMN_BITS, spare)
        ends = np.cumsum(places)
        cdef uint8_t[::1] out = np.empty(ends[MOST_COLUMNS - 1] + 1, np.uint8)
        places = ends - places
        with nogil:
            for at in range(count):
                column = numbers[at] % MOST_COLUMNS
                places[column] += serialise_number(numbers[at] >> COLUMN_BITS, &out[places[column]])
        return join_columns(np.split(np.asarray(out), ends)[:MOST_COLUMNS])


cdef class ColumnReader:
    def __init__(self, serialised):
        cdef int number
        self.serialised = serialised
        for number, column in enumerate(split_columns(serialised)):
            self.columns[number] = number_list(column)

    def end(self):
        cdef int column
        for column in range(MOST_COLUMNS):
            if self.columns[column].at != self.columns[column].end:
                raise DamagedError("its placements go on past its reads")
