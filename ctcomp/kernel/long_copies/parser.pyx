"""Adds blocks to the window, and finds the long copies in them."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memmove, memset

from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.long_copies.boundaries cimport settle_ends, share_overlap
from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.differences cimport Differences, list_differences
from ctcomp.kernel.long_copies.index cimport STRIDE, Bucket, Index, enqueue, flush, refill, renumber
from ctcomp.kernel.long_copies.marks cimport Marks, mark_novel_edges
from ctcomp.kernel.long_copies.search cimport COPIED_SPARSITY, Search, add_likeness, find_lanes, index_up_to
from ctcomp.kernel.long_copies.text cimport (
    NO_COPY, WORD, Copy, first_places, nonzero_places, source_of, word_at,
)
from ctcomp.kernel.long_copies.thinning cimport KEPT, Losses, thin
from ctcomp.kernel.long_copies.viterbi cimport (
    NEVER, NO_CHANGE, Best, Change, Costs, Lane, Viterbi, add_change, advance,
)
from ctcomp.kernel.long_copies.window cimport PAGE, Window

import numpy as np

cdef enum:
    LONGEST_STRETCH = 1 << 20  # that is parsed at once
    SHORTEST_STRETCH = 512  # shorter records are parsed together, so that one copy can cover many
    SHORT_RECORD = 4096
    MOST_EDGES = 2  # that are passed for a stretch within one record: its start, and the next one's
    SHORTEST_COPY = 12
    FIRST_LOAD = 7  # entries for each bucket, when the index is made
    FULLEST_LOAD = 9
    STALE_SHARE = 16
    FEWEST_BUCKETS = 1 << 10
    FIRST_CREDIT = 1 << 16
    NEAR_IDENTICAL = 512  # letters for each novel letter, or byte of changes
    NEAR_RUN = 8 << 20  # letters; longer than a bacterium, so that one twin among strains does not count


cdef int sixteenths(double bits) noexcept:
    return <int>(16 * bits + 0.5)


cdef class Parser:
    cdef Window window
    cdef Search search
    cdef object index_memory
    cdef Viterbi viterbi
    cdef Costs usual_costs, near_costs
    cdef int64_t nearness  # recent letters, less NEAR_IDENTICAL for each difference
    cdef Differences differences
    cdef Buffer change_points, path, choices, copies, changes, site_changes, edges, likenesses
    cdef int64_t settled  # the end of the last copy
    cdef bint has_holes, has_gaps
    cdef int64_t stale  # entries of the index whose text has gone
    cdef double site_share
    cdef double last_covered  # the share of the last block that copies cover
    cdef Losses losses
    cdef int short_worth, small_worth, early_worth, late_worth, tandem_worth
    cdef int64_t novel_letters, small_letters, early_letters

    def __init__(self, Window window, costs, novel_pages, progress):
        """Indexes what the window holds, reporting no progress now and then so that it can be stopped."""
        cdef int64_t stride, piece, strides = window.size // STRIDE
        cdef const uint8_t[::1] is_novel = novel_pages.view(np.uint8)
        self.viterbi.costs = self.usual_costs = self.near_costs = Costs(
            sixteenths(costs.novel), sixteenths(costs.miss), sixteenths(costs.shift), sixteenths(costs.jump),
            sixteenths(costs.enter), sixteenths(costs.resume), sixteenths(costs.leave),
            sixteenths(costs.slack), costs.effort, costs.tries,
        )
        self.near_costs.miss, self.near_costs.tries = sixteenths(costs.near_miss), costs.near_tries
        self.losses.miss, self.losses.copy = sixteenths(costs.miss), sixteenths(costs.copy_loss)
        self.losses.switch, self.losses.hole = sixteenths(costs.switch_loss), sixteenths(costs.hole_loss)
        self.early_worth, self.late_worth = sixteenths(costs.early_worth), sixteenths(costs.worth)
        self.small_worth, self.tandem_worth = sixteenths(costs.small_worth), sixteenths(costs.tandem_worth)
        self.small_letters, self.early_letters = costs.small_letters, costs.early_letters
        self.short_worth, self.site_share = sixteenths(costs.short_worth), costs.site_share
        self.search.glance = costs.glance
        self.window, self.change_points, self.path, self.choices = window, Buffer(), Buffer(), Buffer()
        self.make_index(np.count_nonzero(novel_pages) * (PAGE // STRIDE) // FIRST_LOAD)
        window.reserve(0, False, False)
        for piece in range(0, strides, LONGEST_STRETCH):
            self.make_room(self.search.index.entries)
            with nogil:
                for stride in range(piece, min(piece + LONGEST_STRETCH, strides)):
                    if is_novel[stride * STRIDE // PAGE] or self.is_telling(stride * STRIDE):
                        enqueue(&self.search.index, window.text.words, stride * STRIDE)
                flush(&self.search.index)
            progress(0)

    cdef inline bint is_telling(self, int64_t place) noexcept nogil:
        """In text that was copied: as the parse would have chosen, had the sites been its misses."""
        cdef const uint64_t* sites = self.window.sites.words
        if sites and nonzero_places(word_at(sites, place - self.window.origin)) & first_places(STRIDE):
            return True
        return hashed(place // WORD, 0) % COPIED_SPARSITY == 0

    def resume(self, int64_t novel_letters, double last_covered):
        """What the blocks that are in the window already would have left it with. Nearness starts anew."""
        self.novel_letters, self.last_covered = novel_letters, last_covered

    @property
    def memory(self):
        return len(self.index_memory)

    cdef make_index(self, int64_t bucket_count):
        self.search.index.bucket_count = max(bucket_count, FEWEST_BUCKETS)
        self.index_memory = np.zeros((self.search.index.bucket_count + 1) * sizeof(Bucket), np.uint8)
        cdef size_t address = self.index_memory.ctypes.data
        self.search.index.buckets = <Bucket*>(address + -address % sizeof(Bucket))

    cdef make_room(self, int64_t entries):
        cdef Index old = self.search.index
        if entries <= <int64_t>old.bucket_count * FULLEST_LOAD:
            return
        _kept_until_refilled = self.index_memory
        self.make_index(max(2 * <int64_t>old.bucket_count, entries // FIRST_LOAD))
        with nogil:
            refill(&self.search.index, self.window.text.words, old.buckets, old.bucket_count)

    def drop(self, stretches):
        """As the window's, and from the index too."""
        cdef int64_t gone = 0
        cdef int64_t[::1] shifts
        if not stretches:
            return
        # Sources are checked against the text, so entries that point past its end only waste room. A pass
        # over the index of a large reference is not worth it for a few.
        self.stale += sum([stop - start for start, stop in stretches]) // STRIDE
        if len(stretches) == 1 and stretches[0][1] == self.window.size:
            if self.stale * STALE_SHARE < self.search.index.entries:
                return self.window.drop(stretches)
        self.stale = 0
        shifts = table = np.zeros(self.window.text.capacity * WORD // PAGE + 1, np.int64)
        for (start, stop), (following, _) in zip(stretches, [*stretches[1:], (len(table) * PAGE, 0)]):
            gone += stop - start
            table[start // PAGE:following // PAGE] = gone
            table[start // PAGE:stop // PAGE] = -1
        table[self.window.size // PAGE:] = -1
        with nogil:
            renumber(&self.search.index, &shifts[0], PAGE)
        self.window.drop(stretches)

    def parse(self, uint8_t[::1] letters, const uint32_t[::1] starts, novel_pages, bint has_gaps, progress):
        """Add a block. Its novel letters are moved to the front, and progress is in letters copied.

        Returns the copies, the three lists of differences, and for letters that are like some in one of the
        `novel_pages`, rows of the letter's number and that page. The model keeps step badly with the rows
        of an alignment, so if the letters have gaps, every copy that is found is kept.
        """
        cdef int64_t count = letters.shape[0], record = 0, start = 0, first_record, stop, copied
        cdef int64_t block_start = self.window.size, listed_before
        cdef Best[::1] best = np.empty(
            min(count, LONGEST_STRETCH) // WORD + 2, [("", "i8,i4,i4"), ("", "i8,i4,i4")]
        )
        cdef uint64_t[::1] holes = np.zeros(count // WORD + 4, np.uint64)
        cdef const uint8_t[::1] page_flags = novel_pages.view(np.uint8)
        self.viterbi.best, self.search.novel_pages = &best[0], &page_flags[0]
        self.has_gaps = has_gaps
        self.begin_block(letters, &holes[0])
        while start < count:
            first_record = record
            stop = stretch_end(starts, &record, start, count)
            self.weigh_time(stop - start, record - first_record <= MOST_EDGES)
            self.make_room(self.search.index.entries + (stop - start) // STRIDE)
            with nogil:
                self.find_pattern(block_start + start, block_start + stop)
            if self.path.size and not self.window.sites.words:
                self.window.reserve(0, True, False)
                self.differences.marks.sites = self.window.sites.words
            listed_before = self.listed_changes()
            with nogil:
                copied = self.keep_copies()
            self.choose_costs(stop - start, stop - start - copied + self.listed_changes() - listed_before)
            progress(copied)
            self.last_covered += copied / <double>count
            start = stop
        self.move_novel_to_front(letters)
        self.window.skip(0)
        lists = [(<Buffer>listed).array(np.uint8) for listed in (self.changes, self.site_changes, self.edges)]
        copies, likenesses = self.copies.array(np.int64), self.likenesses.array(np.uint32)
        self.copies = self.changes = self.site_changes = self.edges = self.likenesses = None
        return copies.reshape(-1, 3), lists, likenesses.reshape(-1, 2)

    cdef begin_block(self, const uint8_t[::1] letters, uint64_t* holes):
        cdef Window window = self.window
        cdef int64_t start = window.size
        window.reserve(letters.shape[0], False, False)
        window.size += letters.shape[0]
        with nogil:
            self.has_holes = window.pack(&letters[0], start, window.size, holes, start)
        window.reserve(0, False, self.has_holes)
        self.copies, self.likenesses = Buffer(), Buffer()
        self.changes, self.site_changes, self.edges = Buffer(), Buffer(), Buffer()
        memset(&self.differences, 0, sizeof(Differences))
        self.differences.marks = Marks(window.sites.words, window.edges.words, window.origin, start)
        self.differences.text = window.text.words
        self.differences.holes, self.differences.letters = holes, &letters[0]
        self.differences.last_letter = c"N"
        self.differences.by_sites, self.last_covered = self.last_covered >= self.site_share, 0
        self.viterbi.text, self.viterbi.holes, self.viterbi.holes_start = window.text.words, holes, start
        self.settled = self.search.last_miss = self.search.indexed = self.search.block_start = start

    cdef int find_pattern(self, int64_t start, int64_t stop) except -1 nogil:
        """Leaves the stretch's copies in `path`, the last first, with their ends between words."""
        cdef Viterbi* state = &self.viterbi
        cdef int word, words = (stop - start + WORD - 1) // WORD
        state.start, state.stop, state.live = start, stop, 0
        state.credit = min(state.credit, FIRST_CREDIT) + (stop - start) // WORD * state.costs.effort // 2
        self.change_points.size = self.path.size = 0
        state.best[0] = Best(Lane(NO_COPY, NO_CHANGE, NEVER), Lane(NO_COPY, NO_CHANGE, 0))
        if self.copies.size and self.settled == start:
            state.best[0].copy = Lane(self.last_copy().diagonal, NO_CHANGE, 0)
            state.lanes[0], state.live = state.best[0].copy, 1
            state.lanes[0].change = add_change(self.change_points, state.lanes[0].diagonal, 0, NO_CHANGE)
        for word in range(words):
            index_up_to(&self.search, state, word)
            find_lanes(&self.search, state, self.change_points, self.likenesses, word)
            advance(state, self.change_points, word)
        flush(&self.search.index)
        cdef const Change* changes = <const Change*>self.change_points.data
        cdef Best last = state.best[words]
        cdef int change = last.copy.change if last.copy.cost < last.novel.cost else last.novel.change
        while change != NO_CHANGE:
            if changes[change].diagonal != NO_COPY:
                (<Copy*>self.path.extend(sizeof(Copy)))[0] = Copy(
                    start + WORD * changes[change].word, stop, changes[change].diagonal
                )
            stop, change = start + WORD * changes[change].word, changes[change].before
        return 0

    cdef inline Copy* last_copy(self) noexcept nogil:
        return <Copy*>(self.copies.data + self.copies.size) - 1

    cdef inline int64_t listed_changes(self) noexcept nogil:
        return self.changes.size + self.site_changes.size

    cdef void choose_costs(self, int64_t length, int64_t differences) noexcept nogil:
        """For the next stretch, given the last."""
        self.nearness = min(max(self.nearness + length - NEAR_IDENTICAL * differences, 0), 2 * NEAR_RUN)
        self.viterbi.costs = self.near_costs if self.nearness >= NEAR_RUN else self.usual_costs

    cdef void weigh_time(self, int64_t length, bint is_one_record) noexcept nogil:
        """For the next stretch."""
        cdef int worth = self.late_worth if self.novel_letters >= self.early_letters else self.early_worth
        if length < SHORT_RECORD and self.novel_letters < self.early_letters:
            worth = self.short_worth
        elif self.window.size - self.window.origin <= self.small_letters:
            worth = self.small_worth
        if self.has_gaps:
            worth = max(worth, self.losses.miss)
        self.losses.base = worth
        self.losses.tandem_base = self.tandem_worth if is_one_record and not self.has_gaps else worth

    cdef int64_t keep_copies(self) except -1 nogil:
        """Settle the copies of `path` and list their differences. Returns how many letters they cover."""
        cdef Copy* path = <Copy*>self.path.data
        cdef int64_t i, source, covered = 0, place = self.viterbi.start
        cdef int64_t count = self.path.size // sizeof(Copy)
        self.choices.size = 0
        cdef uint8_t* choices = <uint8_t*>self.choices.extend(count + 1)
        thin(&self.viterbi, self.losses, path, count, choices)
        for i in range(count):
            if choices[i] == KEPT:
                settle_ends(&self.viterbi, path + i)
                continue
            while path[i].start < path[i].stop:
                source = source_of(path[i].diagonal, path[i].start)
                add_likeness(&self.search, self.likenesses, path[i].start, source)
                path[i].start = min(path[i].start + PAGE // 4, path[i].stop)
        for i in range(count - 1, -1, -1):
            path[i].start = max(path[i].start, place)
            if i and path[i - 1].stop - max(path[i - 1].start, path[i].start) >= SHORTEST_COPY:
                share_overlap(&self.viterbi, path + i, path + i - 1)
            if path[i].stop - path[i].start >= SHORTEST_COPY:
                self.keep(path[i])
                covered += path[i].stop - path[i].start
                place = path[i].stop
        if self.viterbi.stop == self.window.size:
            self.keep_novel(self.window.size)
        self.novel_letters += self.viterbi.stop - self.viterbi.start - covered
        return covered

    cdef void keep_novel(self, int64_t stop) noexcept nogil:
        cdef const uint8_t* letters = self.differences.letters + self.settled - self.search.block_start
        if self.has_holes:
            mark_novel_edges(&self.differences.marks, letters, self.settled, stop)

    cdef int keep(self, Copy copy) except -1 nogil:
        self.keep_novel(copy.start)
        list_differences(&self.differences, copy, self.changes, self.site_changes, self.edges)
        if self.copies.size and self.settled == copy.start and self.last_copy().diagonal == copy.diagonal:
            self.last_copy().stop = copy.stop
        else:
            (<Copy*>self.copies.extend(sizeof(Copy)))[0] = copy
        self.settled = copy.stop
        return 0

    cdef void move_novel_to_front(self, uint8_t[::1] letters) noexcept nogil:
        cdef const Copy* copies = <const Copy*>self.copies.data
        cdef int64_t i, start, stop, count = self.copies.size // sizeof(Copy)
        cdef int64_t block_start = self.differences.marks.block_start
        cdef int64_t moved = copies[0].start - block_start if count else 0
        for i in range(count):
            start, stop = copies[i].stop, copies[i + 1].start if i + 1 < count else self.window.size
            memmove(&letters[moved], &letters[start - block_start], stop - start)
            moved += stop - start


cdef int64_t stretch_end(
    const uint32_t[::1] starts, int64_t* record, int64_t start, int64_t count
) noexcept nogil:
    """A stretch ends where a long record starts or ends, as a copy is likely to. `record` keeps the place."""
    cdef int64_t edge, following, limit = min(start + LONGEST_STRETCH, count)
    while record[0] < starts.shape[0] and starts[record[0]] < limit:
        edge = starts[record[0]]
        following = starts[record[0] + 1] if record[0] + 1 < starts.shape[0] else count
        record[0] += 1
        if edge > start and following - edge >= SHORTEST_STRETCH:
            return edge
    return limit
