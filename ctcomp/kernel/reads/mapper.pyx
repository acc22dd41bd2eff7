"""Finds the stretches of reads that match the contigs. Costs are in bits, and the encoder's alone."""

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport llabs

from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.text cimport (
    ALL_PLACES, WORD, first_place, first_places, nonzero_places, value_at, word_at,
)
from ctcomp.kernel.reads.planes cimport (
    Diagonal, Match, Span, bases_on, facing, high_bits, is_same, place_on, through, words_of,
)
from ctcomp.kernel.reads.seeds cimport (
    LEAD, Coming, Hits, SeedIndex, SeedList, Table, diagonal_of, expect, expected_hits, hash_of, hits_of,
    list_seeds, next_hit, nothing_coming,
)

import numpy as np

cdef enum:
    BASE_GAIN = 2
    CLIP_COST = 10  # for a match that ends within what is left of its read
    NEAR_COST = 11  # for a pointer from the mate, or from the match beside it
    LONGEST_STRETCH = 1024  # a longer read is taken in several
    SHORTEST_REST = 9
    SEEDS_PER_STRETCH = 5
    SEED_SPACING = 8
    REMEMBERED = 16  # diagonals
    PROBE = 10  # bases, which are searched for without the index
    FARTHEST_MATE = 1024
    LONGEST_INDEL = 32
    # Looking near the mate takes time, so for each parity of read it is done now and then unless it pays.
    FULL_HOPE = 1 << 12
    HOPE_MEMORY = 64
    SELDOM = 16
    BATCH = 1 << 15  # reads between reports

cdef int[4] MISMATCH_COSTS = [3, 7, 11, 13]  # by grade

cdef struct Candidate:
    Match match
    int gain  # before its pointer is paid for; 0 for no match
    int pointer

cdef struct Search:
    Span span
    Candidate best
    const Candidate* beside  # from which a pointer is cheap, or NULL
    Diagonal tried[REMEMBERED]
    int tries


cdef inline int net_gain(const Candidate* candidate) noexcept nogil:
    return candidate.gain - candidate.pointer


cdef inline bint are_near(const Match* one, const Match* other) noexcept nogil:
    cdef int64_t apart = place_on(one.diagonal, one.start) - place_on(other.diagonal, other.start)
    return llabs(apart) < FARTHEST_MATE


