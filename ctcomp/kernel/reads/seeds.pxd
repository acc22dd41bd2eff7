# A seed is a k-mer that starts with a run of purines and then a pyrimidine, on either strand. That can be
# tested at 32 places at once, and such seeds cannot crowd together.
#
# It is known by its lowest place · 2, plus 1 if it is on the other strand.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.lanes cimport lowest_one, prefetch
from ctcomp.kernel.long_copies.text cimport ALL_PLACES, WORD, along, first_places, word_at
from ctcomp.kernel.reads.planes cimport Diagonal, Span, through

cdef enum:
    PART_BITS = 8  # of a hash choose its part of the index
    SEED_BITS = 38  # of an entry; the rest is more of the hash
    CROWDED = 24  # entries in a slot; with more, only so many are looked at
    MOST_SEEDS = 96  # in a list

cdef struct Sampling:
    int k
    int run  # one place in 2^this has a seed

cdef struct Table:
    Sampling sampling
    int slot_bits
    uint32_t* slots  # where each starts among the entries
    uint64_t* entries

cdef struct Hits:
    const uint64_t* at
    const uint64_t* stop
    uint64_t tag
    bint is_crowded

cdef struct SeedList:
    int64_t at[MOST_SEEDS + 2 * WORD]
    int count


cdef class SeedIndex:
    cdef Table table
    cdef const uint64_t[::1] plane
    cdef uint32_t[::1] slots
    cdef uint64_t[::1] entries
    cdef int64_t[::1] part_starts


cdef inline uint64_t seeds_in_word(
    const uint64_t* plane, Sampling sampling, int64_t place, int64_t stop
) noexcept nogil:
    """Bit n stands for the seed 2 · place + n. The low bit of a base is set for a pyrimidine."""
    cdef int64_t tail = place + sampling.k - 1 - sampling.run
    cdef uint64_t first = word_at(plane, place), last = word_at(plane, tail)
    cdef uint64_t next_first = word_at(plane, place + WORD), next_last = word_at(plane, tail + WORD)
    cdef uint64_t forward = ALL_PLACES, reverse = ~last
    cdef int _step
    for _step in range(sampling.run):
        forward &= ~first
        first, next_first = first >> 2 | next_first << 62, next_first >> 2
        last, next_last = last >> 2 | next_last << 62, next_last >> 2
        reverse &= last
    cdef uint64_t whole = first_places(stop - sampling.k + 1 - place)
    return forward & first & whole | (reverse & whole) << 1


cdef inline void list_seeds(
    const uint64_t* plane, Sampling sampling, Span span, SeedList* seeds
) noexcept nogil:
    """The first that lie within the span."""
    cdef int64_t place = span.start
    cdef uint64_t found
    cdef int count = 0
    while place + sampling.k <= span.stop and count < MOST_SEEDS:
        found = seeds_in_word(plane, sampling, place, span.stop)
        while found:
            seeds.at[count] = 2 * place + lowest_one(found)
            count, found = count + 1, found & found - 1
        place += WORD
    seeds.count = count


cdef inline uint64_t hash_of(const uint64_t* plane, Sampling sampling, int64_t seed) noexcept nogil:
    cdef uint64_t kmer = along(plane, (seed >> 1) + (sampling.k - 1) * (seed & 1), seed & 1)
    kmer = ((kmer ^ -<uint64_t>(seed & 1)) & 3 * first_places(sampling.k)) * GOLDEN_RATIO
    return (kmer ^ kmer >> 29) * GOLDEN_RATIO


cdef inline uint64_t tag_of(uint64_t hashed) noexcept nogil:
    return hashed << PART_BITS >> SEED_BITS


cdef inline const uint32_t* slot_of(const Table* table, uint64_t hashed) noexcept nogil:
    return table.slots + (hashed >> 64 - table.slot_bits)


cdef inline Hits hits_of(const Table* table, uint64_t hashed) noexcept nogil:
    cdef const uint32_t* slot = slot_of(table, hashed)
    cdef const uint64_t* first = table.entries + slot[0]
    cdef int64_t count = slot[1] - slot[0]
    return Hits(first, first + min(count, <int64_t>CROWDED), tag_of(hashed), count > CROWDED)


cdef inline int64_t next_hit(Hits* hits) noexcept nogil:
    """A seed of the indexed text, or -1."""
    while hits.at < hits.stop:
        hits.at += 1
        if (hits.at - 1)[0] >> SEED_BITS == hits.tag:
            return (hits.at - 1)[0] & (<uint64_t>1 << SEED_BITS) - 1
    return -1


cdef inline Diagonal diagonal_of(Sampling sampling, int64_t seed, int64_t hit) noexcept nogil:
    if (seed ^ hit) & 1:
        return through(seed >> 1, (hit >> 1) + sampling.k - 1, -1)
    return through(seed >> 1, hit >> 1, 1)


# A search waits for three things in turn: a slot, its entries, and the text. So each is asked for while
# earlier searches are under way.
cdef enum:
    LEAD = 4  # searches, for each of the three
    RING = 4 * LEAD

cdef struct Coming:
    uint64_t hashes[RING]


cdef inline Coming nothing_coming() noexcept nogil:
    cdef Coming coming
    memset(&coming, 0, sizeof(Coming))
    return coming


cdef inline void expect(Coming* coming, const Table* table, int64_t number, uint64_t hashed) noexcept nogil:
    """Search `number`, which is 3 · LEAD ahead, will start with this hash."""
    coming.hashes[number % RING] = hashed
    prefetch(slot_of(table, hashed))
    prefetch(table.entries + slot_of(table, coming.hashes[(number + RING - LEAD) % RING])[0])


cdef inline Hits expected_hits(const Coming* coming, const Table* table, int64_t number) noexcept nogil:
    """Those whose text is due, once `expect` has been told of that search."""
    return hits_of(table, coming.hashes[(number + RING - 2 * LEAD) % RING])
