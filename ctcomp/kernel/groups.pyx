"""The quick level's model of bases: six at a time, under a table that is fixed for an interval.

The table of each interval comes from the groups before it. Their counts have a Dirichlet prior, as the
paper's leaves do, which is centred on what a context of two bases would predict.
"""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.coder cimport ALL_SLOTS, FIRST_SLOT, SLOT_BITS, Coder, close_step
from ctcomp.kernel.predictor cimport Predictor

cdef enum:
    GROUP = 6  # bases
    GROUPS = 1 << 2 * GROUP
    FIRST_INTERVAL = 64  # groups; each interval is half as long as all before it, up to the longest
    LONGEST_INTERVAL = 1 << 16
    MOST_COUNT = 1 << 20  # in all; beyond it the counts are halved
    PRIOR_WEIGHT = 1 << 15  # groups
    GUIDE_BITS = 13
    BATCH_GROUPS = 1 << 14

cdef struct Table:
    uint32_t counts[GROUPS]
    uint32_t edges[GROUPS + 1]  # of the groups' slots
    uint16_t guide[(1 << GUIDE_BITS) + 1]  # for a stretch of slots, the group in which it starts
    uint32_t letters[64]  # three bases, a byte each
    uint64_t seen
    uint64_t left  # of this interval

TABLE_SIZE = sizeof(Table)


cdef inline uint32_t count_with(const uint32_t* counts, int triple, int place) noexcept nogil:
    """Of the groups that have this triple at this place."""
    cdef int above, below, low_bits = 2 * place
    cdef uint32_t count = 0
    for above in range(64 >> low_bits):
        for below in range(1 << low_bits):
            count += counts[(above * 64 + triple << low_bits) + below]
    return count


cdef void predict_by_triples(const uint32_t* counts, double* p) noexcept nogil:
    """Each base from the two before it, as counted at every place in a group."""
    cdef double triples[64]
    cdef double pairs[16]
    cdef double total = 0
    cdef int group, place, triple
    for triple in range(64):
        triples[triple] = 8
    for place in range(GROUP - 2):
        for triple in range(64):
            triples[triple] += count_with(counts, triple, place)
    for triple in range(16):
        pairs[triple] = triples[triple] + triples[triple + 16] + triples[triple + 32] + triples[triple + 48]
        total += pairs[triple]
    for group in range(16):
        p[group] = pairs[group] / total
    for triple in range(64):
        triples[triple] /= pairs[triple & 15]
    for place in range(GROUP - 2):
        for group in range((64 << 2 * place) - 1, -1, -1):
            p[group] = p[group & (16 << 2 * place) - 1] * triples[group >> 2 * place]


cdef void fill_guide(Table* table) noexcept nogil:
    """A group lies before every stretch that starts at or past its end."""
    cdef int group, stretch
    cdef uint16_t before = 0
    memset(table.guide, 0, sizeof(table.guide))
    for group in range(GROUPS):
        table.guide[(table.edges[group + 1] - 1 >> SLOT_BITS - GUIDE_BITS) + 1] += 1
    for stretch in range(1 << GUIDE_BITS):
        before += table.guide[stretch]
        table.guide[stretch] = before


cdef void start_interval(Table* table, bint decoding) noexcept nogil:
    cdef double p[GROUPS]
    cdef double below = 0, total = PRIOR_WEIGHT
    cdef int group
    predict_by_triples(table.counts, p)
    for group in range(GROUPS):
        total += table.counts[group]
    cdef double scale = (ALL_SLOTS - GROUPS - 1) / total  # each group has one slot whatever its count
    for group in range(GROUPS):
        below += table.counts[group] + PRIOR_WEIGHT * p[group]
        table.edges[group + 1] = <uint32_t>(below * scale) + group + 1
        table.counts[group] >>= total > MOST_COUNT
    table.edges[GROUPS] = ALL_SLOTS
    if decoding:
        fill_guide(table)
    table.left = min(max(table.seen // 2, <uint64_t>FIRST_INTERVAL), <uint64_t>LONGEST_INTERVAL)
    table.seen += table.left


cdef inline int code_group(Table* table, Coder* coder, int group) noexcept nogil:
    cdef uint32_t slot = coder.slot - FIRST_SLOT
    if not table.left:
        start_interval(table, coder.decoding)
    table.left -= 1
    if coder.decoding:
        group = table.guide[slot >> (SLOT_BITS - GUIDE_BITS)]
        group += table.edges[group + 1] <= slot  # too often for a branch to guess
        while table.edges[group + 1] <= slot:
            group += 1
    coder.low += table.edges[group]
    coder.width = table.edges[group + 1] - table.edges[group]
    close_step(coder)
    table.counts[group] += 1
    return group


cdef class GroupPredictor(Predictor):
    """The first base of a group is its lowest. The last group is filled up with A."""

    cdef Table* groups

    def __init__(self):
        self.groups, self.batch = <Table*>self.table(sizeof(Table)), GROUP * BATCH_GROUPS
        for three in range(64):
            self.groups.letters[three] = three & 3 | (three >> 2 & 3) << 8 | three >> 4 << 16

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Coder coder = self.coder  # here, the compiler can keep it in registers
        cdef Table* table = self.groups
        cdef uint64_t letters
        cdef int i, group, size
        while start < stop:
            size, group = min(stop - start, <Py_ssize_t>GROUP), 0
            for i in range(0 if coder.decoding else size):
                group |= (symbols[start + i] & 3) << 2 * i
            group = code_group(table, &coder, group)
            if coder.decoding:
                letters = table.letters[group & 63] | <uint64_t>table.letters[group >> 6] << 24
                if size == GROUP:  # a constant size makes it two moves
                    memcpy(symbols + start, &letters, GROUP)
                else:
                    memcpy(symbols + start, &letters, size)
            start += size
        self.coder = coder
