"""Puts spans (see spans.pxd) or reads (see styles.pxd) together into text again, trusting none of them."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdio cimport snprintf
from libc.string cimport memchr, memcpy

from ctcomp.kernel.text.numbers cimport Numbers
from ctcomp.kernel.text.spans cimport (
    FULL_LINE, KINDS, LABEL, NAME, NOTE, NUMBER, RESIDUES, Kind, Run, has_width,
)
from ctcomp.kernel.text.styles cimport (
    AFTER_BASES, AFTER_NAME, AFTER_PLUS, AFTER_QUALITIES, LINE_BREAK, MARKS, NO_STYLE, TEXTS, is_mark,
)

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
        require(shape // 2 % KINDS <= LABEL)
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


def record_starts(uint64_t most_names, shapes, widths, counts, uint64_t size, bint with_rows=False):
    """How many residues come before each name, and how many there are in all, in a text of this size.

    `with_rows` counts a label as a name.
    """
    cdef Runs runs = Runs(shapes, widths, counts)
    cdef Numbers starts = Numbers()
    cdef uint64_t residues = 0, names = 0
    cdef uint32_t _
    cdef Run run
    while runs.read(&run):
        if run.kind == RESIDUES:
            residues += <uint64_t>run.width * run.count
            require(residues <= size)
        elif run.kind == NAME:
            names += run.count
            require(names <= most_names)
            for _ in range(run.count):
                starts.add(<uint32_t>residues)
        elif run.kind == LABEL and with_rows:
            starts.add(<uint32_t>residues)
    return starts.array(), residues


cdef inline int take_name(Stretch* names, Stretch* name) except -1 nogil:
    cdef uint8_t* end = <uint8_t*>memchr(names.at, c"\n", names.left)
    require(end != NULL)
    name[0] = Stretch(names.at, end - names.at)
    take(names, name.left + 1)
    return 0


def assemble(residues, names, notes, const uint8_t[::1] separators, const uint32_t[::1] separator_ends,
             shapes, widths, counts, size):
    """The text of `size` bytes that `scan` took apart."""
    text = np.empty(size, np.uint8)
    cdef Stretch name, out = stretch_of(text), residues_left = stretch_of(residues)
    cdef Stretch names_left = stretch_of(names), notes_left = stretch_of(notes)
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
                    take_name(&names_left, &name)
                    put(&out, b">", 1)
                    put(&out, name.at, name.left)
                elif run.kind == NOTE or run.kind == LABEL:
                    put(&out, take(&notes_left, run.width), run.width)
                else:
                    coordinate = run.width if run.kind == NUMBER else coordinate
                    put(&out, digits, snprintf(digits, sizeof(digits), "%llu", coordinate))
                put(&out, &separators[start], stop - start)
    require(out.left == 0)
    return text


cdef struct Style:
    uint32_t width
    uint32_t repeated
    const uint32_t* texts[TEXTS]  # each a length, and then that many bytes


cdef Py_ssize_t read_style(const uint32_t[::1] serialised, Py_ssize_t at, Style* style) except -1 nogil:
    """Returns where the next one starts."""
    cdef int text
    require(at + 2 <= serialised.shape[0])
    style.width, style.repeated = serialised[at], serialised[at + 1]
    at += 2
    for text in range(TEXTS):
        style.texts[text] = &serialised[at]
        at = pass_text(serialised, at)
    return at


cdef inline Py_ssize_t pass_text(const uint32_t[::1] serialised, Py_ssize_t at) except -1 nogil:
    require(at < serialised.shape[0] and serialised[at] < serialised.shape[0] - at)
    return at + 1 + serialised[at]


cdef Py_ssize_t pass_lines(const uint32_t[::1] wrappings, Py_ssize_t at) except -1 nogil:
    """Of one half of a wrapping."""
    cdef uint32_t _
    require(at < wrappings.shape[0])
    cdef uint32_t lines = wrappings[at]
    at += 1
    for _ in range(lines):
        require(at < wrappings.shape[0] and wrappings[at] > 0)
        at = pass_text(wrappings, at + 1)
    return at


cdef inline int put_text(Stretch* out, const uint32_t* text) except -1 nogil:
    cdef uint8_t* target = take(out, text[0])
    cdef uint32_t i
    for i in range(text[0]):
        target[i] = <uint8_t>text[i + 1]
    return 0


cdef inline int put_part(Stretch* out, Stretch name, uint32_t first, uint32_t last) except -1 nogil:
    cdef Py_ssize_t i, start = 0, stop = name.left
    cdef uint32_t marks = 0
    for i in range(name.left if first or last else 0):
        if is_mark(name.at[i]):
            marks += 1
            start, stop = i + 1 if marks == first else start, i if marks == last else stop
    require(marks >= max(first, last) and start <= stop)
    return put(out, name.at + start, stop - start)


cdef inline int put_wrapped(
    Stretch* out, Stretch* letters, uint32_t count, Style* style, const uint32_t* lines
) except -1 nogil:
    """By `lines`, of a wrapping, unless that is NULL."""
    cdef uint32_t width = style.width, left = lines[0] if lines else 0
    cdef const uint32_t* end = style.texts[LINE_BREAK]
    if lines:
        width, lines = 0, lines + 1
    while True:
        if left:
            width, end, lines, left = lines[0], lines + 1, lines + 2 + lines[1], left - 1
        if not 0 < width < count:
            return put(out, take(letters, count), count)
        put(out, take(letters, width), width)
        put_text(out, end)
        count -= width


def assemble_reads(names, bases, qualities, notes, const uint32_t[::1] styles, const uint32_t[::1] wrappings,
                   const uint32_t[::1] shapes, const uint32_t[::1] widths, size):
    """The text of `size` bytes that `scan_reads` took apart."""
    text = np.empty(size, np.uint8)
    cdef Stretch name, out = stretch_of(text), names_left = stretch_of(names), notes_left = stretch_of(notes)
    cdef Stretch bases_left = stretch_of(bases), qualities_left = stretch_of(qualities)
    cdef Numbers style_starts = Numbers(), line_starts = Numbers()
    cdef Py_ssize_t i, at = 0
    cdef Style style
    cdef const uint32_t* base_lines
    cdef const uint32_t* quality_lines
    with nogil:
        require(shapes.shape[0] == widths.shape[0])
        while at < styles.shape[0]:
            style_starts.add(at)
            at = read_style(styles, at, &style)
        at = 0
        while at < wrappings.shape[0]:
            line_starts.add(at)
            at = pass_lines(wrappings, at)
        for i in range(shapes.shape[0]):
            if shapes[i] == NO_STYLE:
                put(&out, take(&notes_left, widths[i]), widths[i])
                continue
            require(shapes[i] <= style_starts.count)
            read_style(styles, style_starts.values[shapes[i] - 1], &style)
            base_lines = quality_lines = NULL
            if style.width and not style.texts[LINE_BREAK][0]:
                require(style.width <= line_starts.count // 2)
                base_lines = &wrappings[line_starts.values[2 * style.width - 2]]
                quality_lines = &wrappings[line_starts.values[2 * style.width - 1]]
            take_name(&names_left, &name)
            put(&out, b"@", 1)
            put(&out, name.at, name.left)
            put_text(&out, style.texts[AFTER_NAME])
            put_wrapped(&out, &bases_left, widths[i], &style, base_lines)
            put_text(&out, style.texts[AFTER_BASES])
            put(&out, b"+", 1)
            if style.repeated:
                put_part(&out, name, (style.repeated - 1) // MARKS, (style.repeated - 1) % MARKS)
            put_text(&out, style.texts[AFTER_PLUS])
            put_wrapped(&out, &qualities_left, widths[i], &style, quality_lines)
            put_text(&out, style.texts[AFTER_QUALITIES])
    require(out.left == 0)
    return text
