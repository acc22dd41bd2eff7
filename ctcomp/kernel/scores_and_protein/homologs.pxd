# Copy intervals for protein: each of 16 lanes follows an earlier stretch through substitutions.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.byte_matching cimport differences, eight_bytes
from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.lanes cimport (
    Lanes, Mask, Words, above, all_lanes, all_words, best_lane, choose, choose_words, count_ones, keep,
    keep_words, lane, lowest_one, mask_bits, only_lane, prefetch, same, total, word,
)

cdef extern from *:
    const float IDENTITY_RATE "0.03f"
    const float LEAST_IDENTITY "0.15f"  # or a lane is dropped
    const float ENTRY_BASE "0.1f"  # a new lane's identity is this,
    const float ENTRY_SLOPE "0.018f"  # and this for each hit in its flank
    const float EARLY_SHARE "0.6f"  # of hits, which admits a source near the start of a record
    const float HOMOLOG_CHANGE "0.001f"
    const float HOMOLOG_ENTRY "0.4f"  # a new lane's v
    const float ABOVE_CERTAIN "1.0625f"  # so that no miss is impossible
    const float FAINTEST_TOTAL "1e-9f"
    const float MISS_SHARE "0.1f"  # the probability of a given substitution, among all
    # For A to Z, a letter shared by residues that often replace each other.
    const char* FAMILIES "\"ABCDDFGHIJKIIDOPDKAAUIFXFZ\""

cdef enum:
    MOST_SEEDS = 4
    WAYS = 4
    FARTHEST_SHIFT = 16
    LAST_THREE = 7
    SLIP_MISSES = 2  # among those, which suggest an insertion or a deletion
    FLANK = 32  # the residues before a source that are compared
    ENTRY_HITS = 10

cdef struct Homologs:
    Lanes v
    Lanes identity  # the recent share of hits; 0 in an idle lane
    Words distances
    Words misses  # the latest in the lowest bit
    Words expected
    uint64_t residues, families, older_families  # the last ones, the latest lowest
    uint32_t* index
    uint32_t* buckets[MOST_SEEDS]
    uint32_t sources[MOST_SEEDS][WAYS]
    int index_bits, seeds, ways


cdef inline void enter(Homologs* homologs, uint32_t distance, uint32_t misses, float identity) noexcept nogil:
    """Take the weakest lane, if it is weaker."""
    cdef int weakest = best_lane(-homologs.identity)
    cdef Mask taken = only_lane(weakest)
    if lane(&homologs.identity, weakest) < identity:
        homologs.v = choose(taken, all_lanes(HOMOLOG_ENTRY), homologs.v)
        homologs.identity = choose(taken, all_lanes(identity), homologs.identity)
        homologs.distances = choose_words(taken, all_words(distance), homologs.distances)
        homologs.misses = choose_words(taken, all_words(misses), homologs.misses)


cdef inline bint is_followed(const Homologs* homologs, uint32_t distance) noexcept nogil:
    return mask_bits(same(homologs.distances, all_words(distance)))


cdef inline void try_source(
    Homologs* homologs, const uint8_t* text, uint32_t t, uint32_t source, uint32_t place
) noexcept nogil:
    if is_followed(homologs, t - source):
        return
    cdef uint32_t misses = differences(text + t, text + source, source)
    cdef float hits = FLANK - count_ones(misses)
    if hits >= ENTRY_HITS or hits >= <float>place * EARLY_SHARE:
        enter(homologs, t - source, misses, ENTRY_BASE + hits * ENTRY_SLOPE)


