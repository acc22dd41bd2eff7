# Finds the stretches of a read that follow the graph. Gains and costs are in bits, and the encoder's alone.

from libc.stdint cimport int64_t, uint64_t

from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.text cimport first_place
from ctcomp.kernel.reads.cells cimport (
    NOWHERE, Cells, after_cell, further, holds, left_in_cell, walk, word_from,
)
from ctcomp.kernel.reads.seeds cimport K, WAYS, Bucket, Kmer, Seeds, bucket_of, spot_in
from ctcomp.kernel.reads.strands cimport Read, Strand, misses

cdef enum:
    BASE_GAIN = 2
    MISS_LOSS = 5
    LENGTH_TOLL = 10  # for a copy that ends before both its read and the graph do
    GIVE_UP = 40  # below the best gain so far
    MOST_MATCHES = 32
    TRIES = 4  # of seeds that lie in a match, for a read; of others, for each so many bases
    BASES_PER_TRY = 16
    AHEAD = 4  # seeds whose buckets are on their way to the cache

cdef struct Run:  # of a copy, from its first base on
    int stop
    int gain
    int64_t last  # the spot of its last base
    bint dead_end

cdef struct Match:
    int start, stop  # on the read's own strand
    int gain
    int64_t entries[2]  # the spot of its first base, on each strand of the read
    int distance  # of the second of those from the mate, or -1

cdef struct Matches:  # in rising order
    Match at[MOST_MATCHES]
    int count


cdef inline Run extend(
    const Cells* cells, const Strand* strand, int start, int length, int64_t spot
) noexcept nogil:
    cdef Run best = Run(start, 0, NOWHERE, False)
    cdef int count, at, gain = 0
    cdef int64_t last = NOWHERE
    cdef uint64_t missed
    while start < length and spot != NOWHERE and gain > best.gain - GIVE_UP:
        count = min(left_in_cell(cells, spot), length - start)
        missed = misses(strand, start, word_from(cells, spot), count)
        while missed:
            at, missed = first_place(missed), missed & missed - 1
            if gain + BASE_GAIN * at > best.gain:
                best = Run(start + at, gain + BASE_GAIN * at, further(spot, at - 1) if at else last, False)
            gain -= MISS_LOSS + BASE_GAIN
        start, gain, last = start + count, gain + BASE_GAIN * count, further(spot, count - 1)
        spot = after_cell(cells, spot) if start < length else NOWHERE
    if spot == NOWHERE and gain >= best.gain - LENGTH_TOLL:
        return Run(start, gain, last, start < length)
    best.gain -= LENGTH_TOLL
    return best


cdef inline Match around(
    const Cells* cells, const Read* read, int strand, int at, int64_t spot
) noexcept nogil:
    """Both ways from a base of one strand."""
    cdef int length = read.length
    cdef Run ahead = extend(cells, &read.strands[strand], at, length, spot)
    cdef Run behind = extend(cells, &read.strands[1 - strand], length - at, length, walk(cells, spot ^ 1, 1))
    cdef Match match
    match.gain, match.distance = ahead.gain + behind.gain, -1
    match.start = length - (ahead.stop if strand else behind.stop)
    match.stop = behind.stop if strand else ahead.stop
    match.entries[strand] = spot if behind.last == NOWHERE else behind.last ^ 1
    match.entries[1 - strand] = ahead.last ^ 1
    if ahead.last == NOWHERE:
        match.gain = 0
    return match


cdef inline void add_match(Matches* matches, Match match) noexcept nogil:
    """Of two that mostly overlap, the better stays."""
    cdef Match* other
    cdef int i, kept = 0, overlap
    for i in range(matches.count):
        other = &matches.at[i]
        overlap = min(match.stop, other.stop) - max(match.start, other.start)
        if other.gain >= match.gain and match.stop - match.start - overlap < K:
            return
    for i in range(matches.count):
        other = &matches.at[i]
        overlap = min(match.stop, other.stop) - max(match.start, other.start)
        if other.stop - other.start - overlap >= K or other.gain > match.gain:
            matches.at[kept] = other[0]
            kept += 1
    matches.count = min(kept + 1, MOST_MATCHES)
    i = matches.count - 1
    while i and matches.at[i - 1].start > match.start:
        matches.at[i] = matches.at[i - 1]
        i -= 1
    matches.at[i] = match


cdef inline const Match* holder(const Matches* matches, int start) noexcept nogil:
    """Of the k-mer that starts there, if it has one."""
    cdef int i
    for i in range(matches.count):
        if matches.at[i].start <= start and start + K <= matches.at[i].stop:
            return &matches.at[i]
    return NULL


cdef inline bint is_settled(const Match* match) noexcept nogil:
    """Whether it is so good that no other is worth looking for."""
    return match.distance >= 0 or match.gain >= BASE_GAIN * (match.stop - match.start) - LENGTH_TOLL


cdef inline void match_by_seeds(
    const Cells* cells, const Seeds* seeds, const Read* read, const Kmer* kmers, int count, Matches* matches
) noexcept nogil:
    cdef const Bucket* bucket
    cdef const Match* held
    cdef Kmer kmer
    cdef Match match
    cdef int64_t spot
    cdef int i, way, resume = 0, second_tries = TRIES, first_tries = TRIES + read.length // BASES_PER_TRY
    for i in range(min(count, AHEAD)):
        prefetch(bucket_of(seeds, kmers[i].hashed))
    for i in range(count):
        kmer, held = kmers[i], holder(matches, kmers[i].start)
        if held and (kmer.start < resume or not second_tries or is_settled(held)) or not first_tries:
            continue
        prefetch(bucket_of(seeds, kmers[min(i + AHEAD, count - 1)].hashed))
        bucket = bucket_of(seeds, kmer.hashed)
        for way in range(WAYS):
            spot = spot_in(bucket, way, kmer.hashed)
            if not holds(cells, spot):
                continue
            second_tries, first_tries = second_tries - (held != NULL), first_tries - (held == NULL)
            match = around(
                cells, read, kmer.turned, read.length - kmer.start - K if kmer.turned else kmer.start, spot
            )
            if match.gain >= K:
                add_match(matches, match)
                resume = kmer.start + max(K, (match.stop - kmer.start) // 3)
                held = holder(matches, kmer.start)
            if held and (not second_tries or is_settled(held)) or not first_tries:
                break
