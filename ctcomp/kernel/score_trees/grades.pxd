# The scores that a stream uses, in at most 16 grades of at most 16 neighbours. A common score has its own.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.arithmetic cimport LANES
from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit

cdef enum:
    EDGE_PROBABILITY = BIT_SCALE // 32  # that a byte is used and the one before is not, or the reverse

cdef struct Grades:
    int count
    int sizes[LANES]
    uint8_t scores[LANES][LANES]
    uint8_t grade_of[256]
    uint8_t rank_of[256]  # within its grade


cdef inline bint merge_cheapest(uint64_t* weights, int* sizes) noexcept nogil:
    """Both are kept under a grade's first score. Two lose about the root of their weights' product."""
    cdef int score, before = -1, first = -1, second = -1
    for score in range(256):
        if not sizes[score]:
            continue
        if before >= 0 and sizes[before] + sizes[score] <= LANES:
            if first < 0 or weights[before] * weights[score] < weights[first] * weights[second]:
                first, second = before, score
        before = score
    if first >= 0:
        weights[first] += weights[second]
        sizes[first] += sizes[second]
        sizes[second] = 0
    return first >= 0


cdef inline void choose_grades(
    const uint8_t* scores, uint32_t count, bint* used, bint* starts
) noexcept nogil:
    cdef uint64_t weights[256]
    cdef int sizes[256]
    cdef uint32_t t
    cdef int score, grades = 0
    for score in range(256):
        weights[score] = 0
    for t in range(count):
        weights[scores[t]] += 1
    for score in range(256):
        used[score] = sizes[score] = weights[score] > 0
        grades += used[score]
    while grades > LANES and merge_cheapest(weights, sizes):
        grades -= 1
    for score in range(256):
        starts[score] = sizes[score] > 0 if grades <= LANES else score % LANES == 0
        used[score] |= grades > LANES


cdef inline void code_grades(
    Grades* grades, Coder* coder, const uint8_t* scores, uint32_t count
) noexcept nogil:
    """Choose and write them, or read them. Whatever is read, there is at least one."""
    cdef bint used[256]
    cdef bint starts[256]
    cdef int score, grade = -1, is_used = False
    for score in range(256):
        used[score] = starts[score] = False
    if not coder.decoding:
        choose_grades(scores, count, used, starts)
    for score in range(256):
        is_used ^= code_bit(coder, is_used != used[score], EDGE_PROBABILITY)
        if not is_used:
            continue
        if code_bit(coder, starts[score], BIT_SCALE // 2) or grade < 0:
            grade += 1
        if grade == LANES or grades.sizes[grade] == LANES:
            coder.damaged, grade = True, min(grade, LANES - 1)
            break
        grades.grade_of[score], grades.rank_of[score] = grade, grades.sizes[grade]
        grades.scores[grade][grades.sizes[grade]] = score
        grades.sizes[grade] += 1
    grades.count = max(grade + 1, 1)
