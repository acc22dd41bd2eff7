"""Adds a block to the window from its pattern and its novel letters, trusting neither."""

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList, next_number, number_list
from ctcomp.kernel.long_copies.marks cimport (
    AMONG_EDGES, COUNTINGS, FLIPS, TO_BASES, TO_NEW_LETTER, TURNS, Marks, inherited_edges, inherited_sites,
    kind_of, mark_edges, mark_novel_edges, mark_sites,
)
from ctcomp.kernel.long_copies.text cimport (
    WORD, Copy, copied, count_places, first_places, nonzero_places, nth_place, places_between,
    source_of,
)
from ctcomp.kernel.long_copies.window cimport Window

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    AHEAD = 512  # places, or two cache lines

cdef struct Countdown:  # to the next entry of a list
    NumberList numbers
    int64_t left  # places of its kind to pass first
    int what  # a flip, or how the way to an edge is counted
    bint ended

cdef struct Edge:
    int64_t place
    uint8_t kind


cdef int require(bint condition) except -1 nogil:
    if not condition:
        raise DamagedError("the changes do not fit the copies")
    return 0


cdef inline bint has_more(Countdown* countdown) noexcept nogil:
    countdown.ended = countdown.numbers.at == countdown.numbers.end
    countdown.left = INT64_MAX
    return not countdown.ended


cdef inline int next_change(Countdown* countdown) except -1 nogil:
    cdef int64_t number
    if has_more(countdown):
        number = next_number(&countdown.numbers)
        countdown.left, countdown.what = number // FLIPS, number % FLIPS
    return 0


cdef inline int reached(Countdown* countdown, uint64_t members, uint64_t* rest) noexcept nogil:
    """Pass the members among the rest of a word's places, up to the entry's. Returns that place, or -1."""
    cdef int at, count = count_places(members & rest[0])
    if countdown.left >= count:
        countdown.left -= count
        return -1
    at = nth_place(members & rest[0], countdown.left)
    rest[0] &= ~first_places(at + 1)
    return at


cdef class Expansion:
    cdef Window window
    cdef Marks marks
    cdef Countdown changes, sites, edges
    cdef Buffer found  # the edges in the copy at hand
    cdef uint8_t kind, next_kind, last_letter

    cdef int next_edge(self) except -1 nogil:
        cdef int64_t number, letter
        if not has_more(&self.edges):
            return 0
        number = next_number(&self.edges.numbers)
        require(number < COUNTINGS * TURNS)
        self.edges.what, self.edges.left = number // TURNS, next_number(&self.edges.numbers)
        if number % TURNS == TO_NEW_LETTER:
            letter = next_number(&self.edges.numbers)
            require(letter < 256 and kind_of(letter))
            self.last_letter = letter
        self.next_kind = 0 if number % TURNS == TO_BASES else self.last_letter
        return 0

    cdef inline int find_flips(self, uint64_t span, uint64_t sites, uint64_t* flips) except -1 nogil:
        cdef uint64_t rest = span
        cdef int at
        while (at := reached(&self.changes, span, &rest)) >= 0:
            flips[0] |= <uint64_t>(self.changes.what + 1) << 2 * at
            next_change(&self.changes)
        rest = span
        while sites and (at := reached(&self.sites, nonzero_places(sites), &rest)) >= 0:
            flips[0] |= (((sites >> 2 * at & 3) - 1 + self.sites.what) % FLIPS + 1) << 2 * at
            next_change(&self.sites)
        return 0

    cdef inline int find_edges(self, int64_t diagonal, int64_t word, uint64_t span) except -1 nogil:
        cdef uint64_t edges = inherited_edges(&self.marks, diagonal, word), rest = span, found = 0
        cdef int at
        while (at := reached(&self.edges, edges if self.edges.what == AMONG_EDGES else span, &rest)) >= 0:
            found |= <uint64_t>1 << 2 * at
            (<Edge*>self.found.extend(sizeof(Edge)))[0] = Edge(word + at, self.next_kind)
            self.next_edge()
        mark_edges(&self.marks, word, found)
        return 0

    cdef inline int64_t copy_plainly(self, Copy copy, int64_t word) noexcept nogil:
        """Most words are whole, and have no change and no edge. Returns the first that is not so."""
        cdef uint64_t* text = self.window.text.words
        cdef Marks marks = self.marks
        cdef bint any_place = self.edges.what != AMONG_EDGES
        cdef int64_t first = word, room = min(copy.stop - word, self.changes.left)
        cdef int64_t stop = word + min(room, self.edges.left if any_place else room) - WORD
        cdef uint64_t sites
        while word < stop and (any_place or not inherited_edges(&marks, copy.diagonal, word)):
            sites = inherited_sites(&marks, copy.diagonal, word)
            if sites:
                if self.sites.left < count_places(nonzero_places(sites)):
                    break
                self.sites.left -= count_places(nonzero_places(sites))
                marks.sites[word - marks.origin >> 5] |= sites
            text[word >> 5] = copied(text, copy.diagonal, word)
            word += WORD
        self.changes.left -= word - first
        self.edges.left -= (word - first) * any_place
        return word

    cdef inline void expect(self, int64_t diagonal, int64_t place) noexcept nogil:
        """Fetch the source of a place that is soon to be copied."""
        cdef int64_t source = max(source_of(diagonal, place), 0)
        prefetch(self.window.text.words + (source >> 5))
        prefetch(self.marks.sites + (max(source - self.marks.origin, 0) >> 5))

    cdef int add_copy(self, Copy copy, uint8_t* letters) except -1 nogil:
        cdef uint64_t* text = self.window.text.words
        cdef int64_t word = copy.start & -WORD
        cdef uint64_t span, sites, flips
        self.found.size = 0
        while word < copy.stop:
            if word >= copy.start:
                word = self.copy_plainly(copy, word)
            self.expect(copy.diagonal, word + AHEAD)
            span = places_between(copy.start - word, copy.stop - word)
            sites, flips = inherited_sites(&self.marks, copy.diagonal, word) & 3 * span, 0
            self.find_flips(span, sites, &flips)
            text[word >> 5] |= copied(text, copy.diagonal, word) & 3 * span ^ flips
            if sites | flips:
                mark_sites(&self.marks, copy.diagonal, word, sites, flips)
            if self.marks.edges:
                self.find_edges(copy.diagonal, word, span)
            word += WORD
        (<Edge*>self.found.extend(sizeof(Edge)))[0].place = copy.stop
        self.write_letters(copy, letters)
        return 0

    cdef void write_letters(self, Copy copy, uint8_t* letters) noexcept nogil:
        cdef const Edge* edge = <const Edge*>self.found.data
        cdef int64_t place = copy.start
        while True:
            if self.kind:
                memset(letters + (place - copy.start), self.kind, edge.place - place)
            else:
                self.window.unpack(letters + (place - copy.start), place, edge.place)
            if edge.place == copy.stop:
                return
            place, self.kind = edge.place, edge.kind
            edge += 1

    cdef void add_novel(self, const uint8_t* letters, int64_t start, int64_t stop) noexcept nogil:
        if self.window.pack(letters, start, stop, NULL, 0) and self.marks.edges:
            mark_novel_edges(&self.marks, letters, start, stop)


