# What predicts a quality score: the ones before it, its place in the read, and the bases around it.

from libc.stdint cimport uint32_t

from ctcomp.kernel.lanes cimport Lanes, all_lanes, load_lanes
from ctcomp.kernel.letter_coding cimport MOST_PLANES
from ctcomp.kernel.score_scales cimport level_of, scaled
from ctcomp.kernel.scores_and_protein.softmax cimport Schedule, Softmax, prefetch_row, update_row

cdef extern from *:
    const float SHARP_RATE "0.02f"
    const float YOUNG_SHARP_RATE "30.0f"
    const float SCORE_RATE "0.007f"
    const float YOUNG_SCORE_RATE "12.0f"
    const float SCORE_YOUTH "50.0f"
    # What a score teaches one that is 1, 2 and 3 away. Unless these fall in a straight line, learning
    # can run away.
    const float NEAR_SHARE "0.675f"
    const float MIDDLE_SHARE "0.45f"
    const float FAR_SHARE "0.225f"

cdef enum:
    ROW_BITS = 12  # of a context, but for the last
    LAST_ROW_BITS = 16
    LAST_CONTEXT = 8
    BASES_AHEAD = 4
    RECENT_SCORES = 4  # about so many make up each running mean
    LASTING_SCORES = 32
    ROUGHNESS_SCORES = 16

cdef struct Read:
    uint32_t start, stop
    uint32_t levels  # of the last scores, the latest lowest
    uint32_t bases  # the lowest is BASES_AHEAD past this score
    int recent, lasting  # means of the level, times 256
    int roughness  # the mean change of level, times 256


cdef inline uint32_t coarse(int level) noexcept nogil:
    """Below 16."""
    return min(level // 2, 2 + level // 3, 15)


cdef inline uint32_t bases_around(const Read* read, int count, int ahead) noexcept nogil:
    """The `count` bases that end `ahead` past this score."""
    return read.bases >> 2 * (BASES_AHEAD - ahead) & (1 << 2 * count) - 1


cdef inline void follow_read(Read* read, uint32_t byte) noexcept nogil:
    cdef int level = level_of(byte), change = level - <int>(read.levels & 255)
    read.levels = read.levels << 8 | level
    read.recent += (256 * level - read.recent) // RECENT_SCORES
    read.lasting += (256 * level - read.lasting) // LASTING_SCORES
    read.roughness += (256 * max(change, -change) - read.roughness) // ROUGHNESS_SCORES


cdef inline void choose_rows(
    Softmax* softmax, const Read* read, uint32_t t, int count, int planes
) noexcept nogil:
    """The contexts are listed by worth, as a preset takes only the first `count`."""
    cdef uint32_t last = read.levels & 255, second = coarse(read.levels >> 8 & 255)
    cdef uint32_t place = scaled(t - read.start)
    cdef uint32_t* rows = softmax.rows
    rows[0] = second << 6 | last
    rows[1] = 1 << ROW_BITS | bases_around(read, 5, 2)
    rows[2] = 2 << ROW_BITS | place
    rows[3] = 3 << ROW_BITS | coarse(read.recent >> 8) << 6 | read.lasting >> 8
    prefetch_row(softmax, 1 << ROW_BITS | bases_around(read, 5, 4), planes)
    if count > 4:
        rows[4] = 4 << ROW_BITS | bases_around(read, 4, 1) << 4 | coarse(last)
        rows[5] = 5 << ROW_BITS | min(read.stop - t, 63u) << 4 | min(read.roughness >> 7, 15)
    if count > 6:
        rows[6] = 6 << ROW_BITS | place << 4 | coarse(last)
        rows[7] = 7 << ROW_BITS | bases_around(read, 4, 0) << 4 | second
    if count > LAST_CONTEXT:
        rows[LAST_CONTEXT] = (LAST_CONTEXT << ROW_BITS) + bases_around(read, 8, 2)
        prefetch_row(softmax, (LAST_CONTEXT << ROW_BITS) + bases_around(read, 8, 4), planes)


cdef inline void update_scores(Softmax* softmax, const Lanes* errors, int count, int planes) noexcept nogil:
    """Near scores behave alike, so all rows but the first learn from an error spread over them."""
    cdef Lanes[MOST_PLANES + 2] padded
    cdef Lanes[MOST_PLANES] spread
    cdef const float* at
    cdef int i
    padded[0] = padded[planes + 1] = all_lanes(0)
    for i in range(planes):
        padded[i + 1] = errors[i]
    update_row(softmax, softmax.rows[0], Schedule(SHARP_RATE, YOUNG_SHARP_RATE, SCORE_YOUTH), errors, planes)
    for i in range(planes):
        at = <const float*>&padded[i + 1]
        spread[i] = (errors[i] + either_side(at, 1) * NEAR_SHARE) + (
            either_side(at, 2) * MIDDLE_SHARE + either_side(at, 3) * FAR_SHARE
        )
    cdef Schedule schedule = Schedule(SCORE_RATE, YOUNG_SCORE_RATE, SCORE_YOUTH)
    for i in range(1, count):
        update_row(softmax, softmax.rows[i], schedule, spread, planes)


cdef inline Lanes either_side(const float* at, int distance) noexcept nogil:
    return load_lanes(at - distance) + load_lanes(at + distance)
