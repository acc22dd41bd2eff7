"""Finds the well-formed records in FASTQ text and takes them apart (see styles.pxd)."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memchr, memcmp, memcpy

from ctcomp.kernel.text.lines cimport end_of_line
from ctcomp.kernel.text.numbers cimport Numbers
from ctcomp.kernel.text.styles cimport (
    AFTER_BASES, AFTER_NAME, AFTER_PLUS, AFTER_QUALITIES, LINE_BREAK, MARKS, NO_STYLE, TEXTS, is_mark,
)

from string import ascii_letters

import numpy as np

cdef enum:
    REMEMBERED = 1024  # styles, or wrappings
    SHORTEST_PART = 3  # of a name that the + line repeats

cdef enum:  # grammars: each takes more texts for reads than the one before
    STRICT
    LONG_ENDS
    ANY_WRAPPING

cdef struct Span:
    const uint8_t* start
    const uint8_t* stop

cdef uint8_t is_residue[256]
for letter in bytearray(ascii_letters + ".*=-", "ascii"):
    is_residue[letter] = True


cdef inline Py_ssize_t size_of(Span span) noexcept nogil:
    return span.stop - span.start


cdef inline bint equal(Span one, Span other) noexcept nogil:
    return size_of(one) == size_of(other) and memcmp(one.start, other.start, size_of(one)) == 0


cdef inline uint8_t* append(uint8_t* pile, Span span) noexcept nogil:
    memcpy(pile, span.start, size_of(span))
    return pile + size_of(span)


cdef class Finder:
    """Holds the record that was found last. Its bases and qualities are as written, line breaks and all."""

    cdef Span text, record, name, bases, qualities
    cdef Span texts[TEXTS]
    cdef Py_ssize_t width
    cdef uint32_t repeated  # the part of the name
    cdef int grammar
    cdef bint is_loose  # its lines have a wrapping of their own
    cdef Py_ssize_t long_end  # bytes, if its lines end in more than CR LF or have blank ones between

    def __init__(self, const uint8_t[::1] text, Py_ssize_t position, int grammar):
        self.grammar = grammar
        self.text = Span(&text[0], &text[0] + text.shape[0])
        self.record.stop = &text[0] + min(position, text.shape[0])
        self.texts[LINE_BREAK] = Span(&text[0], &text[0])

    cdef inline int byte(self, const uint8_t* at) noexcept nogil:
        return at[0] if at < self.text.stop else 0

    cdef inline Span rest_of_line(self, const uint8_t* at) noexcept nogil:
        return Span(at, end_of_line(at, self.text.stop))

    cdef inline Span residues(self, const uint8_t* at) noexcept nogil:
        cdef Span span = Span(at, at)
        while is_residue[self.byte(span.stop)]:
            span.stop += 1
        return span

    cdef inline Span line_end(self, const uint8_t* at) noexcept nogil:
        """With any blanks before it. Empty if the line goes on."""
        cdef const uint8_t* blanks_end = at
        while self.byte(blanks_end) in b" \t":
            blanks_end += 1
        cdef const uint8_t* stop = blanks_end + (self.byte(blanks_end) == c"\r")
        stop += self.byte(stop) == c"\n"
        while stop - blanks_end < self.long_end and self.byte(stop) in b"\r\n":
            stop += 1
        if stop == blanks_end:
            stop = at
        return Span(at, stop)

    cdef inline Span word(self, const uint8_t* at) noexcept nogil:
        cdef Span span = Span(at, at)
        while self.byte(span.stop) > c" ":
            span.stop += 1
        return span

    cdef inline Span blanks(self, const uint8_t* at) noexcept nogil:
        cdef Span span = Span(at, at)
        while self.byte(span.stop) in b" \t\n\r\v\f":
            span.stop += 1
        return span

    cdef inline Span line_of(self, const uint8_t* at, Span letters) noexcept nogil:
        if 0 < self.width < letters.stop - at:
            return Span(at, at + self.width)
        return Span(at, letters.stop)

    cdef bint starts_line(self, const uint8_t* at) noexcept nogil:
        """A byte-order mark may come first: that of UTF-8, or what `utf16.narrow` leaves of UTF-16's."""
        cdef Py_ssize_t offset = at - self.text.start
        if offset == 0 or (at - 1)[0] in b"\r\n":
            return True
        return offset == 1 and (at - 1)[0] == 0xFF or offset == 3 and memcmp(at - 3, b"\xef\xbb\xbf", 3) == 0

    cdef bint read_bases(self, const uint8_t* at) noexcept nogil:
        """A read that fits on one line keeps the width of those before it, so that they share a style."""
        cdef Span line = self.residues(at)
        cdef Span end = self.line_end(line.stop)
        if size_of(line) and is_residue[self.byte(end.stop)]:
            self.width, self.texts[LINE_BREAK] = size_of(line), end
        elif size_of(line) > self.width:
            self.width, self.texts[LINE_BREAK] = 0, Span(at, at)
        while is_residue[self.byte(end.stop)]:
            if not self.width or size_of(line) != self.width or not equal(end, self.texts[LINE_BREAK]):
                return False
            line = self.residues(end.stop)
            end = self.line_end(line.stop)
        self.bases, self.texts[AFTER_BASES] = Span(at, line.stop), end
        return size_of(end) > 0 and (not self.width or size_of(line) <= self.width)

    cdef bint read_plus(self, const uint8_t* at) noexcept nogil:
        if self.byte(at) != c"+":
            return False
        cdef Span comment = self.rest_of_line(at + 1)
        cdef Span end = self.line_end(comment.stop)
        self.repeated = size_of(comment) > 0 and equal(comment, self.name)
        self.texts[AFTER_PLUS] = end if self.repeated else Span(comment.start, end.stop)
        if self.grammar >= LONG_ENDS and size_of(comment) >= SHORTEST_PART and not self.repeated:
            self.texts[AFTER_PLUS].start += self.find_part(comment)
        return size_of(end) > 0

    cdef Py_ssize_t find_part(self, Span comment) noexcept nogil:
        """The longest part of the name that the comment starts with. Returns its length."""
        cdef const uint8_t* start = self.name.start
        cdef Py_ssize_t size, common, longest = SHORTEST_PART - 1
        cdef int first, last
        for first in range(MARKS):
            last, common = first, min(self.name.stop - start, size_of(comment))
            for size in range(common + 1):
                if start + size == self.name.stop or is_mark(start[size]):
                    last = 0 if start + size == self.name.stop else last + 1
                    if size > longest and last < MARKS:
                        longest, self.repeated = size, 1 + first * MARKS + last
                if size == common or start[size] != comment.start[size]:
                    break
            while start < self.name.stop and not is_mark(start[0]):
                start += 1
            if start == self.name.stop:
                break
            start += 1
        return longest if self.repeated else 0

    cdef bint read_qualities(self, const uint8_t* at) noexcept nogil:
        """They are found by their length, so it does not matter if they start with @ or +."""
        cdef Span line
        if size_of(self.bases) > self.text.stop - at:
            return False
        self.qualities = Span(at, at + size_of(self.bases))
        while at < self.qualities.stop:
            line = self.line_of(at, self.qualities)
            if memchr(at, c"\n", size_of(line)) or memchr(at, c"\r", size_of(line)):
                return False
            at = line.stop
            if at < self.qualities.stop:
                at += size_of(self.texts[LINE_BREAK])
                if not equal(Span(line.stop, at), self.texts[LINE_BREAK]):
                    return False
        return self.read_end()

    cdef inline bint read_end(self) noexcept nogil:
        self.texts[AFTER_QUALITIES] = self.blanks(self.qualities.stop)
        return size_of(self.texts[AFTER_QUALITIES]) > 0 or self.qualities.stop == self.text.stop

    cdef inline bint read_after_name(self) noexcept nogil:
        self.texts[AFTER_NAME] = self.line_end(self.name.stop)
        return (
            self.read_bases(self.texts[AFTER_NAME].stop)
            and self.read_plus(self.texts[AFTER_BASES].stop)
            and self.read_qualities(self.texts[AFTER_PLUS].stop)
        )

    cdef bint find_long_end(self) noexcept nogil:
        """All that ends the name's line; or half of it, before the + of an empty read."""
        cdef const uint8_t* at = self.name.stop
        while self.byte(at) in b"\r\n":
            at += 1
        self.long_end = (at - self.name.stop) // (2 if self.byte(at) == c"+" else 1)
        return self.grammar >= LONG_ENDS and self.long_end > size_of(self.texts[AFTER_NAME])

    cdef bint read_loosely(self) noexcept nogil:
        """Lines of any lengths and ends, as Biopython reads them. Qualities are found by their number."""
        cdef Py_ssize_t missing = 0
        cdef bint may_hide_name = False
        cdef Span line, end = self.blanks(self.name.stop)
        self.texts[AFTER_NAME], self.bases.start = end, end.stop
        while self.byte(end.stop) != c"+":
            line = self.residues(end.stop)
            end = self.blanks(line.stop)
            if not size_of(line) or not self.starts_line(end.stop):
                return False
            missing += size_of(line)
        self.bases.stop, self.texts[AFTER_BASES] = end.start, end
        if not missing or not self.read_plus(end.stop):
            return False
        end = self.blanks(self.texts[AFTER_PLUS].stop)
        self.texts[AFTER_PLUS].stop = self.qualities.start = end.stop
        while missing > 0:
            line = self.word(end.stop)
            if not size_of(line) or not self.starts_line(line.start):
                return False
            may_hide_name |= line.start[0] == c"@"
            missing, end = missing - size_of(line), self.blanks(line.stop)
        self.qualities.stop = end.start
        # A record that lacks some scores must not take the name of the next for them.
        if missing or may_hide_name and end.stop < self.text.stop and end.stop[0] not in b"@>":
            return False
        self.is_loose = self.read_end()
        return self.is_loose

    cdef inline bint read_record(self) noexcept nogil:
        self.long_end, self.is_loose = 0, False
        return (
            self.read_after_name()
            or self.find_long_end() and self.read_after_name()
            or self.grammar >= ANY_WRAPPING and self.read_loosely()
        )

    cdef bint find_next(self) noexcept nogil:
        cdef const uint8_t* at = self.record.stop
        while True:
            at = <const uint8_t*>memchr(at, c"@", self.text.stop - at)
            if not at:
                return False
            if not self.starts_line(at):
                at += 1
                continue
            self.name = self.rest_of_line(at + 1)
            if self.read_record():
                self.record = Span(at, self.texts[AFTER_QUALITIES].stop)
                return True
            at = self.name.stop

    cdef uint8_t* append_unwrapped(self, uint8_t* pile, Span letters) noexcept nogil:
        cdef Span line = self.word(letters.start) if self.is_loose else self.line_of(letters.start, letters)
        while line.stop < letters.stop:
            pile = append(pile, line)
            if self.is_loose:
                line = self.word(self.blanks(line.stop).stop)
            else:
                line = self.line_of(line.stop + size_of(self.texts[LINE_BREAK]), letters)
        return append(pile, line)


