# The index of spaced seeds, which proposes sources for copy intervals on either strand.
#
# A seed's bucket is fetched, looked into a few bases later, and added to once the bases after it are known.
# Which way a seed points is a coin toss, so no branch depends on it. Whether it is indexed at all is one too,
# but is known bases ahead, so a wrong guess costs little.
#
# Stripes share the index, which stands still during a round. Each keeps the round's seeds in a small index of
# its own, and in lists from which they enter the shared one at the barrier: one list for each shard of it.

from libc.stdint cimport uint32_t, uint64_t

from ctcomp.kernel.dna.copies cimport Copies, followed
from ctcomp.kernel.dna.history cimport History, other_strand
from ctcomp.kernel.dna.proposals cimport WINDOW, try_seeded
from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.lanes cimport (
    Words, above_signed, all_words, lowest_one, mask_bits, prefetch, push_word, same, word,
)

cdef enum:
    LOOKUP_DELAY = 2
    FLANK = 8
    RING = 16
    OWN_BUCKETS = 1 << 11
    FETCHED_AHEAD = 16
    SHARDS = 4
    SHARD_PIECE = 4096  # bytes of the index in a row that belong to one shard

cdef struct Bucket:
    Words sources  # where the seeds end, newest first, on the strand on which they read lower
    Words flanks  # the 8 bases on each side, to filter sources without touching the text

cdef struct Entry:
    Bucket* bucket
    uint32_t source
    uint32_t flanks

cdef struct Waiting:
    Entry* entries
    int count

cdef struct Seeds:
    Bucket discard  # stands in for the bucket of a seed that is not indexed
    Bucket* buckets
    uint64_t bucket_count
    uint64_t pattern  # the bits of the context that count
    uint64_t unindexed  # the bits of a hash that keep its seed out
    int span
    int most_flank_misses
    Bucket* recent[RING]  # by position
    uint32_t reversed[RING]  # all ones if the seed reads lower on the other strand
    uint32_t found[32]  # offsets whose text is on its way to the cache
    int found_count
    Bucket* own_buckets  # NULL unless this is a stripe
    Bucket* own_recent[RING]
    Waiting waiting[SHARDS]  # this round's seeds


cdef inline uint32_t pick(uint32_t where, uint32_t ones, uint32_t zeros) noexcept nogil:
    return zeros ^ (zeros ^ ones) & where


cdef inline uint32_t on_strand(
    const Seeds* seeds, const History* history, uint32_t end, uint32_t reversed
) noexcept nogil:
    return pick(reversed, history.size - end + seeds.span, end)


cdef inline uint32_t left_flank(const Seeds* seeds, const History* history, int delay) noexcept nogil:
    return history.window >> 2 * (WINDOW - delay - seeds.span - FLANK) & 0xffff


cdef inline void fetch_bucket(Seeds* seeds, const History* history) noexcept nogil:
    cdef uint64_t seed = history.context & seeds.pattern
    cdef uint64_t opposite = other_strand(history, seeds.span, 0) & seeds.pattern
    cdef uint64_t hashed = min(seed, opposite) * GOLDEN_RATIO
    cdef size_t indexed = -<size_t>(hashed & seeds.unindexed == 0)
    cdef size_t address = <size_t>(seeds.buckets + ((hashed >> 32) * seeds.bucket_count >> 32))
    cdef Bucket* bucket = <Bucket*>(address & indexed | <size_t>&seeds.discard & ~indexed)
    seeds.recent[history.now % RING] = bucket
    seeds.reversed[history.now % RING] = -<uint32_t>(seed >= opposite)
    prefetch(&bucket.sources)
    prefetch(&bucket.flanks)
    if seeds.own_buckets:
        address = <size_t>(seeds.own_buckets + (hashed >> 32) * OWN_BUCKETS // (<uint64_t>1 << 32))
        bucket = <Bucket*>(address & indexed | <size_t>&seeds.discard & ~indexed)
        seeds.own_recent[history.now % RING] = bucket
        prefetch(&bucket.sources)
        prefetch(&bucket.flanks)


cdef inline void enter(Entry entry) noexcept nogil:
    entry.bucket.sources = push_word(entry.bucket.sources, entry.source)
    entry.bucket.flanks = push_word(entry.bucket.flanks, entry.flanks)


cdef inline void index_seed(Seeds* seeds, const History* history) noexcept nogil:
    cdef uint32_t end = history.now - FLANK
    if seeds.recent[end % RING] == &seeds.discard:
        return
    cdef uint32_t reversed = seeds.reversed[end % RING]
    cdef uint32_t flanks = left_flank(seeds, history, FLANK) | ~history.context << 16
    flanks = pick(reversed, flanks << 16 | flanks >> 16, flanks)
    cdef Entry entry = Entry(seeds.recent[end % RING], on_strand(seeds, history, end, reversed), flanks)
    cdef Waiting* waiting
    if seeds.own_buckets:
        waiting = &seeds.waiting[<size_t>entry.bucket // SHARD_PIECE % SHARDS]
        waiting.entries[waiting.count] = entry
        waiting.count += 1
        entry.bucket = seeds.own_recent[end % RING]
    enter(entry)


cdef inline void publish_seeds(Waiting* waiting) noexcept nogil:
    cdef int i
    for i in range(waiting.count):
        prefetch(&waiting.entries[min(i + FETCHED_AHEAD, waiting.count - 1)].bucket.sources)
        prefetch(&waiting.entries[min(i + FETCHED_AHEAD, waiting.count - 1)].bucket.flanks)
        enter(waiting.entries[i])
    waiting.count = 0


cdef inline Words differing_bases(Words difference) noexcept nogil:
    """Among the lowest eight."""
    difference = (difference | difference >> 1) & 0x5555
    difference = (difference + (difference >> 2)) & 0x3333
    difference += difference >> 4
    return (difference + (difference >> 8)) & 15


cdef inline void look_up(
    Seeds* seeds, const Bucket* bucket, const Copies* copies, int banks, const History* history
) noexcept nogil:
    cdef uint32_t reversed = seeds.reversed[(history.now - LOOKUP_DELAY) % RING]
    cdef Words flank = all_words(left_flank(seeds, history, LOOKUP_DELAY))
    cdef Words misses = differing_bases(bucket.flanks >> (16 & reversed) ^ flank)
    cdef uint32_t source, alike = mask_bits(
        above_signed(all_words(seeds.most_flank_misses + 1), misses) & ~same(bucket.sources, all_words(0))
    )
    while alike:
        source = on_strand(seeds, history, word(&bucket.sources, lowest_one(alike)), reversed) + LOOKUP_DELAY
        alike &= alike - 1
        prefetch(history.text + (source - 2 * WINDOW) // 4)
        prefetch(history.text + source // 4)
        seeds.found[seeds.found_count] = source - history.now
        seeds.found_count += not followed(copies, banks, source - history.now)


cdef inline void seeds_step(Seeds* seeds, Copies* copies, int banks, const History* history) noexcept nogil:
    cdef int i
    for i in range(seeds.found_count):
        try_seeded(copies, banks, history, seeds.found[i])
    seeds.found_count = 0
    fetch_bucket(seeds, history)
    cdef int slot = (history.now - LOOKUP_DELAY) % RING
    if seeds.recent[slot] != &seeds.discard:
        if seeds.own_buckets:
            look_up(seeds, seeds.own_recent[slot], copies, banks, history)
        look_up(seeds, seeds.recent[slot], copies, banks, history)
    index_seed(seeds, history)
