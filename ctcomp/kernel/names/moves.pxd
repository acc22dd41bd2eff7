# How a field's number follows from the one in the name before, and the encoder's choice among the ways.

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport llabs

from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.number_coding cimport size_of

cdef enum Move:
    RISE, FALL, BACK, ANEW, STAY, MOVES  # BACK is to the number before the last change, as in /1 and /2

cdef enum:
    UNIT = 256  # of the running means
    MEAN_MEMORY = 16
    SEEN_WORDS = 64
    SEEN_BITS = 64 * SEEN_WORDS
    FEW_VALUES = 1024
    STEP_TOLL = 2 * UNIT  # what a step costs beyond its size: its sign, and the spread of its sizes

cdef struct Habits:  # running means over a field's changes
    int step_size
    int value_size
    int goes_back
    int recurs
    int distinct
    uint64_t seen[SEEN_WORDS]


cdef inline void follow(int* mean, int latest) noexcept nogil:
    mean[0] += (UNIT * latest - mean[0]) // MEAN_MEMORY


cdef inline Move choose_move(Habits* habits, int64_t value, int64_t last, int64_t before) noexcept nogil:
    """A field keeps to the way that suits it as a rule, since a choice that varies has its own cost."""
    if value == last:
        return STAY
    cdef int step_size = size_of(llabs(value - last) - 1), slot = hashed(value, 0) % SEEN_BITS
    cdef bint recurs = habits.seen[slot // 64] >> slot % 64 & 1
    habits.seen[slot // 64] |= <uint64_t>1 << slot % 64
    habits.distinct += not recurs
    follow(&habits.recurs, recurs)
    follow(&habits.goes_back, value == before)
    follow(&habits.step_size, step_size)
    follow(&habits.value_size, size_of(value))
    if value == before and habits.goes_back > UNIT // 2:
        return BACK
    cdef bint few = habits.recurs > UNIT // 2 and habits.distinct < FEW_VALUES
    cdef int cost_anew = UNIT * size_of(habits.distinct) if few else habits.value_size
    cdef bint by_steps = habits.step_size + STEP_TOLL < cost_anew or habits.step_size < UNIT // 4
    if by_steps and step_size < size_of(value):
        return RISE if value > last else FALL
    return ANEW