def expand(
    Window window, const int64_t[:, ::1] copies, differences, const uint8_t[::1] novel, bint novel_has_holes,
    wanted_stop=None,
):
    """The block's letters. `copies` is what `read_copies` gave, and `novel` has all that they leave.

    From the place `wanted_stop` on, the window and the letters may be left blank.
    """
    changes, site_changes, edges = differences
    cdef Expansion state = Expansion()
    cdef int64_t start = window.size, place = start, stop, row, used = 0
    cdef int64_t count = novel.shape[0] + np.sum(np.diff(np.asarray(copies)[:, :2]))
    cdef int64_t enough = start + count + 1 if wanted_stop is None else wanted_stop
    # Without copies the novel letters are the block's, and only the window needs them.
    allocate = np.empty if wanted_stop is None else np.zeros
    letters = allocate(count, np.uint8) if copies.shape[0] else novel.base
    cdef uint8_t[::1] out = letters
    window.reserve(count, copies.shape[0] > 0, novel_has_holes or len(edges) > 0)
    window.size += count
    state.window, state.found = window, Buffer()
    state.marks = Marks(window.sites.words, window.edges.words, window.origin, start)
    state.changes.numbers, state.sites.numbers = number_list(changes), number_list(site_changes)
    state.edges.numbers, state.last_letter = number_list(edges), c"N"
    with nogil:
        next_change(&state.changes)
        next_change(&state.sites)
        state.next_edge()
        for row in range(copies.shape[0] + 1):
            if place >= enough:
                break
            stop = copies[row, 0] if row < copies.shape[0] else window.size
            state.add_novel(&novel[used], place, stop)
            if copies.shape[0]:
                memcpy(&out[place - start], &novel[used], stop - place)
            used += stop - place
            if row + 1 < copies.shape[0]:
                state.expect(copies[row + 1, 2], copies[row + 1, 0])
            if row < copies.shape[0]:
                state.add_copy((<const Copy*>&copies[row, 0])[0], &out[stop - start])
                place = copies[row, 1]
    window.skip(0)
    require(wanted_stop is not None or state.changes.ended and state.sites.ended and state.edges.ended)
    return letters
