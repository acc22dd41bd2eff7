# Where k-mers stood in the window, on either strand. Only the encoder has it.

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.text cimport WORD, backwards, first_places, word_at

cdef enum:
    K = 24
    STRIDE = 16  # only k-mers that start at a multiple of this are indexed
    WAYS = 10
    QUEUE = 8  # k-mers whose buckets are on their way to the cache

cdef struct Bucket:  # one cache line
    uint32_t strides[WAYS]  # the place over STRIDE
    uint16_t tags[WAYS]  # bits of the hash; the lowest says which strand read lower
    uint16_t count
    uint16_t oldest

cdef struct Index:
    Bucket* buckets
    uint64_t bucket_count
    int64_t entries
    uint64_t queued_hashes[QUEUE]
    int64_t queued_places[QUEUE]
    int64_t queued


cdef inline uint64_t hash_at(const uint64_t* text, int64_t place) noexcept nogil:
    cdef uint64_t word = word_at(text, place)
    cdef uint64_t ahead = word & 3 * first_places(K), opposite = ~backwards(word) >> 2 * (WORD - K)
    cdef uint64_t hashed = min(ahead, opposite) * GOLDEN_RATIO
    return (hashed ^ hashed >> 27) * GOLDEN_RATIO >> 1 << 1 | (ahead < opposite)


cdef inline Bucket* bucket_of(const Index* index, uint64_t hashed) noexcept nogil:
    return index.buckets + ((hashed >> 32) * index.bucket_count >> 32)


cdef inline void insert(Index* index, uint64_t hashed, int64_t place) noexcept nogil:
    cdef Bucket* bucket = bucket_of(index, hashed)
    cdef int way = bucket.count
    if way < WAYS:
        bucket.count += 1
    else:
        way = bucket.oldest
        bucket.oldest = way + 1 if way + 1 < WAYS else 0
    bucket.strides[way], bucket.tags[way] = place // STRIDE, <uint16_t>hashed


cdef inline void enqueue(Index* index, const uint64_t* text, int64_t place) noexcept nogil:
    cdef int slot = index.queued % QUEUE
    if index.queued >= QUEUE:
        insert(index, index.queued_hashes[slot], index.queued_places[slot])
    index.queued_hashes[slot], index.queued_places[slot] = hash_at(text, place), place
    prefetch(bucket_of(index, index.queued_hashes[slot]))
    index.queued += 1
    index.entries += 1


cdef inline void flush(Index* index) noexcept nogil:
    cdef int64_t turn
    for turn in range(max(index.queued - QUEUE, 0), index.queued):
        insert(index, index.queued_hashes[turn % QUEUE], index.queued_places[turn % QUEUE])
    index.queued = 0


cdef inline void refill(
    Index* index, const uint64_t* text, const Bucket* buckets, uint64_t bucket_count
) noexcept nogil:
    """Take over the entries of a smaller index."""
    cdef const Bucket* bucket
    cdef uint64_t number
    cdef int way
    index.entries = 0
    for number in range(bucket_count):
        bucket = buckets + min(number + 2, bucket_count - 1)
        for way in range(bucket.count):
            prefetch(text + bucket.strides[way] // (WORD // STRIDE))
        bucket = buckets + number
        for way in range(bucket.count):
            enqueue(index, text, <int64_t>bucket.strides[(bucket.oldest + way) % WAYS] * STRIDE)
    flush(index)


cdef inline void renumber(Index* index, const int64_t* shifts, int64_t page_size) noexcept nogil:
    """After a drop. `shifts` says for each page how far it has moved down, or -1 if it has gone."""
    cdef Bucket old
    cdef Bucket* bucket
    cdef uint64_t number
    cdef int64_t shift
    cdef int turn, way
    index.entries = 0
    for number in range(index.bucket_count):
        bucket = index.buckets + number
        old = bucket[0]
        bucket.count = bucket.oldest = 0
        for turn in range(old.count):
            way = (old.oldest + turn) % WAYS
            shift = shifts[<int64_t>old.strides[way] * STRIDE // page_size]
            if shift >= 0:
                bucket.strides[bucket.count] = old.strides[way] - shift // STRIDE
                bucket.tags[bucket.count] = old.tags[way]
                bucket.count += 1
        index.entries += bucket.count


cdef inline int find(const Index* index, const uint64_t* text, int64_t place, int64_t* found) noexcept nogil:
    """The diagonals, at most STRIDE · WAYS, of the k-mers that start within a stride from `place`."""
    cdef uint64_t hashes[STRIDE]
    cdef const Bucket* bucket
    cdef int64_t source
    cdef int offset, way, difference, count = 0
    for offset in range(STRIDE):
        hashes[offset] = hash_at(text, place + offset)
        prefetch(bucket_of(index, hashes[offset]))
    for offset in range(STRIDE):
        bucket = bucket_of(index, hashes[offset])
        for way in range(bucket.count):
            difference = bucket.tags[way] ^ <uint16_t>hashes[offset]
            source = <int64_t>bucket.strides[way] * STRIDE
            if difference < 2 and source + WORD <= place:
                prefetch(text + (source >> 5))
                found[count] = source + K - 1 + place + offset if difference else source - place - offset
                count += 1
    return count
