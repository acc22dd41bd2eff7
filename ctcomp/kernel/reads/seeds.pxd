# Where a sample of k-mers stands in the graph. Only the encoder has it, and it checks every answer.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ctcomp.kernel.base_marks cimport BASE_BITS
from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.reads.cells cimport NOWHERE, Cells, base_at, holds, walk

cdef enum:
    K = 18
    WAYS = 8
    TAG_BITS = 24
    SPARSITY_SHIFT = 28  # the bits of a hash that say whether it is in the sample

cdef struct Bucket:  # one cache line; the newest comes first
    uint64_t entries[WAYS]  # the spot from which the k-mer reads lower, plus 1; and a tag

cdef struct Seeds:
    Bucket* buckets
    uint64_t bucket_count
    uint64_t sparsity  # one k-mer in so many, a power of two
    int64_t entries

cdef struct Kmer:
    uint64_t hashed
    int start
    bint turned  # it reads lower on the other strand


cdef inline Bucket* bucket_of(const Seeds* seeds, uint64_t hashed) noexcept nogil:
    return seeds.buckets + ((hashed >> 32) * seeds.bucket_count >> 32)


cdef inline uint64_t tag_of(uint64_t hashed) noexcept nogil:
    return hashed >> 4 & (1 << TAG_BITS) - 1


cdef inline int sample_kmers(
    const Seeds* seeds, const uint8_t* bases, int length, Kmer* kmers
) noexcept nogil:
    cdef uint64_t hashed, base, ahead = 0, opposite = 0, unsampled = seeds.sparsity - 1 << SPARSITY_SHIFT
    cdef int i, count = 0
    for i in range(length):
        base = bases[i] & BASE_BITS
        ahead = (ahead << 2 | base) & (<uint64_t>1 << 2 * K) - 1
        opposite = opposite >> 2 | (base ^ 3) << 2 * (K - 1)
        hashed = min(ahead, opposite) * GOLDEN_RATIO
        hashed = (hashed ^ hashed >> 29) * GOLDEN_RATIO
        kmers[count] = Kmer(hashed, i + 1 - K, opposite < ahead)
        count += (i >= K - 1) & (hashed & unsampled == 0)
    return count


cdef inline void insert(Seeds* seeds, uint64_t hashed, int64_t spot) noexcept nogil:
    cdef uint64_t* entries = bucket_of(seeds, hashed).entries
    cdef uint64_t entry = <uint64_t>(spot + 1) << TAG_BITS | tag_of(hashed), moving = entry
    cdef int way
    for way in range(WAYS):
        entries[way], moving = moving, entries[way]
        if not moving or moving == entry:
            break
    seeds.entries += moving != entry


cdef inline int64_t spot_in(const Bucket* bucket, int way, uint64_t hashed) noexcept nogil:
    cdef uint64_t entry = bucket.entries[way]
    return <int64_t>(entry >> TAG_BITS) - 1 if entry & (1 << TAG_BITS) - 1 == tag_of(hashed) else NOWHERE


cdef inline void refill(Seeds* seeds, const Cells* cells, const Seeds* old) noexcept nogil:
    """Take over the entries of a smaller index, but for those whose k-mer has gone."""
    cdef uint8_t bases[K]
    cdef Kmer kmer
    cdef uint64_t number, entry
    cdef int64_t spot
    cdef int way, count
    seeds.entries = 0
    for number in range(old.bucket_count):
        for way in range(WAYS):
            entry = old.buckets[min(number + 2, old.bucket_count - 1)].entries[way]
            prefetch(cells.at + (entry >> TAG_BITS + 6))
        for way in range(WAYS - 1, -1, -1):
            entry = old.buckets[number].entries[way]
            spot, count = <int64_t>(entry >> TAG_BITS) - 1, 0
            spot = spot if holds(cells, spot) else NOWHERE
            while count < K and spot != NOWHERE:
                bases[count], spot = base_at(cells, spot), walk(cells, spot, 1)
                count += 1
            if sample_kmers(seeds, bases, count, &kmer):
                if spot_in(old.buckets + number, way, kmer.hashed) != NOWHERE:
                    insert(seeds, kmer.hashed, <int64_t>(entry >> TAG_BITS) - 1)
