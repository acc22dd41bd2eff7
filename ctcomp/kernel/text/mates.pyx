"""Finds where the records of a file of reads end, and gathers several files' records together or apart.

A record takes in the blank lines after it, and its end does not depend on which record follows. So the
records of an interleaved text are those of its files.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcmp, memcpy

from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.text.lines cimport end_of_line

import numpy as np

cdef enum:
    MARK_START = 0xEF  # of UTF-8's byte-order mark
    MARK_SIZE = 3

cdef struct Lines:
    const uint8_t* at
    const uint8_t* stop


cdef inline bint is_blank(uint8_t byte) noexcept nogil:
    return byte in b" \t\n\r"


cdef inline int64_t pass_line(Lines* lines) noexcept nogil:
    """And the blanks after it. Returns its length, without those at its end."""
    cdef const uint8_t* start = lines.at
    cdef const uint8_t* end = end_of_line(start, lines.stop)
    lines.at = end
    while lines.at < lines.stop and is_blank(lines.at[0]):
        lines.at += 1
    while end > start and is_blank((end - 1)[0]):
        end -= 1
    return end - start


cdef inline bint pass_fastq(Lines* lines) noexcept nogil:
    """False if the text ends first. Qualities are found by their number, as they may start with any sign."""
    cdef int64_t missing = 0
    pass_line(lines)
    while lines.at < lines.stop and lines.at[0] != c"+":
        missing += pass_line(lines)
    if lines.at == lines.stop:
        return False
    pass_line(lines)
    while lines.at < lines.stop and missing > 0:
        missing -= pass_line(lines)
    return missing <= 0


def record_ends(const uint8_t[::1] text, bint is_whole):
    """Of the records that the text starts with; and whether what follows them can be no record.

    Unless the text `is_whole`, its last record may go on, and is left out.
    """
    cdef Lines lines = Lines(&text[0], &text[0] + text.shape[0])
    cdef Buffer ends = Buffer()
    cdef bint sound = True
    cdef int skipped
    with nogil:
        while lines.at < lines.stop:
            skipped = MARK_SIZE * (lines.at[0] == MARK_START)
            if lines.stop - lines.at <= skipped:
                sound = not is_whole
                break
            if skipped and memcmp(lines.at, b"\xef\xbb\xbf", MARK_SIZE):
                sound = False
                break
            if lines.at[skipped] == c">":
                pass_line(&lines)
                while lines.at < lines.stop and lines.at[0] not in b">@" and lines.at[0] != MARK_START:
                    pass_line(&lines)
            elif lines.at[skipped] != c"@":
                sound = False
                break
            elif not pass_fastq(&lines):
                sound = not is_whole
                break
            if is_whole or lines.at < lines.stop:
                (<int64_t*>ends.extend(sizeof(int64_t)))[0] = lines.at - &text[0]
    return ends.array(np.int64), not sound


def gather(texts, const int64_t[:, ::1] stretches):
    """Rows of start and stop, from each of the texts by turns. They must lie within those."""
    cdef const uint8_t[::1] text
    cdef const int64_t[::1] ends = np.cumsum(np.diff(stretches), dtype=np.int64)
    gathered = np.empty(ends[ends.shape[0] - 1] if ends.shape[0] else 0, np.uint8)
    cdef uint8_t[::1] out = gathered
    cdef int64_t row, size, count = len(texts)
    for row, text in enumerate(texts):
        with nogil:
            while row < stretches.shape[0]:
                size = stretches[row, 1] - stretches[row, 0]
                memcpy(&out[ends[row] - size], &text[stretches[row, 0]], size)
                row += count
    return gathered
