# What predicts a score: those before it, its place in the read, and the bases around it.

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.base_marks cimport BASE_BITS, CHANGED, MARK_BITS, OTHER_LETTER
from ctcomp.kernel.score_scales cimport PHRED_ZERO, level_of, scaled

cdef enum:
    BASES_AHEAD = 6
    LEVELS = 64
    ROOTS = LEVELS + 2 * 16
    # Where each kind of node starts. They are few, as one that is not in the cache costs more time
    # than all the rest.
    MIDDLES = ROOTS
    LEAVES = MIDDLES + ROOTS * 16
    GRADES = LEAVES + ROOTS * 16 * 16
    RANKS = GRADES + 16
    NODES = RANKS + 16 * LEVELS
    ROW_BITS = 12
    WIDE_ROW_BITS = 16
    WIDEST_ROW_BITS = 20
    MOST_ROWS = 11
    RANK_ROWS = 3

cdef enum:
    ONE_ROW = 1  # as `score_trees` of the configuration
    FEW
    MORE
    ALL

cdef struct Read:
    uint32_t start, stop
    uint32_t odd  # mates come by turns, and differ
    uint32_t level  # of the last score
    uint32_t grades  # of the last scores, four bits each, the latest lowest
    uint32_t bases, marks  # two bits each; the lowest are BASES_AHEAD past this score
    int recent, lasting, roughness  # means of the grade and of its changes, times 256


cdef inline void look_ahead(Read* read, uint8_t marked) noexcept nogil:
    read.bases = read.bases << 2 | marked & BASE_BITS
    read.marks = read.marks << 2 | (marked & MARK_BITS) // CHANGED


cdef inline uint32_t around(uint32_t pairs, int count, int ahead) noexcept nogil:
    """The `count` bases or marks that end `ahead` past this score."""
    return pairs >> 2 * (BASES_AHEAD - ahead) & (1 << 2 * count) - 1


cdef inline void follow(Read* read, uint8_t score, int grade) noexcept nogil:
    """The score counts from the stream's lowest, so that Phred+64 does as well as Phred+33."""
    cdef int change = grade - <int>(read.grades & 15)
    read.level, read.grades = level_of(PHRED_ZERO + score), read.grades << 4 | grade
    read.recent += 256 * grade + 255 - read.recent >> 2
    read.lasting += 256 * grade + 255 - read.lasting >> 4
    read.roughness += 256 * max(change, -change) - read.roughness >> 4


cdef inline uint32_t root_of(const Read* read) noexcept nogil:
    """A base that is wrong, or is none, mostly has a low score whatever came before."""
    cdef uint32_t mark = around(read.marks, 1, 0) * CHANGED
    if mark == CHANGED or mark == OTHER_LETTER:
        return LEVELS + 16 * (mark == OTHER_LETTER) + (read.grades & 15)
    return read.level


cdef inline int level_count(int effort) noexcept nogil:
    return 2 if effort <= FEW else 3


cdef inline int row_count(int effort) noexcept nogil:
    return 1 if effort == ONE_ROW else 2 if effort == FEW else 4 if effort == MORE else MOST_ROWS


cdef inline uint32_t first_row(int context) noexcept nogil:
    """Of a grade's contexts, the second and the last are wide. Those of a rank follow."""
    cdef uint32_t wide = (context > 1) << WIDE_ROW_BITS | (context >= MOST_ROWS) << WIDEST_ROW_BITS
    return (context << ROW_BITS) + wide


cdef inline void choose_nodes(const Read* read, int effort, uint32_t* nodes) noexcept nogil:
    cdef uint32_t root = root_of(read), recent = read.recent >> 8
    cdef uint32_t before = ((read.grades >> 4 & 15) + (read.grades >> 8 & 15) + 1) // 2
    cdef uint32_t middle = 16 * root + (recent if effort <= FEW else before)
    nodes[0], nodes[1], nodes[2] = root, MIDDLES + middle, LEAVES + 16 * middle + recent


cdef inline void choose_rows(const Read* read, uint32_t t, int effort, uint32_t* rows) noexcept nogil:
    cdef uint32_t last = read.grades & 15, second = read.grades >> 4 & 15, place = scaled(t - read.start)
    cdef uint32_t course = 16 * (read.lasting >> 8) + min(read.roughness >> 6, 15)
    cdef int context
    rows[0] = around(read.bases, 5, 2) if effort == ONE_ROW else 16 * around(read.bases, 4, 1) + last
    rows[1] = around(read.bases, 8, 2)
    rows[2] = 2 * place + read.odd
    rows[3] = 4 * course + around(read.marks, 1, 0)
    if effort == ALL:
        rows[4] = around(read.bases, 6, 3)
        rows[5] = 16 * around(read.bases, 4, 0) + second
        rows[6] = 16 * place + (read.recent >> 8)
        rows[7] = 32 * min(read.stop - t, 63u) + 2 * last + read.odd
        rows[8] = 16 * around(read.bases, 4, 2) + (read.recent >> 8)
        rows[9] = read.grades >> 4 & 4095
        rows[10] = around(read.bases, 10, 1)
    for context in range(row_count(effort)):
        rows[context] += first_row(context)


cdef inline void choose_for_rank(
    const Read* read, uint32_t grade, uint32_t* nodes, uint32_t* rows
) noexcept nogil:
    """The rows serve only the highest effort."""
    nodes[0], nodes[1] = GRADES + grade, RANKS + LEVELS * grade + read.level
    rows[0] = first_row(MOST_ROWS) + 256 * grade + around(read.bases, 4, 1)
    rows[1] = first_row(MOST_ROWS + 1) + 256 * grade + 16 * (read.recent >> 8) + (read.grades >> 4 & 15)
    rows[2] = first_row(MOST_ROWS + 2) + 256 * grade + 16 * (read.lasting >> 8) + around(read.bases, 2, 2)


cdef inline uint32_t all_rows(int effort) noexcept nogil:
    return first_row(MOST_ROWS + RANK_ROWS if effort == ALL else row_count(effort))


cdef inline uint32_t wide_row(const Read* read, int later) noexcept nogil:
    return first_row(1) + around(read.bases, 8, 2 + later)


cdef inline uint32_t widest_row(const Read* read, int later) noexcept nogil:
    return first_row(MOST_ROWS - 1) + around(read.bases, 10, 1 + later)
