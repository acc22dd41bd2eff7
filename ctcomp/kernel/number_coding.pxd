# Adaptive codes for whole numbers, as binary decisions. Each has a broad context and a narrow one.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit, narrow as narrow_step
from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.lanes cimport leading_zeros

cdef enum:
    MEMORY = 1000
    FINER = 6  # bits that an estimate has beyond the coder's
    EVEN_AT_ONCE = 6  # bits
    SIZES = 43  # a number is below 2^this - 1
    MODELLED_BITS = 3  # below a number's highest; the others are taken as even
    NIBBLE = 4
    TALLY_GRADES = 10
    TALLY_SHARES = 17

cdef struct Estimate:  # in whole numbers, as a division for each decision would be most of the time
    int32_t lean  # the probability of a one, less a half, so that zeroed memory knows nothing
    int32_t seen

cdef struct Tree:  # of a number's binary decisions
    Estimate sizes[64]
    Estimate leading[SIZES][1 << MODELLED_BITS]

cdef struct Tallies:  # of the zeros and ones in four bits of the numbers that begin alike
    uint8_t counts[(1 << NIBBLE) - 1][2]
    uint16_t check

cdef struct Trust:  # what each state of a tally has turned out to mean
    Estimate states[TALLY_GRADES][TALLY_SHARES]

cdef struct Familiar:  # the numbers that have been seen
    Tallies* tallies
    int bits
    Trust trust

cdef int32_t rates[MEMORY + 1]
cdef int32_t trusts[MEMORY + 1]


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


cdef inline int code_bits(
    Coder* coder, int value, int bits, Estimate* broad, Estimate* narrow
) noexcept nogil:
    """Each context has an estimate for every value."""
    cdef int level, node = 1
    for level in range(bits - 1, -1, -1):
        node = 2 * node + decide(coder, value >> level & 1, broad + node, narrow + node)
    return node - (1 << bits)


cdef inline uint32_t code_even(Coder* coder, uint32_t value, int bits) noexcept nogil:
    cdef uint32_t unit = coder.width >> bits, last = (1 << bits) - 1
    value = min((coder.slot - coder.low) // unit, last) if coder.decoding else value & last
    narrow_step(coder, value * unit, coder.width if value == last else (value + 1) * unit)
    return value


cdef inline int code_third(Coder* coder, int third, Estimate* broad, Estimate* narrow) noexcept nogil:
    if decide(coder, third == 0, broad, narrow):
        return 0
    return 1 + decide(coder, third == 2, broad + 1, narrow + 1)


cdef inline int code_size(Coder* coder, int size, Tree* broad, Tree* narrow) noexcept nogil:
    """By fours, and then within them."""
    cdef int least = 0
    while least + 4 < SIZES and decide(coder, size >= least + 4, broad.sizes + least, narrow.sizes + least):
        least += 4
    return min(least + code_bits(coder, size, 2, broad.sizes + least, narrow.sizes + least), SIZES - 1)


cdef inline int64_t code_number(Coder* coder, int64_t number, Tree* broad, Tree* narrow) noexcept nogil:
    """The size of number + 1, and then its bits."""
    cdef int size = code_size(coder, size_of(number), broad, narrow)
    cdef int bits = min(size, MODELLED_BITS), level = size - bits
    cdef int64_t coded = code_bits(
        coder, number + 1 >> level, bits, broad.leading[size], narrow.leading[size]
    )
    coded += 1 << bits
    while level:
        bits = min(level, EVEN_AT_ONCE)
        level -= bits
        coded = coded << bits | code_even(coder, number + 1 >> level, bits)
    return coded - 1


cdef inline void start_familiar(Familiar* familiar, Tallies* tallies, int bits) noexcept nogil:
    """At first a tally is taken at half its word."""
    cdef int grade, share
    familiar.tallies, familiar.bits = tallies, bits
    for grade in range(1, TALLY_GRADES):
        for share in range(TALLY_SHARES):
            familiar.trust.states[grade][share] = Estimate(
                (share - TALLY_SHARES // 2) * (BIT_SCALE // 2 << FINER) // TALLY_SHARES, 1
            )


cdef inline Tallies* tallies_of(Familiar* familiar, uint64_t key) noexcept nogil:
    key *= GOLDEN_RATIO
    key = (key ^ key >> 32) * GOLDEN_RATIO
    cdef Tallies* tallies = familiar.tallies + (key >> 64 - familiar.bits)
    cdef int node
    if tallies.check != <uint16_t>(key >> 16):
        tallies.check = <uint16_t>(key >> 16)
        for node in range((1 << NIBBLE) - 1):
            tallies.counts[node][0] = tallies.counts[node][1] = 0
    return tallies


cdef inline int code_tallied(
    Coder* coder, int bit, uint8_t* counts, Trust* broad, Trust* narrow
) noexcept nogil:
    cdef uint32_t ones = counts[1], seen = counts[0] + ones
    cdef int grade = seen if seen < 4 else min(size_of(seen - 1) + 2, TALLY_GRADES - 1)
    cdef int share = 1 + (TALLY_SHARES - 2) * ones // seen if ones else 0
    bit = decide(coder, bit, &broad.states[grade][share], &narrow.states[grade][share])
    if counts[bit] == 255:
        counts[0], counts[1] = counts[0] // 2, counts[1] // 2
    counts[bit] += 1
    return bit


cdef inline int64_t code_familiar(
    Coder* coder, int64_t number, int size, Familiar* familiar, uint8_t purpose, Trust* by_level
) noexcept nogil:
    """The bits of number + 1, whose size is known. Numbers like those seen for this purpose are cheap."""
    cdef Tallies* tallies = NULL
    cdef int64_t coded = 1
    cdef int level, bit, node = 1 << NIBBLE
    for level in range(size - 1, -1, -1):
        if node >> NIBBLE:
            tallies, node = tallies_of(familiar, (coded * 64 + size) * 256 + purpose), 1
        bit = number + 1 >> level & 1
        bit = code_tallied(coder, bit, tallies.counts[node - 1], &familiar.trust, by_level + level)
        node, coded = 2 * node + bit, 2 * coded + bit
    return coded - 1
