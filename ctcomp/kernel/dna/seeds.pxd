# The index of spaced seeds that proposes copies. Each stage runs a few bases after its prefetch.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.dna.numerics cimport F
from ctcomp.kernel.dna.copies cimport Copies, Proposal, admit, followed, recent_hits
from ctcomp.kernel.dna.history cimport History, matches, window_before
from ctcomp.kernel.lanes cimport *

cdef enum:
    LOOKUP_DELAY = 2
    FLANK = 8
    RING = 16

cdef struct Bucket:
    Words sources
    Words flanks  # 8 bases on each side, to filter sources without reading the text

cdef struct Seeds:
    Bucket spare
    Bucket* buckets
    uint64_t bucket_count
    uint64_t pattern
    uint64_t skipped
    int span
    int flank_misses
    Bucket* recent[RING]
    bint forward[RING]
    uint32_t waiting[16]
    int waiting_count


cdef inline void find_bucket(Seeds* seeds, const History* history) noexcept nogil:
    cdef uint64_t seed = history.context & seeds.pattern
    cdef uint64_t opposite = ~history.window >> (64 - 2 * seeds.span) & seeds.pattern
    cdef uint64_t hashed = min(seed, opposite) * 0x9E3779B97F4A7C15ULL
    cdef size_t indexed = -<size_t>(hashed & seeds.skipped == 0)
    cdef size_t address = <size_t>(seeds.buckets + ((hashed >> 32) * seeds.bucket_count >> 32))
    cdef Bucket* bucket = <Bucket*>(address & indexed | <size_t>&seeds.spare & ~indexed)
    seeds.recent[history.now % RING] = bucket
    seeds.forward[history.now % RING] = seed < opposite
    prefetch(&bucket.sources)
    prefetch(&bucket.flanks)


cdef inline Words push(const Words* queue, uint32_t newest) noexcept nogil:
    return choose_words(only_lane(0), all_words(newest), float_bits(permute(from_bits(queue[0]), LANE_NUMBERS - 1 & 15)))


cdef inline void insert(Seeds* seeds, const History* history) noexcept nogil:
    """Index the seed whose right flank has just become known."""
    cdef uint32_t end = history.now - FLANK
    cdef Bucket* bucket = seeds.recent[end % RING]
    cdef uint32_t backward = <uint32_t>seeds.forward[end % RING] - 1
    cdef uint32_t flanks = history.window >> (32 - 2 * seeds.span) & 0xffff | ~history.context << 16
    cdef uint32_t source = end ^ (end ^ history.size - end + seeds.span) & backward
    flanks ^= (flanks ^ (flanks << 16 | flanks >> 16)) & backward
    bucket.sources = push(&bucket.sources, source)
    bucket.flanks = push(&bucket.flanks, flanks)


cdef inline void look_up(Seeds* seeds, const Copies* copies, int banks, const History* history) noexcept nogil:
    cdef uint32_t slot = (history.now - LOOKUP_DELAY) % RING
    cdef Bucket* bucket = seeds.recent[slot]
    cdef uint32_t backward = <uint32_t>seeds.forward[slot] - 1
    cdef Words misses = bucket.flanks >> (16 & backward) ^ <uint32_t>(history.window >> (44 - 2 * seeds.span))
    misses = (misses | misses >> 1) & 0x5555
    misses = (misses + (misses >> 2)) & 0x3333
    misses += misses >> 4
    misses = (misses + (misses >> 8)) & 15
    cdef uint32_t found = mask_bits(
        above_signed(all_words(seeds.flank_misses + 1), misses) & ~same(bucket.sources, all_words(0))
    ) & -<uint32_t>(bucket != &seeds.spare)
    cdef uint32_t source
    while found:
        source = word(&bucket.sources, lowest_one(found))
        found &= found - 1
        source = (source ^ (source ^ history.size - source + seeds.span) & backward) + LOOKUP_DELAY
        prefetch(history.text + source // 4 - 16)
        prefetch(history.text + source // 4)
        seeds.waiting[seeds.waiting_count] = source - history.now
        seeds.waiting_count += not followed(copies, banks, source - history.now)


cdef inline void verify(Seeds* seeds, Copies* copies, int banks, const History* history) noexcept nogil:
    cdef Proposal new
    cdef int i, near, far
    for i in range(seeds.waiting_count):
        new.source = history.now + seeds.waiting[i]
        new.hits = matches(window_before(history, new.source), history.window)
        near = count_ones(new.hits)
        far = count_ones(matches(window_before(history, new.source - 32), window_before(history, history.now - 32)))
        if near + max(far - 12, 0) // 2 < 21 or followed(copies, banks, seeds.waiting[i]):
            continue
        new.mid = F(0.0113) * far + F(0.015) * near + F(0.0099) * recent_hits(new.hits, 16)
        new.slow = F(0.05) + (near + far) * F(0.0125)
        new.v = 0.02
        admit(copies, banks, history, &new)
    seeds.waiting_count = 0
