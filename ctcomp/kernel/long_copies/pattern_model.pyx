"""Small adaptive models for the lists of a pattern. Each codes a whole number at a time."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from ctcomp.kernel.coder cimport Coder
from ctcomp.kernel.long_copies.copy_list cimport AFTER_NOVEL, BY_LENGTH, ENDS, FORWARD, SOURCES, STARTS
from ctcomp.kernel.long_copies.list_model cimport ListPredictor
from ctcomp.kernel.long_copies.marks cimport FLIPS
from ctcomp.kernel.number_coding cimport Estimate, Tree, code_number, code_third, size_of

import numpy as np

cdef enum:
    BROAD = 64  # contexts
    NARROW = 1024
    CODON = 3
    PHASES = CODON * CODON * CODON
    GAP_GRADES = 8
    LEADS = ENDS * STARTS * SOURCES

cdef enum List:
    COPIES, CHANGES, SITE_CHANGES

cdef enum Role:  # of a number in a list of copies
    LEAD, NOVEL_COUNT, FIRST, SECOND, LENGTH

cdef struct Model:
    Tree broad[BROAD]
    Tree* narrow  # each is cleared at its first use, as a short list uses few
    uint8_t is_cleared[NARROW]
    Estimate residues[GAP_GRADES][PHASES + 1][2]
    Estimate flips[GAP_GRADES][2 * CODON * FLIPS + 1][2]
    int fast  # running means of the gaps' sizes, in sixteenths
    int slow
    int phases  # of the three changes before the last, against that one
    int flip
    Role role
    int lead
    bint skipped  # the number before was a source's first, and not 0


cdef inline Tree* narrow_tree(Model* model, int context) noexcept nogil:
    if not model.is_cleared[context]:
        model.is_cleared[context] = True
        memset(model.narrow + context, 0, sizeof(Tree))
    return model.narrow + context


cdef inline int64_t code_gap(Model* model, Coder* coder, int64_t gap) noexcept nogil:
    """Changes come in clusters, so the last gaps tell of the next."""
    cdef int fast = min(model.fast // 16, 15), slow = min(model.slow // 8, 31)
    cdef int both = min((model.fast + model.slow) // 16, 31)
    gap = code_number(coder, gap, &model.broad[both], narrow_tree(model, 32 * fast + slow))
    model.fast += (16 * size_of(gap) - model.fast) // 2
    model.slow += (16 * size_of(gap) - model.slow) // 6
    return gap


cdef inline int64_t code_change(Model* model, Coder* coder, int64_t number) noexcept nogil:
    """In a gene, most changes fall on third positions, and so are whole codons apart."""
    cdef int64_t gap = number // FLIPS, codons = code_gap(model, coder, gap // CODON)
    cdef int grade = min(size_of(codons), GAP_GRADES - 1), phases = model.phases
    cdef int residue = code_third(
        coder, (gap + 1) % CODON, model.residues[grade][PHASES], model.residues[grade][phases]
    )
    cdef int in_step = (phases % CODON + residue) % CODON == 0
    cdef int flip = code_third(
        coder, (number + 2) % FLIPS, model.flips[grade][2 * CODON * FLIPS],
        model.flips[grade][(model.flip * CODON + residue) * 2 + in_step],
    )
    model.flip = flip
    cdef int second = (phases + residue) % CODON, third = (phases // CODON + residue) % CODON
    model.phases = residue + CODON * (second + CODON * third)
    return (codons * CODON + (residue + 2) % CODON) * FLIPS + (flip + 1) % FLIPS


cdef inline int64_t code_site(Model* model, Coder* coder, int64_t number) noexcept nogil:
    cdef int64_t gap = code_gap(model, coder, number // FLIPS)
    cdef int grade = min(size_of(gap), GAP_GRADES - 1)
    model.flip = code_third(coder, number % FLIPS, model.flips[0][FLIPS], model.flips[grade][model.flip])
    return gap * FLIPS + model.flip


cdef inline int64_t code_copy(Model* model, Coder* coder, int64_t number) noexcept nogil:
    cdef Role role = model.role
    cdef int lead = model.lead, source = lead % SOURCES
    cdef int broad = role * SOURCES + (source if role in (FIRST, SECOND) else 0)
    cdef int narrow = (role * LEADS + lead) * 2 + model.skipped
    number = code_number(coder, number, &model.broad[broad], narrow_tree(model, narrow))
    model.skipped = role == FIRST and number > 0
    if role == LEAD:
        model.lead = number % LEADS
        model.role = NOVEL_COUNT if number // SOURCES % STARTS == AFTER_NOVEL else FIRST
    elif role == NOVEL_COUNT or role == FIRST and source < FORWARD:
        model.role = <Role>(role + 1)
    else:
        model.role = LENGTH if role != LENGTH and lead // (STARTS * SOURCES) == BY_LENGTH else LEAD
    return number


MODEL_SIZE = sizeof(Model) + NARROW * sizeof(Tree)


cdef class PatternPredictor(ListPredictor):
    cdef Model* model
    cdef uint8_t[::1] trees
    cdef List list

    def __init__(self, stream_type, count):
        self.model, self.count = <Model*>self.table(sizeof(Model)), count
        self.trees = np.empty(NARROW * sizeof(Tree), np.uint8)
        self.model.narrow = <Tree*>&self.trees[0]
        self.list = {"COPIES": COPIES, "CHANGES": CHANGES, "SITE_CHANGES": SITE_CHANGES}[stream_type.name]

    cdef int64_t code(self, int64_t number) noexcept nogil:
        if self.list == CHANGES:
            return code_change(self.model, &self.coder, number)
        if self.list == SITE_CHANGES:
            return code_site(self.model, &self.coder, number)
        return code_copy(self.model, &self.coder, number)
