"""Small adaptive models for the lists of a pattern. Each codes a whole number at a time."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit, narrow as narrow_step
from ctcomp.kernel.lanes cimport leading_zeros
from ctcomp.kernel.long_copies.buffer cimport LONGEST_NUMBER, NumberList, spell_number, take_number
from ctcomp.kernel.long_copies.copy_list cimport AFTER_NOVEL, BY_LENGTH, ENDS, FORWARD, SOURCES, STARTS
from ctcomp.kernel.long_copies.marks cimport FLIPS
from ctcomp.kernel.predictor cimport Predictor

cdef enum:
    MEMORY = 1000
    TRUST = 12  # a narrow context counts for half once it has been seen this often
    ONE = 1 << 16
    FINER = 6  # bits that an estimate has beyond the coder's
    EVEN_AT_ONCE = 6  # bits
    SIZES = 7 * LONGEST_NUMBER + 1
    MODELLED_BITS = 3  # below a number's highest; the others are taken as even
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

cdef struct Estimate:  # in whole numbers, as a division for each decision would be most of the time
    int32_t lean  # the chance of a one, less a half, so that zeroed memory knows nothing
    int32_t seen

cdef int32_t rates[MEMORY + 1]
cdef int32_t trusts[MEMORY + 1]
for seen in range(MEMORY + 1):
    rates[seen], trusts[seen] = 2 * ONE // (2 * seen + 3), ONE * seen // (seen + TRUST)

cdef struct Tree:  # of a number's binary decisions
    Estimate sizes[64]
    Estimate leading[SIZES][1 << MODELLED_BITS]

cdef struct Model:
    Tree broad[BROAD]
    Tree narrow[NARROW]
    Estimate residues[GAP_GRADES][PHASES + 1][2]
    Estimate flips[GAP_GRADES][2 * CODON * FLIPS + 1][2]
    int fast  # running means of the gaps' sizes, in sixteenths
    int slow
    int phases  # of the three changes before the last, against that one
    int flip
    Role role
    int lead
    bint skipped  # the number before was a source's first, and not 0


cdef inline int size_of(int64_t number) noexcept nogil:
    return 63 - leading_zeros(number + 1)


cdef inline int decide(Coder* coder, int bit, Estimate* broad, Estimate* narrow) noexcept nogil:
    """The broad context's estimate, moved towards the narrow one's as that gathers evidence."""
    cdef int64_t lean = broad.lean + (<int64_t>trusts[narrow.seen] * (narrow.lean - broad.lean) >> 16)
    bit = code_bit(coder, bit, min(max(BIT_SCALE // 2 + (lean >> FINER), 1), BIT_SCALE - 1))
    learn(broad, bit)
    learn(narrow, bit)
    return bit


cdef inline void learn(Estimate* estimate, int bit) noexcept nogil:
    """The mean of the bits, or of about the last MEMORY of them."""
    cdef int64_t target = (2 * bit - 1) * (BIT_SCALE // 2 << FINER)
    estimate.lean += (target - estimate.lean) * rates[estimate.seen] >> 16
    estimate.seen += estimate.seen < MEMORY


cdef inline uint32_t code_even(Coder* coder, uint32_t value, int bits) noexcept nogil:
    cdef uint32_t unit = coder.width >> bits, last = (1 << bits) - 1
    value = min((coder.slot - coder.low) // unit, last) if coder.decoding else value & last
    narrow_step(coder, value * unit, coder.width if value == last else (value + 1) * unit)
    return value


cdef inline int code_third(Coder* coder, int third, Estimate* broad, Estimate* narrow) noexcept nogil:
    if decide(coder, third == 0, broad, narrow):
        return 0
    return 1 + decide(coder, third == 2, broad + 1, narrow + 1)


cdef inline int64_t code_number(Coder* coder, int64_t number, Tree* broad, Tree* narrow) noexcept nogil:
    """The size of number + 1, by fours and then within them, and then its bits."""
    cdef int size = size_of(number), least = 0, node = 1, level, at
    cdef int64_t coded = 1
    while least + 4 < SIZES and decide(coder, size >= least + 4, broad.sizes + least, narrow.sizes + least):
        least += 4
    for level in range(1, -1, -1):
        at = least + node
        node = 2 * node + decide(coder, size >> level & 1, broad.sizes + at, narrow.sizes + at)
    size = min(least + node - 4, SIZES - 1)
    level = size
    while level and coded < 1 << MODELLED_BITS:
        level -= 1
        coded = 2 * coded + decide(
            coder, number + 1 >> level & 1, &broad.leading[size][coded], &narrow.leading[size][coded]
        )
    while level:
        at = min(level, EVEN_AT_ONCE)
        level -= at
        coded = coded << at | code_even(coder, number + 1 >> level, at)
    return coded - 1


cdef inline int64_t code_gap(Model* model, Coder* coder, int64_t gap) noexcept nogil:
    """Changes come in clusters, so the last gaps tell of the next."""
    cdef int fast = min(model.fast // 16, 15), slow = min(model.slow // 8, 31)
    cdef int both = min((model.fast + model.slow) // 16, 31)
    gap = code_number(coder, gap, &model.broad[both], &model.narrow[32 * fast + slow])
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
    number = code_number(coder, number, &model.broad[broad], &model.narrow[narrow])
    model.skipped = role == FIRST and number > 0
    if role == LEAD:
        model.lead = number % LEADS
        model.role = NOVEL_COUNT if number // SOURCES % STARTS == AFTER_NOVEL else FIRST
    elif role == NOVEL_COUNT or role == FIRST and source < FORWARD:
        model.role = <Role>(role + 1)
    else:
        model.role = LENGTH if role != LENGTH and lead // (STARTS * SOURCES) == BY_LENGTH else LEAD
    return number


MODEL_SIZE = sizeof(Model)


cdef class PatternPredictor(Predictor):
    """The stream that it encodes must be whole numbers, each spelled in the fewest bytes."""

    cdef Model* model
    cdef List list
    cdef Py_ssize_t count
    cdef Py_ssize_t done  # a batch ends with a whole number, so this may be past its end

    def __init__(self, kind, count):
        self.model, self.count = <Model*>self.table(sizeof(Model)), count
        self.list = {"COPIES": COPIES, "CHANGES": CHANGES, "SITE_CHANGES": SITE_CHANGES}[kind.name]

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef NumberList numbers = NumberList(symbols + self.done, symbols + self.count)
        cdef uint8_t spelled[10]
        cdef int64_t number
        cdef int i, size
        cdef Coder coder = self.coder  # here, the compiler can keep it in registers
        cdef Py_ssize_t done = self.done
        while done < stop:
            number = 0 if coder.decoding else take_number(&numbers)
            if self.list == CHANGES:
                number = code_change(self.model, &coder, number)
            elif self.list == SITE_CHANGES:
                number = code_site(self.model, &coder, number)
            else:
                number = code_copy(self.model, &coder, number)
            size = spell_number(number, spelled)
            if coder.decoding:
                coder.damaged |= size > LONGEST_NUMBER or done + size > self.count
                for i in range(min(size, self.count - done)):
                    symbols[done + i] = spelled[i]
            done += size
        self.coder, self.done = coder, done
