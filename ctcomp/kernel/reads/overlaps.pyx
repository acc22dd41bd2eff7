"""Finds the sequence that contains another, and the one that best goes on from each of its ends.

An end is its sequence's number · 2, plus 1 for the right one. Costs and scores are in bases of overlap.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport llabs
from libc.string cimport memcpy

from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.text cimport WORD, count_places, first_places, nonzero_places, word_at
from ctcomp.kernel.reads.planes cimport (
    Diagonal, Span, bases_on, facing, high_bits, is_same, values_on, words_of,
)
from ctcomp.kernel.reads.seeds cimport (
    MOST_SEEDS, Hits, SeedIndex, SeedList, Table, diagonal_of, hash_of, hits_of, list_seeds, next_hit,
    slot_of,
)

import numpy as np

cdef enum:
    NONE = -1
    # A mismatch costs the first; the second too if both bases are trusted; all three if both are confirmed.
    DOUBTFUL_COST = 3
    TRUSTED_COST = 10
    CONFIRMED_COST = 10
    BASES_PER_COST = 3  # in an overlap
    END_REACH = 128  # bases from an end in which its seeds lie
    PLANNED_SEEDS = 6  # for an end
    RARE_SEEDS = 2  # are enough
    SEED_SPACING = 12
    MOST_CANDIDATES = 40  # for a sequence
    FEWEST_IN_A_CROWD = 8
    BATCH = 32  # searches go through each stage together, so that their cache misses overlap

cdef struct Text:
    const uint64_t* bases
    const uint64_t* trust
    const Span* spans

cdef struct Link:
    int32_t partner, overlap, score

cdef struct Seed:
    int64_t at
    uint64_t hashed

cdef struct Plan:  # for one end
    Seed seeds[PLANNED_SEEDS]
    int count

cdef struct Candidate:
    Diagonal diagonal
    int64_t word  # of the targets, that the seed starts in

cdef struct Search:
    Span span
    int64_t number  # among the targets; NONE if it is not one of them
    int64_t allowed  # the cost at which it counts as contained
    int32_t container  # its number · 2, plus 1 for the other strand
    Link links[2]
    Plan plans[2]
    Candidate candidates[MOST_CANDIDATES]
    int count


cdef Text text_of(sequences):
    cdef const int64_t[:, ::1] spans = sequences.spans
    return Text(words_of(sequences.bases), words_of(sequences.trust), <const Span*>&spans[0, 0])


cdef inline bint is_trusted(const Text* text, int64_t seed, int k) noexcept nogil:
    return not ~nonzero_places(word_at(text.trust, seed >> 1)) & first_places(k)


cdef inline void start(
    Search* search, Span span, int64_t number, int64_t allowed, int least_score
) noexcept nogil:
    search.span, search.number, search.allowed = span, number, allowed
    search.container, search.count = NONE, 0
    search.links[0] = search.links[1] = Link(NONE, 0, least_score - 1)


cdef class Targets:
    """Sequences that each start on a word, with the index of their seeds."""

    cdef object sequences
    cdef SeedIndex index
    cdef const Table* table
    cdef Text text
    cdef const uint32_t[::1] owners  # of each word

    def __init__(self, sequences, SeedIndex index, owners):
        self.sequences, self.index, self.owners = sequences, index, owners
        self.text, self.table = text_of(sequences), &index.table

    def containers(self, others, const int64_t[::1] allowed):
        """For each of some other sequences."""
        found = np.empty(allowed.shape[0], np.int32)
        cdef int32_t[::1] out = found
        cdef Text own = text_of(others)
        cdef Search searches[BATCH]
        cdef int64_t first = 0, n, count
        with nogil:
            while first < out.shape[0]:
                count = min(out.shape[0] - first, <int64_t>BATCH)
                for n in range(count):
                    start(&searches[n], own.spans[first + n], NONE, allowed[first + n], 0)
                self.search(&own, searches, count, 1)
                for n in range(count):
                    out[first + n] = searches[n].container
                first += count
        return found

    def link(
        self, const int64_t[::1] allowed, int least_score, int32_t[::1] containers, int32_t[:, ::1] links,
        task,
    ):
        """Fills in a task's containers, and a row of partner, overlap and score for each end."""
        cdef int64_t first = task[0], stop = task[1], n, count
        cdef Search searches[BATCH]
        with nogil:
            while first < stop:
                count = min(stop - first, <int64_t>BATCH)
                for n in range(count):
                    start(
                        &searches[n], self.text.spans[first + n], first + n, allowed[first + n], least_score
                    )
                self.search(&self.text, searches, count, 2)
                for n in range(count):
                    containers[first + n] = searches[n].container
                    memcpy(&links[2 * (first + n), 0], searches[n].links, 2 * sizeof(Link))
                first += count

    def lend(self, const uint8_t[::1] borrows, int32_t[:, ::1] loans, task):
        """For each that borrows: the first sequence that shares a seed, and about how many bases."""
        cdef int64_t number, stop = task[1], first = task[0]
        with nogil:
            for number in range(first, stop):
                if borrows[number]:
                    self.find_lender(number, &loans[number, 0])

    cdef void find_lender(self, int64_t number, int32_t* loan) noexcept nogil:
        cdef SeedList seeds
        cdef Hits hits
        cdef uint64_t hashes[MOST_SEEDS]
        cdef int64_t hit, stop, counted = 0
        cdef int at, k = self.table.sampling.k
        list_seeds(self.text.bases, self.table.sampling, self.text.spans[number], &seeds)
        seeds.count = min(seeds.count, <int>MOST_SEEDS)
        for at in range(seeds.count):
            hashes[at] = hash_of(self.text.bases, self.table.sampling, seeds.at[at])
            prefetch(slot_of(self.table, hashes[at]))
        for at in range(seeds.count):
            prefetch(self.table.entries + slot_of(self.table, hashes[at])[0])
        loan[0], loan[1] = number, 0
        for at in range(seeds.count):
            hits = hits_of(self.table, hashes[at])
            hit, stop = next_hit(&hits), (seeds.at[at] >> 1) + k
            if 0 <= hit < 2 * self.text.spans[number].start:
                loan[0] = min(loan[0], <int32_t>self.owners[hit // (2 * WORD)])
                loan[1], counted = loan[1] + min(stop - counted, <int64_t>k), stop

    cdef void search(self, const Text* own, Search* searches, int count, int ends) noexcept nogil:
        cdef Search* search
        cdef int n, end, i
        for n in range(count):
            for end in range(ends):
                self.plan(own, searches[n].span, end, &searches[n].plans[end])
        for n in range(count):
            for end in range(ends):
                for i in range(min(searches[n].plans[end].count, <int>RARE_SEEDS)):
                    prefetch(
                        self.table.entries + slot_of(self.table, searches[n].plans[end].seeds[i].hashed)[0]
                    )
        for n in range(count):
            for end in range(ends):
                self.gather(&searches[n], &searches[n].plans[end], MOST_CANDIDATES * (end + 1) // 2)
        for n in range(count):
            for i in range(searches[n].count):
                prefetch(self.text.spans + self.owners[searches[n].candidates[i].word])
        for n in range(count):
            search = &searches[n]
            for i in range(search.count):
                if search.container == NONE:
                    self.compare(own, search, &search.candidates[i])

    cdef void plan(self, const Text* own, Span span, bint right, Plan* plan) noexcept nogil:
        """The seeds nearest that end; and if too few of them are trusted, any."""
        cdef SeedList seeds
        cdef int64_t seed, last = -SEED_SPACING
        cdef int turn, at, count = 0
        if right:
            span.start = max(span.start, span.stop - END_REACH)
        span.stop = min(span.stop, span.start + END_REACH)
        list_seeds(own.bases, self.table.sampling, span, &seeds)
        for turn in range(2):
            for at in range(seeds.count if count < RARE_SEEDS else 0):
                seed = seeds.at[seeds.count - 1 - at if right else at]
                if (
                    llabs((seed >> 1) - last) >= SEED_SPACING
                    and is_trusted(own, seed, self.table.sampling.k) != turn
                ):
                    plan.seeds[count] = Seed(seed, hash_of(own.bases, self.table.sampling, seed))
                    if count < RARE_SEEDS:
                        prefetch(slot_of(self.table, plan.seeds[count].hashed))
                    last, count = seed >> 1, count + 1
                    if count == PLANNED_SEEDS:
                        break
        plan.count = count

    cdef void gather(self, Search* search, const Plan* plan, int most) noexcept nogil:
        """Crowded seeds are passed over, unless all are."""
        cdef Hits hits
        cdef int i, used = 0
        for i in range(plan.count):
            hits = hits_of(self.table, plan.seeds[i].hashed)
            if not hits.is_crowded:
                self.add_candidates(search, plan.seeds[i].at, hits, most)
                used += 1
                if used == RARE_SEEDS:
                    return
        if plan.count and not used:
            hits = hits_of(self.table, plan.seeds[0].hashed)
            self.add_candidates(search, plan.seeds[0].at, hits, min(search.count + FEWEST_IN_A_CROWD, most))

    cdef inline void add_candidates(self, Search* search, int64_t seed, Hits hits, int most) noexcept nogil:
        cdef Candidate candidate
        cdef int64_t hit = next_hit(&hits)
        cdef int i, known = search.count
        cdef bint is_known
        while hit >= 0 and search.count < most:
            candidate = Candidate(diagonal_of(self.table.sampling, seed, hit), hit // (2 * WORD))
            is_known = hit == seed and search.number != NONE
            for i in range(known):
                is_known |= is_same(search.candidates[i].diagonal, candidate.diagonal)
            if not is_known:
                prefetch(&self.owners[candidate.word])
                prefetch(self.text.bases + candidate.word - 2)
                prefetch(self.text.bases + candidate.word + 3)
                prefetch(self.text.trust + candidate.word)
                search.candidates[search.count] = candidate
                search.count += 1
            hit = next_hit(&hits)

    cdef void compare(self, const Text* text, Search* search, const Candidate* candidate) noexcept nogil:
        cdef Diagonal diagonal = candidate.diagonal
        cdef int32_t target = self.owners[candidate.word]
        cdef Span own = search.span, other = facing(diagonal, self.text.spans[target])
        cdef Span shared = Span(max(own.start, other.start), min(own.stop, other.stop))
        cdef int64_t overlap = shared.stop - shared.start, most, score
        cdef bint turned = diagonal.step < 0, right = other.stop > own.stop
        if target == search.number:
            return
        if overlap == own.stop - own.start:
            # Of two that are as long, the first stays.
            if other.stop - other.start > overlap or not 0 <= search.number < target:
                if self.cost(text, shared, diagonal, search.allowed) <= search.allowed:
                    search.container = 2 * target + turned
        elif overlap < other.stop - other.start and search.number != NONE:
            most = min(overlap // BASES_PER_COST, overlap - search.links[right].score)
            score = overlap - self.cost(text, shared, diagonal, most)
            if score >= overlap - most:
                offer(&search.links[right], Link(2 * target + (right == turned), overlap, score))

    cdef int64_t cost(self, const Text* own, Span span, Diagonal diagonal, int64_t most) noexcept nogil:
        """Or some number above `most`."""
        cdef int64_t cost = 0, place = span.start
        cdef uint64_t missed, ours, theirs
        while place < span.stop and cost <= most:
            missed = word_at(own.bases, place) ^ bases_on(self.text.bases, diagonal, place)
            missed = nonzero_places(missed) & first_places(span.stop - place)
            if missed:
                ours, theirs = word_at(own.trust, place), values_on(self.text.trust, diagonal, place)
                cost += DOUBTFUL_COST * count_places(missed)
                cost += TRUSTED_COST * count_places(missed & nonzero_places(ours) & nonzero_places(theirs))
                cost += CONFIRMED_COST * count_places(missed & high_bits(ours & theirs))
            place += WORD
        return cost


cdef inline void offer(Link* best, Link link) noexcept nogil:
    if link.score > best.score or link.score == best.score and link.partner < best.partner:
        best[0] = link


def chains(const int64_t[:, ::1] spans, const int32_t[::1] containers, int32_t[:, ::1] found):
    """Joins the ends that are each other's best. Changes the links.

    Returns a row for each sequence that is not contained: the end by which its chain enters it, and its place
    in that chain. And returns the row at which each chain starts.
    """
    cdef int64_t count = spans.shape[0], end, partner, place, done = 0, made = 0
    cdef Link* links = <Link*>&found[0, 0]
    cdef int64_t[:, ::1] rows = np.empty((count, 2), np.int64)
    cdef int64_t[::1] starts = np.empty(count, np.int64)
    cdef unsigned char[::1] is_placed = (np.asarray(containers) != NONE).view(np.uint8)
    cdef int64_t first
    cdef int in_rings
    with nogil:
        for end in range(2 * count):  # one of two may have missed the other
            if links[end].partner != NONE and not is_placed[end >> 1]:
                offer(&links[links[end].partner], Link(end, links[end].overlap, links[end].score))
        for end in range(2 * count):
            partner = links[end].partner
            if partner != NONE and (
                is_placed[end >> 1] or is_placed[partner >> 1] or links[partner].partner != end
                or links[partner].overlap != links[end].overlap
            ):
                links[end].partner = NONE
        for in_rings in range(2):
            for first in range(2 * count):
                if is_placed[first >> 1] or links[first].partner != NONE and not in_rings:
                    continue
                starts[made], made, end, place = done, made + 1, first, 0
                while end != NONE and not is_placed[end >> 1]:
                    is_placed[end >> 1], rows[done, 0], rows[done, 1], done = True, end, place, done + 1
                    place += spans[end >> 1, 1] - spans[end >> 1, 0] - links[end ^ 1].overlap
                    end = links[end ^ 1].partner
    return np.asarray(rows[:done]), np.asarray(starts[:made])