cdef class Mapper:
    """For one block of reads."""

    cdef object held  # what the pointers lie in
    cdef const Table* table
    cdef const uint64_t* contigs
    cdef const uint64_t* bases
    cdef const uint64_t* grades
    cdef int64_t size
    cdef int far_cost
    cdef int hope[2]
    cdef Buffer matches

    def __init__(self, SeedIndex index, size, bases, grades):
        self.held, self.table, self.size = (index, bases, grades), &index.table, size
        self.contigs, self.bases, self.grades = words_of(index.plane), words_of(bases), words_of(grades)
        self.far_cost = max(size.bit_length() + 1, NEAR_COST + 1)
        self.hope[0] = self.hope[1] = FULL_HOPE

    def match(self, const int64_t[::1] edges, progress):
        """Rows of start, stop, origin and step, in the order of the reads. Progress is in reads."""
        cdef Coming coming = nothing_coming()
        cdef Search searches[2]
        cdef Search* own = NULL
        cdef Search* before
        cdef int64_t read, ahead, count = edges.shape[0] - 1
        self.matches = Buffer()
        self.start(&searches[1], Span(0, 0), NULL)
        with nogil:
            for read in range(count):
                ahead = min(read + 3 * LEAD, count - 1)
                self.look_ahead(&coming, read + 3 * LEAD, Span(edges[ahead], edges[ahead + 1]))
                own, before = &searches[read & 1], &searches[1 - (read & 1)]
                self.match_read(own, Span(edges[read], edges[read + 1]), before, read)
                if read:  # it was held back, as its mate might have moved it
                    self.add_read(before, edges[read])
                if (read + 1) % BATCH == 0:
                    with gil:
                        progress(BATCH)
            if count:
                self.add_read(own, edges[count])
        progress(count % BATCH)
        return self.matches.array(np.int64).reshape(-1, 4)

    cdef void look_ahead(self, Coming* coming, int64_t read, Span span) noexcept nogil:
        cdef SeedList seeds
        cdef uint64_t hashed = 0
        span.stop = min(span.stop, span.start + self.table.sampling.k + WORD - 1)
        list_seeds(self.bases, self.table.sampling, span, &seeds)
        if seeds.count:
            hashed = hash_of(self.bases, self.table.sampling, seeds.at[0])
        expect(coming, self.table, read, hashed)
        cdef Hits hits = expected_hits(coming, self.table, read)
        cdef int64_t hit = next_hit(&hits)
        if hit >= 0:
            prefetch(self.contigs + hit // (2 * WORD) - 3)
            prefetch(self.contigs + hit // (2 * WORD) + 4)

    cdef inline void start(self, Search* search, Span span, const Candidate* beside) noexcept nogil:
        search.span, search.tries, search.best.gain, search.best.pointer = span, 0, 0, 0
        search.beside = beside if beside and beside.gain else NULL

    cdef void match_read(self, Search* own, Span span, Search* before, int64_t read) noexcept nogil:
        """Finds its best match, and perhaps a better one for its mate."""
        cdef int* hope = &self.hope[read & 1]
        cdef bint has_mate = hope[0] >= FULL_HOPE // SELDOM or read // 2 % SELDOM == 0
        span.stop = min(span.stop, span.start + LONGEST_STRETCH)
        self.start(own, span, &before.best if has_mate else NULL)
        self.by_seeds(own)
        if not has_mate or not (own.best.gain or before.best.gain):
            return
        if own.beside and own.best.pointer != NEAR_COST:
            self.near_mate(own)
        if own.best.gain and own.best.pointer != NEAR_COST:
            before.beside, before.tries = &own.best, 0
            self.near_mate(before)
        cdef bint found = own.best.gain and before.best.gain and are_near(&own.best.match, &before.best.match)
        hope[0] += (FULL_HOPE * found - hope[0]) // HOPE_MEMORY

    cdef int add_read(self, const Search* search, int64_t stop) except -1 nogil:
        cdef int64_t start = search.span.stop
        self.add_around(search.span, &search.best)
        while start < stop:
            self.add_rest(Span(start, min(start + LONGEST_STRETCH, stop)), NULL)
            start += LONGEST_STRETCH
        return 0

    cdef int add_around(self, Span span, const Candidate* found) except -1 nogil:
        if not found.gain:
            return 0
        self.add_rest(Span(span.start, found.match.start), found)
        (<Match*>self.matches.extend(sizeof(Match)))[0] = found.match
        return self.add_rest(Span(found.match.stop, span.stop), found)

    cdef int add_rest(self, Span span, const Candidate* beside) except -1 nogil:
        """What lies past an insertion, a deletion, a splice or a contig's end."""
        cdef Search search
        if span.stop - span.start < SHORTEST_REST:
            return 0
        self.start(&search, span, beside)
        if beside:
            self.shifted(&search)
        self.by_seeds(&search)
        return self.add_around(span, &search.best)

    cdef inline bint is_settled(self, const Search* search, int tries) noexcept nogil:
        """The longer it has been searched, the more may be amiss with its best match."""
        cdef int loss = BASE_GAIN * (search.span.stop - search.span.start) - search.best.gain
        return (
            search.best.gain and loss <= MISMATCH_COSTS[3] * tries + (search.best.pointer == NEAR_COST) * 30
        )

    cdef void by_seeds(self, Search* search) noexcept nogil:
        """First by those that are well read and rare, and then by any."""
        cdef SeedList seeds
        cdef Hits hits
        cdef int64_t seed, hit, last = -SEED_SPACING
        cdef int turn, at, tries = 0, k = self.table.sampling.k
        cdef bint is_good
        if self.is_settled(search, 0):
            return
        list_seeds(self.bases, self.table.sampling, search.span, &seeds)
        for turn in range(2):
            for at in range(seeds.count):
                seed = seeds.at[at]
                is_good = not ~high_bits(word_at(self.grades, seed >> 1)) & first_places(k)
                if not (is_good or turn) or llabs((seed >> 1) - last) < SEED_SPACING * (1 + (tries > 1)):
                    continue
                hits = hits_of(self.table, hash_of(self.bases, self.table.sampling, seed))
                if (is_good and not hits.is_crowded) == turn:
                    continue
                last, hit = seed >> 1, next_hit(&hits)
                tries += hit >= 0
                while hit >= 0:
                    self.consider(search, diagonal_of(self.table.sampling, seed, hit))
                    hit = next_hit(&hits)
                if tries >= SEEDS_PER_STRETCH or self.is_settled(search, tries):
                    return

    cdef void near_mate(self, Search* search) noexcept nogil:
        """On the other strand, from the mate's start on."""
        cdef const Match* mate = &search.beside.match
        cdef int64_t start = place_on(mate.diagonal, mate.start), step = mate.diagonal.step
        cdef int64_t length = search.span.stop - search.span.start
        cdef Span window = Span(start - FARTHEST_MATE * (step < 0), start + FARTHEST_MATE * (step > 0))
        cdef int third
        for third in range(3 if length >= PROBE else 0):
            self.scan(search, search.span.start + (length - PROBE) * third // 2, window, -step)
            if search.best.pointer == NEAR_COST and self.is_settled(search, 1):
                return

    cdef void shifted(self, Search* search) noexcept nogil:
        """Near the diagonal of the match beside it."""
        cdef Diagonal diagonal = search.beside.match.diagonal
        cdef int64_t place, target, length = search.span.stop - search.span.start
        cdef int third
        for third in range(3 if length >= PROBE else 0):
            place = search.span.start + (length - PROBE) * third // 2
            target = place_on(diagonal, place)
            self.scan(search, place, Span(target - LONGEST_INDEL, target + LONGEST_INDEL), diagonal.step)

    cdef void scan(self, Search* search, int64_t place, Span window, int64_t step) noexcept nogil:
        """For the probe at that place of the read, with its first base in the window."""
        cdef uint64_t probe = word_at(self.bases, place) ^ -<uint64_t>(step < 0), found
        cdef int64_t at = max(window.start, <int64_t>PROBE), stop = min(window.stop, self.size - PROBE)
        cdef int base, left = REMEMBERED
        while at < stop and left:
            found = first_places(stop - at)
            for base in range(PROBE):
                found &= ~nonzero_places(
                    word_at(self.contigs, at + step * base) ^ (probe >> 2 * base & 3) * ALL_PLACES
                )
                if base == PROBE // 2 and not found:
                    break
            while found and left:
                self.consider(search, through(place, at + first_place(found), step))
                found, left = found & found - 1, left - 1
            at += WORD

    cdef void consider(self, Search* search, Diagonal diagonal) noexcept nogil:
        cdef int tried
        for tried in range(min(search.tries, <int>REMEMBERED)):
            if is_same(search.tried[tried], diagonal):
                return
        search.tried[search.tries % REMEMBERED] = diagonal
        search.tries += 1
        cdef int to_beat = net_gain(&search.best) + (NEAR_COST if search.beside else self.far_cost)
        cdef Candidate found = self.best_stretch(search.span, diagonal, to_beat)
        found.pointer = self.far_cost
        if search.beside and are_near(&found.match, &search.beside.match):
            found.pointer = NEAR_COST
        if net_gain(&found) > net_gain(&search.best):
            search.best = found

    cdef Candidate best_stretch(self, Span whole, Diagonal diagonal, int to_beat) noexcept nogil:
        """The run with the largest sum of gains, which can start only after a mismatch and end before one.

        It gives up once none can have more than `to_beat`.
        """
        cdef Span span = facing(diagonal, Span(0, self.size))
        span = Span(max(span.start, whole.start), min(span.stop, whole.stop))
        cdef Candidate best = Candidate(Match(span.start, span.start, diagonal), 0, 0)
        cdef int64_t place = span.start, start = span.start, counted = span.start, at
        cdef int gain = -CLIP_COST * (span.start > whole.start)
        cdef uint64_t missed
        while place < span.stop:
            missed = word_at(self.bases, place) ^ bases_on(self.contigs, diagonal, place)
            missed = nonzero_places(missed) & first_places(span.stop - place)
            while missed:
                at, missed = place + first_place(missed), missed & missed - 1
                gain, counted = gain + BASE_GAIN * (at - counted), at + 1
                if gain - CLIP_COST > best.gain:
                    best.match.start, best.match.stop, best.gain = start, at, gain - CLIP_COST
                gain -= MISMATCH_COSTS[value_at(self.grades, at)]
                if gain < -CLIP_COST:
                    start, gain = at + 1, -CLIP_COST
                if gain + BASE_GAIN * (span.stop - counted) <= to_beat:
                    return best
            place += WORD
        gain += BASE_GAIN * (span.stop - counted) - CLIP_COST * (span.stop < whole.stop)
        if gain > best.gain:
            best.match.start, best.match.stop, best.gain = start, span.stop, gain
        return best
