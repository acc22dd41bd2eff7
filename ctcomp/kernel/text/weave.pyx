"""Puts spans (see spans.pxd) together into text again. Nothing that it is given is trusted."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdio cimport snprintf
from libc.string cimport memchr, memcpy

from ctcomp.kernel.text.numbers cimport Numbers
from ctcomp.kernel.text.spans cimport COUNTER, FULL_LINE, KINDS, NAME, NOTE, NUMBER, RESIDUES, Kind, Run, has_width

import numpy as np

from ctcomp.errors import DamagedError

cdef struct Stretch:
    uint8_t* at
    Py_ssize_t left


cdef int require(bint condition) except -1 nogil:
    if not condition:
        raise DamagedError("the layout does not fit the sequence")
    return 0


cdef Stretch stretch_of(const uint8_t[::1] array) noexcept:
    return Stretch(<uint8_t*>&array[0], array.shape[0])


cdef inline uint8_t* take(Stretch* stretch, Py_ssize_t size) except? NULL nogil:
    if size > stretch.left:
        require(False)
    stretch.at += size
    stretch.left -= size
    return stretch.at - size


cdef inline int put(Stretch* out, const void* source, Py_ssize_t size) except -1 nogil:
    cdef uint8_t* target = take(out, size)
    memcpy(target, source, size)
    return 0


cdef class Runs:
    """Reads runs from their three lists."""

    cdef const uint32_t[::1] shapes, widths, counts
    cdef Py_ssize_t shapes_read, widths_read, counts_read
    cdef uint32_t full_width

    def __init__(self, shapes, widths, counts):
        self.shapes, self.widths, self.counts = shapes, widths, counts

    cdef int read(self, Run* run) except -1 nogil:
        """False after the last."""
        if self.shapes_read == self.shapes.shape[0]:
            return False
        cdef uint32_t shape = self.shapes[self.shapes_read]
        self.shapes_read += 1
        require(shape // 2 % KINDS <= COUNTER)
        run[0] = Run(<Kind>(shape // 2 % KINDS), 0, shape // 2 // KINDS, 1)
        if has_width(run.kind):
            require(self.widths_read < self.widths.shape[0])
            run.width = self.widths[self.widths_read]
            self.widths_read += 1
        if shape & 1:
            require(self.counts_read < self.counts.shape[0])
            run.count = self.counts[self.counts_read]
            self.counts_read += 1
        if run.kind == FULL_LINE:
            run.kind, run.width = RESIDUES, self.full_width
        elif run.kind == RESIDUES and run.count > 1:
            self.full_width = run.width
        return True


def record_starts(shapes, widths, counts, uint64_t size):
    """How many residues come before each name, and how many there are in all, in a text of this size."""
    cdef Runs runs = Runs(shapes, widths, counts)
    cdef Numbers starts = Numbers()
    cdef uint64_t residues = 0
    cdef uint32_t _
    cdef Run run
    while runs.read(&run):
        if run.kind == RESIDUES:
            residues += <uint64_t>run.width * run.count
            require(residues <= size)
        elif run.kind == NAME:
            require(<uint64_t>starts.count + run.count <= size)
            for _ in range(run.count):
                starts.add(<uint32_t>residues)
    return starts.array(), residues


cdef inline int put_name(Stretch* out, Stretch* names) except -1 nogil:
    cdef const uint8_t* end = <const uint8_t*>memchr(names.at, c"\n", names.left)
    require(end != NULL)
    cdef Py_ssize_t size = end - names.at
    put(out, b">", 1)
    return put(out, take(names, size + 1), size)


def weave(residues, names, notes, const uint8_t[::1] separators, const uint32_t[::1] separator_ends,
          shapes, widths, counts, size):
    """The text of `size` bytes that `scan` took apart."""
    text = np.empty(size, np.uint8)
    cdef Stretch out = stretch_of(text)
    cdef Stretch residues_left = stretch_of(residues), names_left = stretch_of(names), notes_left = stretch_of(notes)
    cdef Runs runs = Runs(shapes, widths, counts)
    cdef Run run
    cdef unsigned long long coordinate = 0
    cdef char digits[24]
    cdef uint32_t _, start, stop
    with nogil:
        while runs.read(&run):
            require(run.separator + 1 < separator_ends.shape[0])
            start, stop = separator_ends[run.separator], separator_ends[run.separator + 1]
            require(start <= stop <= separators.shape[0])
            require(run.width or start < stop or not has_width(run.kind))  # or the loop would only waste time
            for _ in range(run.count):
                if run.kind == RESIDUES:
                    put(&out, take(&residues_left, run.width), run.width)
                    coordinate += run.width
                elif run.kind == NAME:
                    put_name(&out, &names_left)
                elif run.kind == NOTE:
                    put(&out, take(&notes_left, run.width), run.width)
                else:
                    coordinate = run.width if run.kind == NUMBER else coordinate
                    put(&out, digits, snprintf(digits, sizeof(digits), "%llu", coordinate))
                put(&out, &separators[start], stop - start)
    require(out.left == 0)
    return text
