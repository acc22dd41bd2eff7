"""Adaptive models for the numbers that serialise reads (see placements.pxd)."""

from libc.stdint cimport int64_t

from ctcomp.kernel.long_copies.list_model cimport ListPredictor
from ctcomp.kernel.long_copies.marks cimport FLIPS
from ctcomp.kernel.number_coding cimport (
    SIZES, Estimate, Familiar, Tallies, Tree, Trust, code_bits, code_familiar, code_number, code_size,
    code_third, decide, size_of, start_familiar,
)
from ctcomp.kernel.legacy.placements cimport (
    AFTER_NOVEL, BY_LENGTH, BY_MATE, ENDING, LEADS, REST_IS_NOVEL, TURNED, WITH_READ,
)

cdef enum:
    LEAD_BITS = 5
    MOST_TALLY_BITS = 18
    MOST_DECISIONS = 64  # for a byte
    TALLIES = 4  # of a copy's changes: none, one, a few, many
    PLACES = 24  # in a copy, by sixteens

cdef enum Role:
    LEAD, NOVEL_COUNT, SOURCE, LENGTH, CHANGE

cdef struct Changes:
    Estimate more
    Tree gaps

cdef struct Model:
    Estimate broad_leads[LEADS + 1][1 << LEAD_BITS]
    Estimate leads[LEADS + 1][LEADS][2][1 << LEAD_BITS]
    Tree broad[<int>CHANGE]
    Tree distances
    Tree narrow[<int>CHANGE][LEADS][2]
    Changes broad_changes[TALLIES][TALLIES]
    Changes changes[2][2][TALLIES][PLACES]
    Estimate flips[FLIPS + 2][2]
    Familiar familiar
    Trust trusts[2][SIZES]

MODEL_SIZE = sizeof(Model) + (sizeof(Tallies) << MOST_TALLY_BITS)


cdef inline int tally_of(int changes) noexcept nogil:
    return min(size_of(changes), TALLIES - 1)


cdef class PlacementPredictor(ListPredictor):
    cdef Model* model
    cdef Role role
    cdef int lead  # less 1
    cdef bint within_read, turned, odd
    cdef int first_lead, changes, changes_before  # until a read has its own, those of the one before
    cdef int place, flip

    def __init__(self, count):
        cdef int bits = min(max(count.bit_length(), 4), MOST_TALLY_BITS)
        self.model, self.count = <Model*>self.table(sizeof(Model)), count
        self.steps_per_symbol = MOST_DECISIONS
        start_familiar(&self.model.familiar, <Tallies*>self.table(sizeof(Tallies) << bits), bits)

    cdef int64_t code(self, int64_t number) noexcept nogil:
        cdef Role role = self.role
        if role == LEAD:
            return self.code_lead(number)
        if role == CHANGE:
            return self.code_change(number)
        cdef bint is_distance = role == SOURCE and self.lead & BY_MATE
        cdef Tree* broad = &self.model.distances if is_distance else &self.model.broad[<int>role]
        cdef Tree* narrow = &self.model.narrow[<int>role][self.lead][self.within_read]
        self.role = CHANGE if role == SOURCE and self.lead // ENDING != BY_LENGTH else <Role>(role + 1)
        if role != SOURCE or is_distance:
            return code_number(&self.coder, number, broad, narrow)
        cdef int size = code_size(&self.coder, size_of(number), broad, narrow)
        return code_familiar(
            &self.coder, number, size, &self.model.familiar, 0, self.model.trusts[self.within_read]
        )

    cdef inline int64_t code_lead(self, int64_t lead) noexcept nogil:
        """Any number may come, though only a damaged list has one that is no lead."""
        cdef int before = self.lead + 1 if self.within_read else LEADS
        cdef Estimate* narrow = self.model.leads[before][self.first_lead][self.odd]
        cdef int known = code_bits(
            &self.coder, min(lead, LEADS), LEAD_BITS, self.model.broad_leads[before], narrow
        )
        if known >= LEADS:
            return code_number(
                &self.coder, lead, &self.model.broad[<int>LEAD], &self.model.narrow[<int>LEAD][0][0]
            )
        if not self.within_read:
            self.first_lead, self.turned, self.odd = known, known and known - 1 & TURNED, not self.odd
        if known == REST_IS_NOVEL:
            self.within_read = False
        else:
            self.lead, self.role = known - 1, NOVEL_COUNT if known - 1 & AFTER_NOVEL else SOURCE
            self.changes_before, self.changes, self.place = self.changes, 0, 0
        return known

    cdef inline int64_t code_change(self, int64_t number) noexcept nogil:
        """Errors gather at the end of a read, and in some reads."""
        cdef int tally = tally_of(self.changes), place = min(self.place // 16, PLACES - 1)
        cdef bint whole = not self.within_read and self.lead // ENDING == WITH_READ
        cdef Changes* broad = &self.model.broad_changes[tally][tally_of(self.changes_before)]
        cdef Changes* narrow = &self.model.changes[self.turned][whole][tally][place]
        if not self.changes:
            narrow = &self.model.changes[self.turned][whole][0][tally_of(self.changes_before)]
        if not decide(&self.coder, number > 0, &broad.more, &narrow.more):
            self.role, self.within_read = LEAD, self.lead // ENDING != WITH_READ
            return 0
        cdef int64_t gap = code_number(&self.coder, max(number - 1, 0) // FLIPS, &broad.gaps, &narrow.gaps)
        cdef Estimate* flips = self.model.flips[1 + self.flip if self.changes else FLIPS + 1]
        self.flip = code_third(&self.coder, (number + 2) % FLIPS, self.model.flips[0], flips)
        self.changes, self.place = min(self.changes + 1, 1 << TALLIES), min(self.place + gap + 1, 16 * PLACES)
        return gap * FLIPS + self.flip + 1