cdef class Table:
    """Of styles or of wrappings. An entry is written out, and rubbed out if it turns out to be known."""

    cdef Numbers serialised, ends
    cdef uint32_t remembered[REMEMBERED]  # by hash: an entry's number

    def __init__(self):
        self.serialised, self.ends = Numbers(), Numbers()
        self.ends.add(0)

    cdef inline int add_text(self, Span text) except -1 nogil:
        cdef Py_ssize_t i
        self.serialised.add(size_of(text))
        for i in range(size_of(text)):
            self.serialised.add(text.start[i])
        return 0

    cdef Py_ssize_t end_entry(self) except -1 nogil:
        """Returns its number, from 1."""
        cdef Py_ssize_t i, start = self.ends.values[self.ends.count - 1]
        cdef uint32_t hashed = 0
        for i in range(start, self.serialised.count):
            hashed = hashed * 31 + self.serialised.values[i]
        cdef uint32_t* slot = &self.remembered[hashed % REMEMBERED]
        if slot[0] and equal(
            self.stretch(self.ends.values[slot[0] - 1], self.ends.values[slot[0]]),
            self.stretch(start, self.serialised.count),
        ):
            self.serialised.count = start
        else:
            slot[0] = self.ends.count
            self.ends.add(self.serialised.count)
        return slot[0]

    cdef inline Span stretch(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        return Span(<uint8_t*>(self.serialised.values + start), <uint8_t*>(self.serialised.values + stop))


cdef int add_lines(Table wrappings, Finder found, Span letters) except -1 nogil:
    cdef Py_ssize_t start = wrappings.serialised.count, lines = 0, needed_size = start + 1
    cdef Span end, last_end = Span(letters.start, letters.start), last = last_end
    cdef Span line = found.word(letters.start)
    wrappings.serialised.add(0)
    while line.stop < letters.stop or lines and size_of(line) > size_of(last):
        end = found.blanks(line.stop) if line.stop < letters.stop else Span(line.stop, line.stop)
        wrappings.serialised.add(size_of(line))
        wrappings.add_text(end)
        lines += 1
        if size_of(line) != size_of(last) or not equal(end, last_end):
            wrappings.serialised.values[start], needed_size = lines, wrappings.serialised.count
        last, last_end, line = line, end, found.word(end.stop)
    wrappings.serialised.count = needed_size
    return 0


cdef Py_ssize_t style_of(Finder found, Table styles, Table wrappings) except -1 nogil:
    cdef int text
    if found.is_loose:
        add_lines(wrappings, found, found.bases)
        add_lines(wrappings, found, found.qualities)
    styles.serialised.add(wrappings.end_entry() if found.is_loose else found.width)
    styles.serialised.add(found.repeated)
    for text in range(TEXTS):
        if text == LINE_BREAK and found.is_loose:
            styles.serialised.add(0)
        else:
            styles.add_text(found.texts[text])
    return styles.end_entry()


def last_read_end(const uint8_t[::1] text, Py_ssize_t position, int grammar=ANY_WRAPPING):
    """Where the last record ends that starts at `position` or later; 0 if there is none."""
    cdef Finder finder = Finder(text, position, grammar)
    cdef Py_ssize_t end = 0
    with nogil:
        while finder.find_next():
            end = finder.record.stop - finder.text.start
    return end


def find_reads(const uint8_t[::1] text, int grammar=ANY_WRAPPING):
    """Rows of start, stop and count, for each stretch of records with nothing between them."""
    cdef Finder found = Finder(text, 0, grammar)
    cdef Numbers rows = Numbers()
    cdef const uint8_t* last_stop = NULL
    with nogil:
        while found.find_next():
            if found.record.start != last_stop:
                rows.add(found.record.start - found.text.start)
                rows.add(0)
                rows.add(0)
            last_stop = found.record.stop
            rows.values[rows.count - 2] = last_stop - found.text.start
            rows.values[rows.count - 1] += 1
    return rows.array().reshape(-1, 3)


def scan_reads(const uint8_t[::1] text, Py_ssize_t most_notes, int grammar=ANY_WRAPPING):
    """Names, bases, qualities, notes, styles and wrappings; then the shape and width of each record or note.

    A shape is the number of a style, or NO_STYLE for a note. None if the notes would be over `most_notes`.
    """
    cdef Finder found = Finder(text, 0, grammar)
    cdef Table styles = Table(), wrappings = Table()
    cdef Numbers shapes = Numbers(), widths = Numbers()
    piles = [np.empty(len(text), np.uint8) for _ in range(4)]  # only what is written to takes memory
    cdef uint8_t[::1] all_names, all_bases, all_qualities, all_notes
    all_names, all_bases, all_qualities, all_notes = piles
    cdef uint8_t* names = &all_names[0]
    cdef uint8_t* bases = &all_bases[0]
    cdef uint8_t* qualities = &all_qualities[0]
    cdef uint8_t* notes = &all_notes[0]
    cdef uint8_t* read
    cdef Span note
    cdef bint more = True
    with nogil:
        while more:
            note.start = found.record.stop
            more = found.find_next()
            note.stop = found.record.start if more else found.text.stop
            if notes - &all_notes[0] + size_of(note) > most_notes:
                with gil:
                    return None
            if size_of(note):
                notes = append(notes, note)
                shapes.add(NO_STYLE)
                widths.add(size_of(note))
            if more:
                names = append(names, found.name)
                names[0] = c"\n"
                names += 1
                read, bases = bases, found.append_unwrapped(bases, found.bases)
                qualities = found.append_unwrapped(qualities, found.qualities)
                shapes.add(style_of(found, styles, wrappings))
                widths.add(bases - read)
    sizes = names - &all_names[0], bases - &all_bases[0], qualities - &all_qualities[0], notes - &all_notes[0]
    filled = [pile[:size] for pile, size in zip(piles, sizes)]
    return (*filled, styles.serialised.array(), wrappings.serialised.array(), shapes.array(), widths.array())
