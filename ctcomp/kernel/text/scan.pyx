"""Takes FASTA-like text apart into spans (see spans.pxd). Any bytes at all can be taken apart so."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy

from ctcomp.kernel.byte_matching cimport eight_bytes
from ctcomp.kernel.text.numbers cimport Numbers
from ctcomp.kernel.text.spans cimport (
    COUNTER, FULL_LINE, KINDS, LABEL, NAME, NOTE, NUMBER, RESIDUES, Kind, Run, has_width,
)

import numpy as np

cdef extern from *:
    const uint64_t EACH_BYTE "0x0101010101010101ULL"

cdef enum Line:
    NAME_LINE
    WORD_LINE  # one unbroken run of residues, as nearly every line is
    SPACED_LINE  # nucleotides or capitals in groups, perhaps with coordinates
    NOTE_LINE
    ROW_LINE  # of an alignment in MAF: its label, and then its residues

cdef enum:
    REMEMBERED_SEPARATORS = 1024
    MOST_DIGITS = 9
    LABEL_WORDS = 6
    NUCLEOTIDES_PER_OTHER = 4  # with more, a line is sequence wherever it stands

cdef uint8_t is_nucleotide[256]
for letter in bytearray(b"ACGTUNacgtun-"):
    is_nucleotide[letter] = True


cdef inline bint is_graphic(uint8_t byte) noexcept nogil:
    return <uint8_t>(byte - c"!") <= c"~" - c"!"


cdef inline bint all_graphic(uint64_t eight) noexcept nogil:
    """A byte below ! borrows, and one above ~ carries, into its top bit."""
    return not (eight - c"!" * EACH_BYTE | eight + EACH_BYTE | eight) & 0x80 * EACH_BYTE


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return <uint8_t>(byte - c"0") <= 9


cdef inline bint ends_line(uint8_t byte) noexcept nogil:
    return byte == c"\n" or byte == c"\r"


cdef class Pile:
    """Bytes that are copied out of the text, and so are never many more than it has."""

    cdef uint8_t[::1] room
    cdef Py_ssize_t size

    def __init__(self, capacity):
        self.room = np.empty(capacity + 1, np.uint8)

    cdef inline void add(self, const uint8_t* start, const uint8_t* stop) noexcept nogil:
        memcpy(&self.room[self.size], start, stop - start)
        self.size += stop - start

    cdef object array(self):
        return self.room.base[:self.size]


cdef class Scanner:
    cdef const uint8_t* start
    cdef const uint8_t* end
    cdef Pile residues, names, notes, separators
    cdef Numbers shapes, widths, counts, separator_ends
    cdef uint32_t remembered[REMEMBERED_SEPARATORS]  # by hash: a separator's number, plus one
    cdef Run run
    cdef uint32_t full_width
    cdef uint64_t coordinate
    cdef bint knows_maf

    cdef inline const uint8_t* word_end(self, const uint8_t* at) noexcept nogil:
        while at + 8 <= self.end and all_graphic(eight_bytes(at)):
            at += 8
        while at < self.end and is_graphic(at[0]):
            at += 1
        return at

    cdef inline const uint8_t* separator_end(self, const uint8_t* at) noexcept nogil:
        while at < self.end and not is_graphic(at[0]):
            at += 1
        return at

    cdef inline const uint8_t* line_end(self, const uint8_t* at) noexcept nogil:
        while at < self.end and not ends_line(at[0]):
            at += 1
        return at

    cdef const uint8_t* label_end(self, const uint8_t* at, const uint8_t* stop) noexcept nogil:
        """NULL unless one word follows it in the line."""
        cdef const uint8_t* following = at
        cdef int _
        for _ in range(LABEL_WORDS):
            at = self.word_end(following)
            following = self.separator_end(at)
            if following >= stop:
                return NULL
        return at if self.word_end(following) == stop else NULL

    cdef Line classify(self, const uint8_t* at, bint after_note, const uint8_t** stop) noexcept nogil:
        """The line whose first mark is `at`. `stop` gets the end of its one word, or else of the line."""
        cdef const uint8_t* word_end = self.word_end(at)
        cdef bint indented = at > self.start and (at - 1)[0] in b" \t"
        cdef Py_ssize_t nucleotides = 0, others = 0, capitals = 0
        stop[0] = self.line_end(word_end)
        if at[0] == c">":
            return NAME_LINE
        if at[0] == c";":
            return NOTE_LINE
        if at[0] == c"s" and word_end == at + 1 and self.knows_maf and self.label_end(at, stop[0]):
            return ROW_LINE
        if not (indented or after_note) and (word_end == stop[0] or self.separator_end(word_end) >= stop[0]):
            stop[0] = word_end
            return WORD_LINE
        while at < stop[0]:
            nucleotides += is_nucleotide[at[0]]
            if not (is_nucleotide[at[0]] or is_digit(at[0]) or at[0] == c" "):
                others += 1
                capitals += c"A" <= at[0] <= c"Z" or at[0] == c"*"
            at += 1
        if nucleotides > NUCLEOTIDES_PER_OTHER * others or 0 < capitals == others and not after_note:
            return SPACED_LINE
        return NOTE_LINE

    cdef Py_ssize_t separator_number(self, const uint8_t* start, const uint8_t* stop) except -1 nogil:
        cdef Py_ssize_t i, offset, size = stop - start
        cdef uint32_t hashed = <uint32_t>size
        for i in range(min(size, 16)):
            hashed = hashed * 31 + start[i]
        cdef uint32_t* slot = &self.remembered[hashed % REMEMBERED_SEPARATORS]
        if slot[0]:
            offset = self.separator_ends.values[slot[0] - 1]
            if self.separator_ends.values[slot[0]] - offset == size:
                if memcmp(&self.separators.room[offset], start, size) == 0:
                    return slot[0] - 1
        self.separators.add(start, stop)
        slot[0] = self.separator_ends.count
        self.separator_ends.add(self.separators.size)
        return slot[0] - 1

    cdef int write_run(self) except -1 nogil:
        cdef Run run = self.run
        if run.kind == RESIDUES and run.width == self.full_width:
            run.kind = FULL_LINE
        elif run.kind == RESIDUES and run.count > 1:
            self.full_width = run.width
        self.shapes.add((run.separator * KINDS + run.kind) * 2 + (run.count > 1))
        if has_width(run.kind):
            self.widths.add(run.width)
        if run.count > 1:
            self.counts.add(run.count)
        return 0

    cdef const uint8_t* add_span(self, Kind kind, uint32_t width, const uint8_t* stop) except NULL nogil:
        """Note a span that ends at `stop`, and return the start of the next."""
        cdef const uint8_t* following = self.separator_end(stop)
        cdef uint32_t separator = self.separator_number(stop, following)
        cdef bint same = kind == self.run.kind and width == self.run.width and separator == self.run.separator
        if self.run.count and not same:
            self.write_run()
            self.run.count = 0
        self.run = Run(kind, width, separator, self.run.count + 1)
        return following

    cdef const uint8_t* add_residues(self, const uint8_t* at, const uint8_t* stop) except NULL nogil:
        self.residues.add(at, stop)
        self.coordinate += stop - at
        return self.add_span(RESIDUES, stop - at, stop)

    cdef const uint8_t* add_word(self, const uint8_t* at) except NULL nogil:
        cdef const uint8_t* stop = self.word_end(at)
        cdef uint32_t value = 0
        cdef Py_ssize_t i
        if stop - at > MOST_DIGITS or at[0] == c"0":
            return self.add_residues(at, stop)
        for i in range(stop - at):
            if not is_digit(at[i]):
                return self.add_residues(at, stop)
            value = value * 10 + at[i] - c"0"
        if value == self.coordinate:
            return self.add_span(COUNTER, 0, stop)
        self.coordinate = value
        return self.add_span(NUMBER, value, stop)

    cdef const uint8_t* add_notes(self, const uint8_t* at, const uint8_t* stop) except NULL nogil:
        """Lines of notes in a row stay together, line ends and all, as the text that they are."""
        cdef const uint8_t* next_stop
        cdef const uint8_t* following = self.separator_end(stop)
        cdef bint in_text = at[0] != c";"  # a comment is one line, and says nothing of the next
        while following < self.end and self.classify(following, in_text, &next_stop) == NOTE_LINE:
            in_text = following[0] != c";"
            stop = next_stop
            following = self.separator_end(stop)
        self.notes.add(at, stop)
        return self.add_span(NOTE, stop - at, stop)

    cdef int scan(self) except -1 nogil:
        cdef const uint8_t* at = self.start
        cdef const uint8_t* stop
        cdef const uint8_t* label_end
        cdef Line line
        if not is_graphic(at[0]):
            at = self.add_residues(at, at)
        while at < self.end:
            line = self.classify(at, False, &stop)
            if line == WORD_LINE:
                at = self.add_residues(at, stop)
            elif line == NAME_LINE:
                self.names.add(at + 1, stop)
                self.names.room[self.names.size] = c"\n"
                self.names.size += 1
                at = self.add_span(NAME, 0, stop)
            elif line == NOTE_LINE:
                at = self.add_notes(at, stop)
            elif line == ROW_LINE:
                label_end = self.label_end(at, stop)
                self.notes.add(at, label_end)
                at = self.add_residues(self.add_span(LABEL, label_end - at, label_end), stop)
            else:
                while at < stop:
                    at = self.add_word(at)
        return self.write_run()


def scan(const uint8_t[::1] text, bint knows_maf=True):
    """Residues, names, notes, the separators and where each ends, and the runs' shapes, widths and counts."""
    cdef Scanner scanner = Scanner()
    scanner.start, scanner.knows_maf = &text[0], knows_maf
    scanner.end = scanner.start + text.shape[0]
    scanner.residues, scanner.names, scanner.notes, scanner.separators = [Pile(len(text)) for _ in range(4)]
    scanner.shapes, scanner.widths, scanner.counts, scanner.separator_ends = [Numbers() for _ in range(4)]
    scanner.separator_ends.add(0)
    if text.shape[0]:
        with nogil:
            scanner.scan()
    return (
        scanner.residues.array(), scanner.names.array(), scanner.notes.array(), scanner.separators.array(),
        scanner.separator_ends.array(),
        scanner.shapes.array(), scanner.widths.array(), scanner.counts.array(),
    )


def count_names(const uint8_t[::1] text):
    """As many as `scan` finds: the lines whose first mark is '>'."""
    cdef const uint8_t* start = &text[0]
    cdef const uint8_t* end = start + text.shape[0]
    cdef const uint8_t* at = start
    cdef const uint8_t* before
    cdef Py_ssize_t count = 0
    with nogil:
        while at < end and (at := <const uint8_t*>memchr(at, c">", end - at)):
            before = at
            while before > start and not (is_graphic((before - 1)[0]) or ends_line((before - 1)[0])):
                before -= 1
            count += before == start or ends_line((before - 1)[0])
            at += 1
    return count