cdef inline void search(Homologs* homologs, const uint8_t* text, uint32_t t, uint32_t place) noexcept nogil:
    """Each fetch has a residue's time to arrive: a bucket is found, then read, and then its sources tried."""
    cdef uint32_t[MOST_SEEDS] seeds = [  # six residues, nine families, and a spaced seed of each
        hashed(homologs.residues << 16, 0),
        hashed(homologs.families, homologs.older_families << 56),
        hashed(homologs.residues & 0xFFFF00FF00FFFFull, 1),
        hashed(homologs.families & 0xFF00FFFF00FFFFFFull, homologs.older_families & 0xFFFF00FFu),
    ]
    cdef uint32_t* bucket
    cdef uint32_t* sources
    cdef int i, way
    for i in range(homologs.seeds):
        bucket, sources = homologs.buckets[i], homologs.sources[i]
        if t:
            for way in range(homologs.ways):
                if 0 < sources[way] < t - 1:
                    try_source(homologs, text, t, sources[way] + 1, place)
                sources[way] = bucket[way]
                bucket[way] = sources[way - 1] if way else t
                prefetch(text + sources[way])
                prefetch(text + sources[way] - min(sources[way], <uint32_t>FLANK))
        homologs.buckets[i] = homologs.index + (seeds[i] >> (32 - homologs.index_bits) & -homologs.ways)
        prefetch(homologs.buckets[i])


cdef inline void realign(Homologs* homologs, const uint8_t* text, uint32_t t) noexcept nogil:
    """If the best lane has begun to miss, look across an indel for the last three residues."""
    cdef int best = best_lane(homologs.identity), shift
    cdef uint32_t distance = word(&homologs.distances, best), misses = word(&homologs.misses, best)
    cdef float identity = lane(&homologs.identity, best)
    if count_ones(misses & LAST_THREE) < SLIP_MISSES:
        return
    if distance <= FARTHEST_SHIFT or t < distance + FARTHEST_SHIFT + 8:
        return
    cdef const uint8_t* source = text + t - distance - 8
    cdef uint64_t wanted = eight_bytes(text + t - 8) >> 40
    for shift in range(-FARTHEST_SHIFT, FARTHEST_SHIFT + 1):
        if eight_bytes(source + shift) >> 40 == wanted and not is_followed(homologs, distance - shift):
            misses = differences(text + t, source + shift + 8, t - distance + shift)
            enter(homologs, distance - shift, misses, identity)


cdef inline uint32_t active_lanes(const Homologs* homologs) noexcept nogil:
    return mask_bits(above(homologs.identity, all_lanes(0)))


cdef inline void expect(Homologs* homologs, const uint8_t* text, uint32_t t) noexcept nogil:
    cdef uint32_t active = active_lanes(homologs)
    cdef int i
    while active:
        i = lowest_one(active)
        active &= active - 1
        (<uint32_t*>&homologs.expected)[i] = text[t - word(&homologs.distances, i)]


cdef inline void drop_homologs(Homologs* homologs) noexcept nogil:
    homologs.identity = homologs.v = all_lanes(0)
    homologs.distances = all_words(0)


cdef inline uint8_t family_of(uint32_t byte) noexcept nogil:
    return <uint8_t>FAMILIES[byte - c"A"] if c"A" <= byte <= c"Z" else byte


cdef inline void follow_homologs(Homologs* homologs, uint32_t byte) noexcept nogil:
    """v ← v·q(x) / p(x), plus the probability of a change. A lane's q of a hit is its identity."""
    cdef Mask hit = same(homologs.expected, all_words(byte))
    cdef Lanes identity = homologs.identity
    cdef Lanes joint = homologs.v * choose(hit, identity, (ABOVE_CERTAIN - identity) * MISS_SHARE)
    identity += (keep(hit, all_lanes(1)) - identity) * IDENTITY_RATE
    cdef Mask alive = above(identity, all_lanes(LEAST_IDENTITY)) & above(homologs.identity, all_lanes(0))
    homologs.v = keep(alive, joint / all_lanes(total(joint) + FAINTEST_TOTAL) + HOMOLOG_CHANGE)
    homologs.identity = keep(alive, identity)
    homologs.distances = keep_words(alive, homologs.distances)
    homologs.misses = homologs.misses << 1 | keep_words(~hit, all_words(1))
    homologs.residues = homologs.residues << 8 | byte
    homologs.older_families = homologs.older_families << 8 | homologs.families >> 56
    homologs.families = homologs.families << 8 | family_of(byte)
