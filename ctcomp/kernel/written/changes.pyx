"""A list of changes as three parts: the grade of each gap, the gap's low bits, and the change's kind.

A gap is counted in steps of `period` places. In a gene most changes are whole codons apart, so a kind is the
rank of the change's phase among the recent ones, times FLIPS, plus its flip.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ctcomp.kernel.lanes cimport leading_zeros
from ctcomp.kernel.long_copies.buffer cimport (
    LONGEST_NUMBER, NumberList, next_number, number_list, serialise_number,
)
from ctcomp.kernel.long_copies.marks cimport FLIPS

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    GRADES = 64  # two for each doubling
    LONGEST_PERIOD = 3

GAP_GRADES, CHANGE_FLIPS = GRADES, FLIPS

cdef struct Phases:
    int recent[LONGEST_PERIOD]  # the last change's is first


cdef inline int move_to_front(Phases* phases, int rank) noexcept nogil:
    cdef int phase = phases.recent[rank]
    phases.recent[2] = phases.recent[2 - (rank == 2)]
    phases.recent[1] = phases.recent[rank == 0]
    phases.recent[0] = phase
    return phase


def split_changes(const uint8_t[::1] serialised, int period):
    """Grades, kinds, and the low bits with the first lowest. None if a gap is too long for a grade."""
    cdef NumberList numbers = number_list(serialised)
    cdef uint8_t[:, ::1] columns = np.empty((2, serialised.shape[0]), np.uint8)
    cdef uint8_t[::1] low = np.empty(serialised.shape[0] + 1, np.uint8)
    cdef Phases phases = Phases([0, 1, 2])
    cdef int64_t number, steps = 0, count = 0, written = 0
    cdef uint64_t waiting = 0
    cdef int size, bits, phase, rank, held = 0
    with nogil:
        while numbers.at < numbers.end:
            number = next_number(&numbers)
            steps = number // FLIPS // period + 1
            if steps >> GRADES // 2:
                break
            size = 63 - leading_zeros(steps)
            bits, phase = max(size - 1, 0), (phases.recent[0] + number // FLIPS + 1) % period
            rank = (phases.recent[1] == phase) + 2 * (phases.recent[2] == phase)
            move_to_front(&phases, rank)
            columns[0, count] = 2 * bits + (steps >> bits) - 1
            columns[1, count], count = FLIPS * rank + number % FLIPS, count + 1
            waiting, held = waiting | (steps & (<int64_t>1 << bits) - 1) << held, held + bits
            while held >= 8:
                low[written], written, waiting, held = waiting, written + 1, waiting >> 8, held - 8
    if steps >> GRADES // 2:
        return None
    low[written] = waiting
    return np.asarray(columns[0, :count]), np.asarray(columns[1, :count]), bytes(low[:written + (held > 0)])


def join_changes(
    const uint8_t[::1] grades, const uint8_t[::1] kinds, const uint8_t[::1] low, int period, int64_t size
):
    """The list, which must take `size` bytes. Grades and kinds are within their alphabets."""
    serialised = np.empty(size + LONGEST_NUMBER, np.uint8)
    cdef uint8_t[::1] out = serialised
    cdef Phases phases = Phases([0, 1, 2])
    cdef int64_t at = 0, count = grades.shape[0], steps, written = 0, taken = 0
    cdef uint64_t waiting = 0
    cdef int bits, past, held = 0
    with nogil:
        while at < count and written <= size:
            bits = max(grades[at] - 1 >> 1, 0)
            while held < bits:
                waiting |= <uint64_t>(low[taken] if taken < low.shape[0] else 0) << held
                taken, held = taken + 1, held + 8
            steps = <int64_t>(grades[at] + 1 - 2 * bits) << bits | waiting & (<uint64_t>1 << bits) - 1
            waiting, held, past = waiting >> bits, held - bits, -phases.recent[0] - 1
            past += move_to_front(&phases, kinds[at] // FLIPS)
            past += period * (past < 0)
            written += serialise_number(
                ((steps - 1) * period + past) * FLIPS + kinds[at] % FLIPS, &out[written]
            )
            at += 1
    if at < count or written != size or taken > low.shape[0]:
        raise DamagedError("its list of changes does not add up")
    return serialised[:size]
