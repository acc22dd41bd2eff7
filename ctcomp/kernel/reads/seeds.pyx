"""An index of all the seeds of a text. It is built in three steps, each of which many threads may share."""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from ctcomp.kernel.lanes cimport lowest_one
from ctcomp.kernel.long_copies.text cimport WORD
from ctcomp.kernel.reads.planes cimport words_of

import numpy as np

cdef enum:
    ENTRIES_PER_SLOT_BITS = 2

PARTS = 1 << PART_BITS


cdef class SeedIndex:
    def __init__(self, plane, int k, int run):
        self.plane, self.table.sampling = plane, Sampling(k, run)

    def count(self, const int64_t[:, ::1] spans):
        """The seeds that each part will get from these."""
        counts = np.zeros(PARTS, np.int64)
        sort_into_parts(words_of(self.plane), self.table.sampling, spans, counts, NULL)
        return counts

    def allot(self, counts):
        """Takes a row of counts for each set of spans, and gives a row for each to `enter`."""
        ends = np.cumsum(counts.T).reshape(counts.T.shape).T
        total = int(ends[len(ends) - 1, PARTS - 1])
        self.table.slot_bits = max(total.bit_length() - ENTRIES_PER_SLOT_BITS, PART_BITS)
        self.part_starts = np.append(0, ends[len(ends) - 1])
        self.entries = np.empty(total + 1, np.uint64)
        self.slots = np.empty((<int64_t>1 << self.table.slot_bits) + 1, np.uint32)
        self.slots[self.slots.shape[0] - 1] = total
        self.table.entries, self.table.slots = &self.entries[0], &self.slots[0]
        return np.ascontiguousarray(ends - counts)

    def enter(self, const int64_t[:, ::1] spans, int64_t[::1] next_entries):
        sort_into_parts(words_of(self.plane), self.table.sampling, spans, next_entries, self.table.entries)

    def sort(self, int first_part, int stop_part):
        """Into slots, within which entries keep their order."""
        cdef uint64_t[::1] spare = np.empty(
            np.diff(self.part_starts)[first_part:stop_part].max() + 1, np.uint64
        )
        cdef int part
        with nogil:
            for part in range(first_part, stop_part):
                sort_part(&self.table, part, self.part_starts[part], self.part_starts[part + 1], &spare[0])


cdef sort_into_parts(
    const uint64_t* plane, Sampling sampling, const int64_t[:, ::1] spans, int64_t[::1] next_entries,
    uint64_t* entries,
):
    """Without entries, it only counts."""
    cdef int64_t* next_entry = &next_entries[0]
    cdef int64_t row, place, stop, seed
    cdef uint64_t found, hashed
    with nogil:
        for row in range(spans.shape[0]):
            place, stop = spans[row, 0], spans[row, 1]
            while place + sampling.k <= stop:
                found = seeds_in_word(plane, sampling, place, stop)
                while found:
                    seed, found = 2 * place + lowest_one(found), found & found - 1
                    hashed = hash_of(plane, sampling, seed)
                    if entries:
                        entries[next_entry[hashed >> 64 - PART_BITS]] = tag_of(hashed) << SEED_BITS | seed
                    next_entry[hashed >> 64 - PART_BITS] += 1
                place += WORD


cdef void sort_part(Table* table, int64_t part, int64_t start, int64_t stop, uint64_t* spare) noexcept nogil:
    cdef int bits = table.slot_bits - PART_BITS
    cdef uint32_t* slots = table.slots + (part << bits)
    cdef uint32_t* slot
    cdef int64_t at, end = start
    for at in range(<int64_t>1 << bits):
        slots[at] = 0
    for at in range(stop - start):
        spare[at] = table.entries[start + at]
        slots[spare[at] >> 1 >> 63 - bits] += 1
    for at in range(<int64_t>1 << bits):
        end += slots[at]
        slots[at] = end
    for at in reversed(range(stop - start)):
        slot = slots + (spare[at] >> 1 >> 63 - bits)
        slot[0] -= 1
        table.entries[slot[0]] = spare[at]
