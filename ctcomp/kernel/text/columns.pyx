"""Marks on the letters of an alignment, listed a column at a time.

Records of one length that follow each other are the rows of an alignment. In each column they are taken in
the order of their marks so far, read backwards (Durbin's positional Burrows-Wheeler transform). Rows with a
like past then stand together, and mostly turn their mark on or off together.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.kernel.text.numbers import in_order


cdef class Walk:
    """Both ways: a list has the lengths of runs of cells that keep their row's mark, and that turn it."""

    cdef const uint32_t[::1] edges
    cdef uint32_t[::1] order, spare  # of the rows, as the places of their first letters
    cdef uint8_t[::1] marks
    cdef const uint32_t[::1] given
    cdef Numbers listed  # None when reading
    cdef int64_t run, runs_done
    cdef bint turning

    def __init__(self, marks, starts):
        self.marks, self.edges = marks, in_order(starts, [0, len(marks)]).astype(np.uint32)
        self.order, self.spare = np.empty((2, len(self.edges)), np.uint32)

    cdef inline int write(self, bint turns) except -1 nogil:
        if turns != self.turning:
            self.listed.add(self.run)
            self.run, self.turning = 0, turns
        self.run += 1
        return 0

    cdef inline bint read(self) noexcept nogil:
        while self.runs_done < self.given.shape[0] and self.run == self.given[self.runs_done]:
            self.run, self.runs_done = 0, self.runs_done + 1
        self.run += 1
        return self.runs_done & 1

    cdef int pass_column(self, int64_t column, int64_t rows) except -1 nogil:
        cdef uint8_t* marks = &self.marks[column]
        cdef uint32_t* order = &self.order[0]
        cdef uint32_t* spare = &self.spare[0]
        cdef int64_t row, marked = 0
        cdef uint8_t* cell
        cdef uint8_t before
        for row in range(rows):
            cell = marks + order[row]
            before = (cell - 1)[0] if column else 0
            if self.listed is None:
                cell[0] = before ^ self.read()
            else:
                self.write(cell[0] != before)
            spare[marked] = order[row - marked] = order[row]
            marked += cell[0]
        memcpy(order + rows - marked, spare, marked * sizeof(uint32_t))
        return 0

    cdef int pass_all(self) except -1 nogil:
        cdef int64_t rows, width, column, first = 0, count = self.edges.shape[0] - 1
        while first < count:
            rows, width = 0, self.edges[first + 1] - self.edges[first]
            while first + rows < count and self.edges[first + rows + 1] - self.edges[first + rows] == width:
                self.order[rows] = self.edges[first + rows]
                rows += 1
            for column in range(width):
                self.pass_column(column, rows)
            first += rows
        return 0


def list_marks(marks, starts):
    """The runs, less the last."""
    cdef Walk walk = Walk(marks.view(np.uint8), starts)
    walk.listed = Numbers()
    with nogil:
        walk.pass_all()
    return walk.listed.array()


def read_marks(runs, starts, count):
    """No start may be past `count`."""
    if np.sum(runs, dtype=np.int64) > count:
        raise DamagedError("the gaps reach past the sequence")
    marks = np.zeros(count, np.uint8)
    cdef Walk walk = Walk(marks, starts)
    walk.given = runs
    with nogil:
        walk.pass_all()
    return marks.view(bool)
