# Looks for a read's other strand on the way from the start of the read before, where a mate would lie.

from libc.stdint cimport int64_t, uint64_t

from ctcomp.kernel.long_copies.text cimport count_places, nonzero_places, word_at
from ctcomp.kernel.reads.cells cimport NOWHERE, Cells, after_cell, left_in_cell, walk, word_from
from ctcomp.kernel.reads.matching cimport BASE_GAIN, Match, Run, extend
from ctcomp.kernel.reads.strands cimport Read

cdef enum:
    PROBE = 20  # bases at each end of the read; a half of them must match, and most of the rest
    PROBE_MISSES = 3
    HALF = (1 << PROBE) - 1
    LEAST_OVERLAP = 8  # with the graph's end


cdef inline uint64_t low_bases(uint64_t word, int count) noexcept nogil:
    return word & (<uint64_t>1 << 2 * count) - 1


cdef inline bint is_alike(uint64_t differing) noexcept nogil:
    if differing & HALF and differing >> PROBE:
        return False
    return count_places(nonzero_places(differing)) <= PROBE_MISSES


cdef inline Match through(
    const Cells* cells, const Read* read, int64_t anchor, int distance, int at
) noexcept nogil:
    """The match that has this base of the other strand so far from the anchor."""
    cdef int length = read.length, reach = min(at, distance)
    cdef int64_t spot = walk(cells, anchor, distance - reach)
    cdef Run behind, run = extend(cells, &read.strands[1], at - reach, length, spot)
    if reach and run.gain < 3 * BASE_GAIN * reach // 4:  # it starts with something else
        behind = extend(
            cells, &read.strands[0], length - 1 - at, length - at + reach, walk(cells, spot, reach) ^ 1
        )
        reach = max(behind.stop - length + at, 0)
        spot = walk(cells, anchor, distance - reach)
        run = extend(cells, &read.strands[1], at - reach, length, spot)
    cdef Match match
    match.start, match.stop, match.gain = length - run.stop, length - at + reach, run.gain
    match.entries[0], match.entries[1], match.distance = run.last ^ 1, spot, distance - reach
    return match


cdef inline Match match_near(
    const Cells* cells, const Read* read, int64_t anchor, int farthest
) noexcept nogil:
    """Its gain is 0 if there is none."""
    cdef int _, overlap, length = read.length, walked = 0
    cdef int64_t spot = anchor
    cdef uint64_t word, recent = 0, first = low_bases(read.strands[1].bases[0], PROBE)
    cdef uint64_t last = low_bases(word_at(read.strands[1].bases, length - PROBE), PROBE)
    cdef Match match, best
    best.gain = 0
    while spot != NOWHERE and walked + left_in_cell(cells, spot) <= farthest:
        word = word_from(cells, spot)
        for _ in range(left_in_cell(cells, spot)):
            recent, word, walked = recent >> 2 | (word & 3) << 2 * (PROBE - 1), word >> 2, walked + 1
            if is_alike(recent ^ first) and walked >= PROBE:
                match = through(cells, read, anchor, walked - PROBE, 0)
            elif is_alike(recent ^ last) and walked >= PROBE:
                match = through(cells, read, anchor, walked - 1, length - 1)
            else:
                continue
            if match.gain > best.gain:
                best = match
            if 2 * match.gain >= BASE_GAIN * (match.stop - match.start) and 2 * match.gain >= length:
                return best
            farthest -= length // 2  # so that a tandem repeat takes no longer than other text
            if farthest < walked:
                return best
        spot = after_cell(cells, spot)
    for overlap in range(min(walked, PROBE - 1), LEAST_OVERLAP - 1, -1):
        if not best.gain and spot == NOWHERE and recent >> 2 * (PROBE - overlap) == low_bases(first, overlap):
            best = through(cells, read, anchor, walked - overlap, 0)
    return best
