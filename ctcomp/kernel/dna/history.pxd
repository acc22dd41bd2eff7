# The bases so far, two bits each. The other strand grows backwards from the far end of the same array,
# so an inverted repeat is a plain copy.
#
# Stripes share the text. Each writes a round's bases to a draft of its own, beyond both strands, and reads
# that in place of the shared stretch. So none sees what another is writing.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ctcomp.kernel.lanes cimport count_ones

cdef enum:
    MARGIN = 256  # unused bases around each strand, so that no read needs a bounds check
    ROUND = 1 << 15  # bases of each stripe between two barriers
    DRAFT = ROUND + 2 * MARGIN  # for each strand

cdef extern from *:
    const uint64_t LOW_BITS "0x5555555555555555ULL"

cdef struct History:
    uint8_t* text
    uint32_t size  # in bases, both strands
    uint32_t now  # where the next base goes
    uint64_t context  # the last 32 bases, newest lowest
    uint64_t window  # the same, newest highest, as the text has them
    uint32_t draft_size  # 0 unless this is a stripe
    uint32_t draft_starts[2]  # of the stretch that the draft stands for, on each strand
    uint32_t draft_shifts[2]  # from there to the draft


cdef inline size_t history_size(size_t count) noexcept nogil:
    return (2 * (count + 2 * MARGIN) + 3) // 4 * 4


cdef inline uint64_t last_bases(uint64_t context, int order) noexcept nogil:
    return context & ((<uint64_t>1 << 2 * order) - 1)


cdef inline uint64_t other_strand(const History* history, int count, int delay) noexcept nogil:
    """The `count` bases that ended `delay` bases ago, as the other strand's context would have them."""
    return ~history.window << 2 * delay >> (64 - 2 * count)


cdef inline uint32_t drafted(const History* history, uint32_t position) noexcept nogil:
    """Where the text that starts here is to be read."""
    cdef uint32_t shift = history.draft_shifts[0] * (position - history.draft_starts[0] < history.draft_size)
    if position - history.draft_starts[1] < history.draft_size:
        shift = history.draft_shifts[1]
    return position + shift


cdef inline uint64_t bases_at(const History* history, uint32_t place) noexcept nogil:
    cdef uint64_t bases
    memcpy(&bases, history.text + place // 4, 8)
    return bases >> 2 * (place & 3)


cdef inline uint64_t bases_from(const History* history, uint32_t position) noexcept nogil:
    """At least 29 bases, the first lowest."""
    return bases_at(history, drafted(history, position))


cdef inline uint64_t window_before(const History* history, uint32_t position) noexcept nogil:
    """The 32 bases before a position, newest highest."""
    cdef uint32_t place = drafted(history, position - 32)
    cdef uint64_t last = history.text[place // 4 + 8]
    return bases_at(history, place) | last << 1 << (63 - 2 * (place & 3))


cdef inline uint64_t matches(uint64_t these, uint64_t those) noexcept nogil:
    """The low bit of each base in which two windows agree."""
    cdef uint64_t difference = these ^ those
    return ~(difference | difference >> 1) & LOW_BITS


cdef inline int recent_matches(uint64_t hits, int count) noexcept nogil:
    return count_ones(hits >> (64 - 2 * count))


cdef inline void append(History* history, int base) noexcept nogil:
    cdef uint32_t ahead = history.now + history.draft_shifts[0]
    cdef uint32_t opposite = history.size - 1 - history.now + history.draft_shifts[1]
    history.text[ahead // 4] |= base << 2 * (ahead & 3)
    history.text[opposite // 4] |= (3 - base) << 2 * (opposite & 3)
    history.context = history.context << 2 | base
    history.window = history.window >> 2 | <uint64_t>base << 62
    history.now += 1


cdef inline void open_draft(History* history, uint32_t draft) noexcept nogil:
    """For a round. Its two strands go to the places from `draft` on."""
    cdef int strand
    history.draft_size = DRAFT - MARGIN // 2  # a read that starts within it also ends within the draft
    history.draft_starts[0] = history.now - MARGIN & ~3
    history.draft_starts[1] = history.size - history.now - ROUND - MARGIN & ~3
    for strand in range(2):
        history.draft_shifts[strand] = draft + strand * DRAFT - history.draft_starts[strand]
        memcpy(
            history.text + (draft + strand * DRAFT) // 4, history.text + history.draft_starts[strand] // 4,
            DRAFT // 4,
        )


cdef inline void publish_draft(History* history) noexcept nogil:
    cdef uint32_t i, start
    cdef int strand
    for strand in range(2):
        start = history.draft_starts[strand]
        for i in range(DRAFT // 4):
            history.text[start // 4 + i] |= history.text[(start + history.draft_shifts[strand]) // 4 + i]
