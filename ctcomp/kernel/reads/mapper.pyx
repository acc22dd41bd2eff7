"""Chooses the copies of each read, serialises them, and keeps the index up with the graph."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ctcomp.kernel.base_marks cimport BASE_BITS, OTHER_LETTER
from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList
from ctcomp.kernel.long_copies.marks cimport FLIPS
from ctcomp.kernel.long_copies.text cimport first_place
from ctcomp.kernel.number_coding cimport size_of
from ctcomp.kernel.reads.cells cimport (
    CELL, SPOT_BITS, Cells, after_cell, base_at, further, holds, left_in_cell, walk, word_from,
)
from ctcomp.kernel.reads.graph cimport Graph, Piece, Reads, next_read
from ctcomp.kernel.reads.matching cimport (
    LENGTH_TOLL, MOST_MATCHES, Match, Matches, Run, extend, match_by_seeds,
)
from ctcomp.kernel.reads.mate_search cimport PROBE, match_near
from ctcomp.kernel.reads.placements cimport (
    AFTER_NOVEL, AT_DEAD_END, BY_LENGTH, BY_MATE, ENDING, FARTHEST_MATE, LONGEST_READ, REST_IS_NOVEL, TURNED,
    WITH_READ,
)
from ctcomp.kernel.reads.seeds cimport K, Bucket, Kmer, Seeds, bucket_of, insert, refill, sample_kmers
from ctcomp.kernel.reads.strands cimport Read, Strand, misses, take_read

import numpy as np

cdef enum:
    MATE_TOLL = 10
    TURN_TOLL = 2
    BATCH = 1 << 20  # bases between looks at the room left, and at whether to stop
    FEWEST_ENTRIES = 1 << 12
    FULLEST_LOAD = 5  # entries for each bucket
    DENSEST = 4  # k-mers for each that is indexed
    DENSE_CELLS = 1 << 21  # the index gets sparser with each doubling of the graph beyond this
    # Looking near the mate takes time, so for each parity of read it is done now and then unless it pays.
    FULL_HOPE = 1 << 12
    HOPE_MEMORY = 64
    SELDOM = 16

cdef struct Copy:
    int start
    int64_t spot
    int distance
    Run run

cdef struct Plan:
    Copy copies[MOST_MATCHES]
    int count
    int gain


cdef class Mapper:
    cdef readonly Graph graph
    cdef Seeds seeds
    cdef object index_memory
    cdef Read read
    cdef Kmer kmers[LONGEST_READ]
    cdef Matches matches
    cdef Plan plans[2]
    cdef int hope[2]
    cdef int farthest_mate  # of late
    cdef int64_t reads_seen
    cdef Buffer placements, novel

    def __init__(self, reference, int64_t most_cells, progress):
        """Indexes the reference, reporting no progress now and then so that it can be stopped."""
        cdef int64_t piece, start, count = 4 * len(reference)
        self.graph = Graph(reference)
        self.graph.limit = self.graph.origin + most_cells
        self.hope[0] = self.hope[1] = FULL_HOPE
        self.make_room(count)
        for piece in range(0, count, BATCH):
            with nogil:
                start = piece
                while start < min(piece + BATCH, count):
                    self.index_reference(start, min(count - start, <int64_t>LONGEST_READ))
                    start += LONGEST_READ - K + 1
            progress(0)

    @property
    def memory(self):
        return len(self.index_memory) + 8 * self.graph.memory.capacity

    cdef make_room(self, int64_t bases):
        cdef Seeds old = self.seeds
        cdef int64_t sparsity = DENSEST << min(size_of(self.graph.cells.count // DENSE_CELLS), 2)
        cdef int64_t entries = old.entries + bases // sparsity
        if old.buckets and entries <= <int64_t>old.bucket_count * FULLEST_LOAD:
            return
        _kept_until_refilled = self.index_memory
        self.seeds.sparsity = sparsity
        self.seeds.bucket_count = max(entries + old.entries + entries // 8, FEWEST_ENTRIES) // FULLEST_LOAD
        self.index_memory = np.zeros((self.seeds.bucket_count + 1) * sizeof(Bucket), np.uint8)
        cdef size_t address = self.index_memory.ctypes.data
        self.seeds.buckets = <Bucket*>(address + -address % sizeof(Bucket))
        with nogil:
            refill(&self.seeds, &self.graph.cells, &old)

    cdef void index_reference(self, int64_t start, int length) noexcept nogil:
        cdef uint8_t* bases = self.read.strands[0].marked
        cdef int i
        for i in range(length):
            bases[i] = base_at(&self.graph.cells, 2 * (start + i))
        cdef Piece whole = Piece(2 * start, 0, 0, length, True)
        self.index_kmers(bases, 0, length, &whole)

    def place(self, uint8_t[::1] bases, const uint32_t[::1] starts, progress):
        """Add a block of marked bases, and mark them further. Returns its placements and its novel bases."""
        cdef Reads reads = Reads(&starts[0], starts.shape[0], 0, bases.shape[0], 0, 0)
        cdef int64_t stop
        self.placements, self.novel = Buffer(), Buffer()
        while reads.stop < reads.count:
            stop = min(reads.stop + BATCH, reads.count)
            self.make_room(stop - reads.stop)
            self.graph.reserve(
                min(self.graph.cells.count + stop - reads.stop + LONGEST_READ, self.graph.limit)
            )
            with nogil:
                while reads.stop < stop and next_read(&reads):
                    self.place_read(&bases[reads.start], reads.stop - reads.start)
            progress(0)
        return self.placements.array(np.uint8), self.novel.array(np.uint8)

    cdef int place_read(self, uint8_t* bases, int length) except -1 nogil:
        cdef Py_ssize_t serialised = self.placements.size, added = self.novel.size
        cdef const uint8_t* given = self.read.strands[0].marked
        cdef int i, strand
        take_read(&self.read, bases, length)
        strand = self.choose_plan()
        self.serialise(&self.plans[strand], strand)
        cdef NumberList numbers = NumberList(
            self.placements.data + serialised, self.placements.data + self.placements.size
        )
        cdef NumberList novel = NumberList(self.novel.data + added, self.novel.data + self.novel.size)
        self.graph.add_read(&numbers, &novel, bases, length)
        for i in range(length):
            bases[i] = OTHER_LETTER if given[i] == OTHER_LETTER else bases[i]
        self.index_news(length)
        return 0

    cdef int choose_plan(self) noexcept nogil:
        """Returns the strand on which the read is to be serialised."""
        cdef const Cells* cells = &self.graph.cells
        cdef Matches* matches = &self.matches
        cdef int strand, count, length = self.read.length
        self.match_mate()
        if not (matches.count and matches.at[0].stop - matches.at[0].start == length):
            count = sample_kmers(&self.seeds, self.read.strands[0].marked, length, self.kmers)
            match_by_seeds(cells, &self.seeds, &self.read, self.kmers, count, matches)
        strand = matches.count == 1 and matches.at[0].distance >= 0
        self.make_plan(strand)
        if matches.count == 1 and self.plans[strand].count and self.plans[strand].copies[0].start == 0:
            if self.plans[strand].copies[0].run.gain >= matches.at[0].gain:
                return strand
        self.make_plan(1 - strand)
        return self.plans[1].gain - TURN_TOLL > self.plans[0].gain

    cdef void match_mate(self) noexcept nogil:
        cdef int* hope = &self.hope[self.reads_seen & 1]
        self.matches.count = 0
        self.reads_seen += 1
        if self.read.length < PROBE or not holds(&self.graph.cells, self.graph.anchor):
            return
        cdef bint in_full = self.reads_seen // 2 % SELDOM == 0
        cdef int farthest = FARTHEST_MATE if in_full else min(self.farthest_mate + 2 * CELL, FARTHEST_MATE)
        if in_full or hope[0] >= FULL_HOPE // SELDOM:
            self.matches.at[0] = match_near(&self.graph.cells, &self.read, self.graph.anchor, farthest)
            self.matches.count = self.matches.at[0].gain > MATE_TOLL
            hope[0] += (FULL_HOPE * self.matches.count - hope[0]) // HOPE_MEMORY
            if self.matches.count:
                self.farthest_mate = max(
                    self.farthest_mate - 1, self.matches.at[0].distance + self.read.length
                )

    cdef void make_plan(self, int strand) noexcept nogil:
        """A link may lead only one way, so a match is followed again from where its copy would start."""
        cdef const Cells* cells = &self.graph.cells
        cdef Plan* plan = &self.plans[strand]
        cdef const Match* match
        cdef Copy copy
        cdef int i, gain, overlap, done = 0, length = self.read.length
        plan.count = plan.gain = 0
        for i in range(self.matches.count):
            match = &self.matches.at[self.matches.count - 1 - i if strand else i]
            copy.start, copy.spot = length - match.stop if strand else match.start, match.entries[strand]
            copy.distance = match.distance if strand else -1
            overlap = max(done - copy.start, 0)
            copy.start, copy.spot = copy.start + overlap, walk(cells, copy.spot, overlap)
            copy.distance = copy.distance + overlap if 0 <= copy.distance < FARTHEST_MATE - overlap else -1
            copy.run = extend(cells, &self.read.strands[strand], copy.start, length, copy.spot)
            gain = copy.run.gain - LENGTH_TOLL * (copy.start > done)
            gain -= MATE_TOLL if copy.distance >= 0 else size_of(cells.count) + SPOT_BITS + 2
            if gain > 0:
                plan.copies[plan.count] = copy
                plan.count, plan.gain, done = plan.count + 1, plan.gain + gain, copy.run.stop

    cdef int serialise(self, const Plan* plan, int strand) except -1 nogil:
        cdef const uint8_t* bases = self.read.strands[strand].marked
        cdef const Copy* copy
        cdef int i, end, flags, done = 0
        for i in range(plan.count):
            copy = &plan.copies[i]
            end = AT_DEAD_END if copy.run.dead_end else BY_LENGTH
            end = WITH_READ if copy.run.stop == self.read.length else end
            flags = TURNED if strand and not i else 0
            flags |= BY_MATE if copy.distance >= 0 else 0
            flags |= AFTER_NOVEL if copy.start > done else 0
            self.placements.add_number(1 + end * ENDING + flags)
            if flags & AFTER_NOVEL:
                self.placements.add_number(copy.start - done)
                self.add_novel(bases + done, copy.start - done)
            self.placements.add_number(copy.distance if flags & BY_MATE else copy.spot)
            if end == BY_LENGTH:
                self.placements.add_number(copy.run.stop - copy.start - 1)
            self.list_changes(&self.read.strands[strand], copy)
            done = copy.run.stop
        if done < self.read.length:
            self.placements.add_number(REST_IS_NOVEL)
            self.add_novel(bases + done, self.read.length - done)
        return 0

    cdef int add_novel(self, const uint8_t* bases, int count) except -1 nogil:
        cdef uint8_t* novel = <uint8_t*>self.novel.extend(count)
        cdef int i
        for i in range(count):
            novel[i] = bases[i] & BASE_BITS
        return 0

    cdef int list_changes(self, const Strand* strand, const Copy* copy) except -1 nogil:
        cdef const Cells* cells = &self.graph.cells
        cdef int64_t spot = copy.spot
        cdef uint64_t word, missed
        cdef int at, count, start = copy.start, passed_from = start
        while start < copy.run.stop:
            word, count = word_from(cells, spot), min(left_in_cell(cells, spot), copy.run.stop - start)
            missed = misses(strand, start, word, count)
            while missed:
                at, missed = first_place(missed), missed & missed - 1
                self.placements.add_number(
                    (start + at - passed_from) * FLIPS + (strand.marked[start + at] ^ word >> 2 * at & 3)
                )
                passed_from = start + at + 1
            start, spot = start + count, after_cell(cells, spot)
        return self.placements.add_number(0)

    cdef void index_news(self, int length) noexcept nogil:
        """The k-mers of the last read that may have a base which it brought to the graph."""
        cdef const Piece* pieces = self.graph.pieces
        cdef int n, start = length, stop = 0
        for n in range(self.graph.piece_count):
            if pieces[n].is_news:
                start, stop = min(start, pieces[n].start), pieces[n].start + pieces[n].count
        if stop:
            self.index_kmers(self.graph.read, max(start - K + 1, 0), min(stop + K - 1, length), pieces)

    cdef void index_kmers(self, const uint8_t* read, int start, int stop, const Piece* piece) noexcept nogil:
        cdef int64_t spot
        cdef int i, at, count = sample_kmers(&self.seeds, read + start, stop - start, self.kmers)
        for i in range(count):
            prefetch(bucket_of(&self.seeds, self.kmers[i].hashed))
        for i in range(count):
            at = start + self.kmers[i].start + (K - 1) * self.kmers[i].turned
            while at < piece.start:
                piece -= 1
            while at >= piece.start + piece.count:
                piece += 1
            spot = further(piece.spot, at - piece.start) ^ self.kmers[i].turned
            insert(&self.seeds, self.kmers[i].hashed, spot)
