"""The placed bases that are not as the contigs and the sites have them.

Each grade of scores has a column, whose gaps count only the placed bases of that grade. So a difference is
cheap where the score is low.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.base_marks cimport BASE_BITS, OTHER_LETTER
from ctcomp.kernel.long_copies.buffer cimport Buffer, next_number
from ctcomp.kernel.reads.columns cimport (
    DIFFERENCES, FLIPS, GRADES, SETTINGS, ColumnReader, ColumnWriter, next_gap,
)

from ctcomp.errors import DamagedError

cdef enum:
    PIECE = 64  # bases that are counted together, in a loop that the compiler makes of vectors
    SMALL_PIECE = 16

cdef struct Grade:
    const uint8_t* scores
    const uint8_t* marked
    uint8_t lowest, width  # less 1


cdef inline uint8_t has(Grade grade, int64_t at) noexcept nogil:
    return (<uint8_t>(grade.scores[at] - grade.lowest) <= grade.width) & (grade.marked[at] < OTHER_LETTER)


cdef inline uint8_t count_in(Grade grade, int64_t start, int size) noexcept nogil:
    cdef uint8_t count = 0
    cdef int i
    grade.scores, grade.marked = grade.scores + start, grade.marked + start
    for i in range(size):
        count += has(grade, i)
    return count


cdef inline int64_t count_between(Grade grade, int64_t start, int64_t stop) noexcept nogil:
    cdef int64_t count = 0
    while start + PIECE <= stop:
        count, start = count + count_in(grade, start, PIECE), start + PIECE
    return count + count_in(grade, start, stop - start)


cdef inline int64_t pass_pieces(Grade grade, int64_t at, int64_t stop, int64_t* gap, int size) noexcept nogil:
    cdef int count
    while at + size <= stop:
        count = count_in(grade, at, size)
        if count > gap[0]:
            break
        at, gap[0] = at + size, gap[0] - count
    return at


cdef inline int64_t after_gap(Grade grade, int64_t at, int64_t stop, int64_t gap) noexcept nogil:
    """The next base of the grade once so many have been passed; or `stop`."""
    at = pass_pieces(grade, pass_pieces(grade, at, stop, &gap, PIECE), stop, &gap, SMALL_PIECE)
    while at < stop:
        gap -= has(grade, at)
        if gap < 0:
            break
        at += 1
    return at


def write_differences(
    ColumnWriter out, const uint8_t[::1] marked, const uint8_t[::1] bases, const uint8_t[::1] scores, floors
):
    """`floors` has the lowest score of each grade but the first, and they rise."""
    cdef Buffer found = Buffer()
    cdef int64_t at, start, done, count = marked.shape[0]
    cdef uint64_t ours, theirs
    cdef Grade grade
    cdef int number
    with nogil:
        for start in range(0, count, 8):
            if start + 8 <= count:
                memcpy(&ours, &bases[start], 8)
                memcpy(&theirs, &marked[start], 8)
                if ours == theirs:
                    continue
            for at in range(start, min(start + 8, count)):
                if marked[at] < OTHER_LETTER and marked[at] != bases[at]:
                    (<int64_t*>found.extend(8))[0] = at
    cdef const int64_t* places = <int64_t*>found.data
    edges = [0, *floors, 256]
    for number in range(GRADES):
        out.add(SETTINGS, edges[number + 1] - edges[number] - 1)
        grade, done = Grade(&scores[0], &marked[0], edges[number], edges[number + 1] - edges[number] - 1), 0
        with nogil:
            for start in range(found.size // 8):
                at = places[start]
                if has(grade, at):
                    out.add(DIFFERENCES + number, count_between(grade, done, at))
                    out.add(FLIPS + marked[at], (marked[at] ^ bases[at]) - 1)
                    done = at + 1


def apply_differences(ColumnReader reader, uint8_t[::1] marked, const uint8_t[::1] scores):
    """There is a score for each base."""
    cdef int64_t at, gap, count = marked.shape[0]
    cdef Grade grade
    cdef int number
    lowest = 0
    for number in range(GRADES):
        width = next_number(&reader.columns[<int>SETTINGS])
        if lowest + width > 255:
            raise DamagedError("the grades of scores do not add up")
        grade, at, lowest = Grade(&scores[0], &marked[0], lowest, width), -1, lowest + width + 1
        with nogil:
            while at < count:
                gap = next_gap(&reader.columns[DIFFERENCES + number])
                if gap == INT64_MAX:
                    break
                at = after_gap(grade, at + 1, count, gap)
                if at < count:
                    marked[at] ^= 1 + next_number(&reader.columns[FLIPS + marked[at]]) % BASE_BITS
        if at == count:
            raise DamagedError("a difference lies past the reads")
