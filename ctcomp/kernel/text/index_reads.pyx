"""Takes index reads out of a text of mates, and puts them back.

An index read is short, has four plain lines, and has nearly the name of the record before it.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memchr, memcmp, memcpy

from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList, next_number
from ctcomp.kernel.reads.columns cimport ColumnReader, ColumnWriter

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    SIZE_LEFT  # of the text
    LENGTHS
    GAPS  # the records that stay, since the last index read
    KEPT, CUT, ADDED, ADDED_BYTES  # at the end of the name before; just before those; in their place
    FORMS  # how far before the name's end its bases start, or 0; times 2, plus 1 if the + line has the name

cdef enum:
    LONGEST_INDEX = 24
    LONGEST_EDIT = 4

SIZE_COLUMN, LENGTH_COLUMN = SIZE_LEFT, LENGTHS

cdef struct Line:
    const uint8_t* start
    int64_t size  # without its line feed


cdef inline Line line_at(const uint8_t* start, const uint8_t* stop) noexcept nogil:
    cdef const uint8_t* end = <const uint8_t*>memchr(start, c"\n", max(stop - start, 0))
    return Line(start, (end if end else stop) - start)


cdef inline Line line_after(Line line, const uint8_t* stop) noexcept nogil:
    return line_at(min(line.start + line.size + 1, stop), stop)


cdef inline int add(Buffer buffer, const uint8_t* start, int64_t size) except -1 nogil:
    if size:
        memcpy(buffer.extend(size), start, size)
    return 0


cdef inline bint is_past_identifier(Line name, int64_t at) noexcept nogil:
    """Or at the number of a mate that ends it."""
    return memchr(name.start, c" ", at) != NULL or at > 1 and name.start[at - 1] in b"/."


cdef class Taker:
    cdef ColumnWriter columns
    cdef Buffer bases, scores

    cdef bint take(self, const uint8_t* start, const uint8_t* stop, Line before, int64_t gap) except -1 nogil:
        cdef Line name = line_at(start, stop)
        cdef Line bases = line_after(name, stop)
        if start[0] != c"@" or not 0 < bases.size <= LONGEST_INDEX:
            return False
        cdef Line plus = line_after(bases, stop)
        cdef Line scores = line_after(plus, stop)
        cdef bint repeats = (
            plus.size == name.size > 1 and not memcmp(plus.start + 1, start + 1, name.size - 1)
        )
        cdef int64_t at, same = 0, kept = 0, shorter = min(name.size, before.size)
        if scores.size != bases.size or scores.start + scores.size + 1 != stop or plus.start[0] != c"+":
            return False
        while same < shorter and start[same] == before.start[same]:
            same += 1
        while same + kept < shorter and start[name.size - 1 - kept] == before.start[before.size - 1 - kept]:
            kept += 1
        if max(name.size, before.size) - same - kept > LONGEST_EDIT or not (repeats or plus.size == 1):
            return False
        if not (is_past_identifier(name, same) or same == name.size == before.size):
            return False
        self.columns.add(GAPS, gap)
        self.columns.add(LENGTHS, bases.size)
        self.columns.add(KEPT, kept)
        self.columns.add(CUT, before.size - same - kept)
        self.columns.add(ADDED, name.size - same - kept)
        for at in range(same, name.size - kept):
            self.columns.add(ADDED_BYTES, start[at])
        at = name.size - bases.size
        while at >= 0 and memcmp(start + at, bases.start, bases.size):
            at -= 1
        self.columns.add(FORMS, 2 * (name.size - at) * (at >= 0) + repeats)
        add(self.bases, bases.start, (bases.size + 1) * (at < 0))
        add(self.scores, scores.start, scores.size)
        return True


def take_out(const uint8_t[::1] text, const int64_t[::1] ends):
    """Given where its records end. Returns the text that is left, the columns, lines of bases, and scores."""
    cdef Taker taker = Taker()
    cdef uint8_t[::1] left = np.empty(text.shape[0] + 1, np.uint8)
    cdef int64_t record, start = 0, stop, size = 0, gap = 0
    cdef Line before
    taker.columns, taker.bases, taker.scores = ColumnWriter(), Buffer(), Buffer()
    with nogil:
        for record in range(ends.shape[0] + 1):
            stop = ends[record] if record < ends.shape[0] else text.shape[0]
            if 0 < record < ends.shape[0] and taker.take(&text[start], &text[stop], before, gap):
                gap = 0
            else:
                memcpy(&left[size], &text[start], stop - start)
                size, gap = size + stop - start, gap + 1
            before, start = line_at(&text[start], &text[stop]), stop
        taker.columns.add(SIZE_LEFT, size)
    return (
        np.asarray(left[:size]), taker.columns.serialised(),
        taker.bases.array(np.uint8), taker.scores.array(np.uint8)
    )


cdef int require(bint condition) except -1 nogil:
    if not condition:
        with gil:
            raise DamagedError("its index reads do not fit the others")
    return 0


cdef class Restorer:
    cdef NumberList* columns
    cdef Line bases, scores  # all that are left
    cdef uint8_t* at
    cdef uint8_t* stop

    cdef inline int write(self, const uint8_t* start, int64_t size) except -1 nogil:
        require(size <= self.stop - self.at)
        memcpy(self.at, start, size)
        self.at += size
        return 0

    cdef inline int write_from(self, Line* supply, int64_t size) except -1 nogil:
        require(size <= supply.size)
        self.write(supply.start, size)
        supply.start, supply.size = supply.start + size, supply.size - size
        return 0

    cdef int write_read(self, Line before) except -1 nogil:
        cdef int64_t kept = next_number(&self.columns[<int>KEPT])
        cdef int64_t length = next_number(&self.columns[<int>LENGTHS])
        cdef int64_t same = before.size - kept - next_number(&self.columns[<int>CUT]), _added
        cdef int64_t form = next_number(&self.columns[<int>FORMS])
        cdef const uint8_t* start = self.at
        cdef uint8_t byte
        require(same >= 0)
        self.write(before.start, same)
        for _added in range(next_number(&self.columns[<int>ADDED])):
            byte = next_number(&self.columns[<int>ADDED_BYTES])
            self.write(&byte, 1)
        self.write(before.start + before.size - kept, kept)
        cdef int64_t size = self.at - start
        require(size > 0 and (form < 2 or length <= form // 2 <= size))
        self.write(<const uint8_t*>b"\n", 1)
        if form < 2:
            self.write_from(&self.bases, length + 1)
        else:
            self.write(start + size - form // 2, length)
            self.write(<const uint8_t*>b"\n", 1)
        self.write(<const uint8_t*>b"+", 1)
        self.write(start + 1, (size - 1) * (form & 1))
        self.write(<const uint8_t*>b"\n", 1)
        self.write_from(&self.scores, length)
        return self.write(<const uint8_t*>b"\n", 1)


def put_back(
    const uint8_t[::1] left, const int64_t[::1] ends, ColumnReader reader, const uint8_t[::1] bases,
    const uint8_t[::1] scores, int64_t size,
):
    cdef uint8_t[::1] text = np.empty(size + 1, np.uint8)
    cdef Restorer out = Restorer()
    cdef NumberList* gaps = &reader.columns[<int>GAPS]
    cdef int64_t gap, record = 0, done = 0
    cdef const uint8_t* last = NULL  # record
    cdef const uint8_t* start
    out.columns, out.at, out.stop = reader.columns, &text[0], &text[size]
    out.bases, out.scores = Line(&bases[0], bases.shape[0]), Line(&scores[0], scores.shape[0])
    with nogil:
        while gaps.at < gaps.end:
            if gap := next_number(gaps):
                record += gap
                require(record <= ends.shape[0])
                out.write(&left[done], ends[record - 1] - done)
                done = ends[record - 1]
                last = out.at - done + (ends[record - 2] if record > 1 else 0)
            require(last != NULL)
            start = out.at
            out.write_read(line_at(last, start))
            last = start
        out.write(&left[done], left.shape[0] - done)
        require(out.at == out.stop)
    return np.asarray(text[:size])
