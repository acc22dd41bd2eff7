# A byte as a path of binary decisions, each of which cuts the range of bytes still possible.
#
# Time goes by the decision, so the encoder cuts where the stream's bytes fall into even halves, and codes
# its cuts ahead of the stream. No two decisions share a cut, so the cut names the decision.

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.arithmetic cimport bit_length
from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit

cdef enum:
    LONGEST_PATH = 14
    WORTH_A_CUT = 512  # a range with fewer bytes of the stream is cut as plain bits would cut it
    PLAIN_FAVOUR = 4  # another cut must be more even by one part in this many
    PLAIN_PROBABILITY = BIT_SCALE * 7 // 8

cdef struct Range:
    int low, high  # both included
    int depth
    uint8_t* link  # where its cut is to be kept

cdef struct Decisions:
    uint8_t first
    uint8_t following[256][2]  # 0 where the byte is known


cdef inline int plain_cut(int low, int high) noexcept nogil:
    """At the highest bit in which the bytes from `low` to `high` differ."""
    cdef int place = bit_length(low ^ high) - 1
    return high >> place << place


cdef inline long long imbalance(const uint32_t* below, int low, int cut, int high) noexcept nogil:
    cdef long long excess = 2 * <long long>below[cut] - below[low] - below[high + 1]
    return max(excess, -excess)


cdef inline int even_cut(const uint32_t* below, int low, int high) noexcept nogil:
    """The plain cut, unless another is much more even: bytes that share bits tend to be alike."""
    cdef int plain = plain_cut(low, high), best = plain, cut
    cdef long long count = below[high + 1] - below[low], score
    cdef long long least = imbalance(below, low, plain, high) - count // PLAIN_FAVOUR
    if count < WORTH_A_CUT:
        return plain
    for cut in range(low + 1, high + 1):
        # Unused bytes go with the lighter side.
        score = imbalance(below, low, cut, high)
        if score < least or score == least and 2 * below[cut] < below[low] + below[high + 1]:
            best, least = cut, score
    return best


cdef inline int code_cut(Coder* coder, int cut, int low, int high) noexcept nogil:
    cdef int plain = plain_cut(low, high), middle
    if code_bit(coder, cut == plain, PLAIN_PROBABILITY):
        return plain
    low += 1
    while low < high:
        middle = (low + high + 1) // 2
        if code_bit(coder, cut >= middle, BIT_SCALE // 2):
            low = middle
        else:
            high = middle - 1
    return low


cdef inline void code_decisions(
    Decisions* decisions, Coder* coder, const uint8_t* text, uint32_t count
) noexcept nogil:
    """Choose and write the cuts, or read them. Without a `count` they are the plain ones."""
    cdef uint32_t[257] below  # how many bytes of the stream are below each value
    cdef Range[LONGEST_PATH + 2] pending
    cdef Range span
    cdef int waiting = 1, cut, i
    cdef uint32_t t
    for i in range(257):
        below[i] = 0
    if not coder.decoding:
        for t in range(count):
            below[text[t] + 1] += 1
        for i in range(256):
            below[i + 1] += below[i]
    pending[0] = Range(0, 255, 0, &decisions.first)
    while waiting:
        waiting -= 1
        span = pending[waiting]
        if span.low == span.high:
            continue
        cut = plain_cut(span.low, span.high)
        if count and span.depth + bit_length(span.low ^ span.high) < LONGEST_PATH:
            cut = code_cut(coder, even_cut(below, span.low, span.high), span.low, span.high)
        span.link[0] = cut
        pending[waiting] = Range(span.low, cut - 1, span.depth + 1, &decisions.following[cut][0])
        pending[waiting + 1] = Range(cut, span.high, span.depth + 1, &decisions.following[cut][1])
        waiting += 2
