# The kernel's side of the range coder.
#
# A step is what constriction codes as one symbol: a stretch of its 2²⁴ slots. Each symbol narrows the
# open step by its probability, and the step is closed once it is too narrow to divide accurately. So a
# few symbols share the cost of one call. Encoding lists the steps for constriction's RangeEncoder;
# decoding follows them through its words, as its RangeDecoder would.

from libc.stdint cimport uint32_t, uint64_t

cdef enum:
    SLOT_BITS = 24
    # The outer two slots stay unused, so every step has slots on both sides and constriction can take
    # it as the middle one of three symbols.
    FIRST_SLOT = 1
    ALL_SLOTS = (1 << SLOT_BITS) - 2
    NARROWEST = 1 << 16
    BIT_SCALE = 1 << 16  # code_bit takes probabilities in these units

cdef struct Coder:
    bint decoding
    bint damaged
    uint32_t low  # the open step
    uint32_t width
    uint32_t* steps  # encoding: where the next (low, width) goes
    uint32_t slot  # decoding: the slot that the words point at
    bint stray  # they point at no slot in use
    uint64_t unit  # the size of a slot: R >> 24
    uint64_t offset  # D
    const uint32_t* words
    Py_ssize_t word_count
    Py_ssize_t words_read


cdef inline uint64_t next_word(Coder* coder) noexcept nogil:
    """Words past the end read as zero, but the encoder leaves out at most one."""
    coder.words_read += 1
    if coder.words_read <= coder.word_count:
        return coder.words[coder.words_read - 1]
    if coder.words_read > coder.word_count + 1:
        coder.damaged = True
    return 0


cdef inline void find_slot(Coder* coder, uint64_t span) noexcept nogil:
    coder.unit = span >> SLOT_BITS
    cdef uint64_t slot = coder.offset // coder.unit
    # After the last step the words may point anywhere, so this is damage only if the step gets used.
    coder.stray = slot < FIRST_SLOT or slot > ALL_SLOTS
    coder.slot = FIRST_SLOT if coder.stray else <uint32_t>slot


cdef inline void close_step(Coder* coder) noexcept nogil:
    cdef uint64_t span
    if coder.decoding:
        coder.damaged |= coder.stray
        coder.offset -= coder.unit * coder.low
        span = coder.unit * coder.width
        if span >> 32 == 0:
            coder.offset = coder.offset << 32 | next_word(coder)
            span <<= 32
        find_slot(coder, span)
    else:
        coder.steps[0] = coder.low
        coder.steps[1] = coder.width
        coder.steps += 2
    coder.low = FIRST_SLOT
    coder.width = ALL_SLOTS


cdef inline void narrow(Coder* coder, uint32_t start, uint32_t stop) noexcept nogil:
    """Keep the slots from `start` to `stop` of the open step."""
    coder.low += start
    coder.width = stop - start
    if coder.width < NARROWEST:
        close_step(coder)


cdef inline int code_bit(Coder* coder, int bit, uint32_t probability_of_one) noexcept nogil:
    """Write `bit`, or read one, and return it. The probability lies in 1 .. BIT_SCALE - 1."""
    cdef uint32_t edge = <uint32_t>(<uint64_t>coder.width * probability_of_one // BIT_SCALE)
    if coder.decoding:
        bit = coder.slot - coder.low < edge
    narrow(coder, 0 if bit else edge, edge if bit else coder.width)
    return bit


cdef inline int code_base(Coder* coder, int base, const uint32_t* edges) noexcept nogil:
    """Write `base`, or read one, and return it. The five edges rise from 0 to the open step's width."""
    cdef uint32_t slot = coder.slot - coder.low
    if coder.decoding:
        base = <int>(slot >= edges[1]) + <int>(slot >= edges[2]) + <int>(slot >= edges[3])
    narrow(coder, edges[base], edges[base + 1])
    return base


cdef inline int code_symbol(Coder* coder, int symbol, const double* p, int size) noexcept nogil:
    """Write `symbol`, or read one, in a step of its own, and return it. p sums to 1."""
    cdef double shared_slots = coder.width - size - 1  # each symbol has one slot whatever its p
    cdef double below = 0
    cdef uint32_t start = 0, stop = 0
    cdef int candidate = 0
    for candidate in range(size):
        start = stop
        below += p[candidate]
        stop = <uint32_t>(below * shared_slots) + candidate + 1 if candidate < size - 1 else coder.width
        if (coder.slot - coder.low < stop) if coder.decoding else (candidate == symbol):
            break
    coder.low += start
    coder.width = stop - start
    close_step(coder)
    return candidate
