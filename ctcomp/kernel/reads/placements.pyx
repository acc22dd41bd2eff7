"""Serialises the matches of reads, and takes their bases from the contigs.

Each match has a lead, and the numbers that the lead calls for:

    lead = 1 + way · WAY + the flags          or 0: the rest of the read is novel
    [novel bases before it - 1]  pointer  [length - 1]

A read's first lead is doubled, and has the read's parity added, so that a table may ask for that.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.stdlib cimport llabs

from ctcomp.kernel.base_marks cimport NOVEL
from ctcomp.kernel.lanes cimport prefetch
from ctcomp.kernel.long_copies.buffer cimport Buffer, NumberList, next_number
from ctcomp.kernel.long_copies.text cimport WORD
from ctcomp.kernel.number_coding cimport size_of
from ctcomp.kernel.reads.columns cimport (
    COARSE_POINTERS, FINE_POINTERS, FIRST_LEADS, FRESH_GAPS, LATER_LEADS, LENGTHS, MATE_DISTANCES,
    NOVEL_COUNTS, SETTINGS, SHIFTS, ColumnReader, ColumnWriter,
)
from ctcomp.kernel.reads.planes cimport Match, Span, bases_on, facing, place_on, spread, through, words_of

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    REST_IS_NOVEL = 0
    AFTER_NOVEL = 1
    ENDS_EARLY = 2
    TURNED = 4  # from the strand of what its pointer counts from
    WAY = 8
    COARSE_BITS = 14  # of a far pointer; a table for each value of its first byte tells which are popular
    DIGIT_BITS = 7
    FARTHEST_MATE = 1 << 11
    FARTHEST_SHIFT = 1 << 10
    AHEAD = 8  # matches

cdef enum Way:
    FAR
    FRESH  # past all that has been reached in this way
    AFTER_MATE  # the start of the read, from that of the read before, along the strand of that
    BEFORE_MATE
    SHIFTED_ON  # from where the match before it in the read would lead
    SHIFTED_BACK
    WAYS

cdef struct Anchor:  # where a read would start by its longest match
    int64_t place, step, length  # the length is 0 if it has none
    bint is_fresh

cdef struct State:
    Anchor mate, own
    int64_t frontier
    int fine_bits


cdef inline State first_state(int64_t frontier, int64_t size) noexcept nogil:
    cdef Anchor none = Anchor(0, 1, 0, False)
    return State(none, none, frontier, max(size_of(2 * size) + 1 - COARSE_BITS, 0))


cdef inline void next_read(State* state) noexcept nogil:
    state.mate, state.own = state.own, Anchor(0, 1, 0, False)


cdef inline int64_t lowest_place(const Match* match) noexcept nogil:
    return place_on(match.diagonal, match.start if match.diagonal.step > 0 else match.stop - 1)


cdef inline void follow(State* state, const Match* match, Way way, int64_t read_start) noexcept nogil:
    cdef int64_t length = match.stop - match.start
    cdef bint is_fresh = way == FRESH or way in (AFTER_MATE, BEFORE_MATE) and state.mate.is_fresh
    if is_fresh:
        state.frontier = max(state.frontier, lowest_place(match) + length)
    if length > state.own.length:
        state.own = Anchor(place_on(match.diagonal, read_start), match.diagonal.step, length, way == FRESH)


cdef inline int64_t from_mate(const State* state, const Match* match, int64_t read_start) noexcept nogil:
    return state.mate.step * (place_on(match.diagonal, read_start) - state.mate.place)


cdef class MatchWriter:
    cdef ColumnWriter out
    cdef State state
    cdef bint has_mate[2]  # by parity

    def __init__(self, ColumnWriter out, int64_t size, int64_t frontier):
        self.out, self.state = out, first_state(frontier, size)
        out.add(SETTINGS, frontier)

    def write(self, const int64_t[:, ::1] rows, const int64_t[::1] edges, const int64_t[::1] horizons):
        """No fresh contig lies past a read's horizon."""
        cdef const Match* first = <const Match*>&rows[0, 0]
        cdef const Match* end = first + rows.shape[0]
        cdef const Match* match = first
        cdef int64_t read
        with nogil:
            self.find_mates(first, end, &edges[0], edges.shape[0] - 1)
            for read in range(edges.shape[0] - 1):
                match = self.write_read(
                    match, end, Span(edges[read], edges[read + 1]), read & 1, horizons[read]
                )

    cdef void find_mates(
        self, const Match* match, const Match* end, const int64_t* edges, int64_t count
    ) noexcept nogil:
        """Among few contigs any two reads are near, so a read's neighbour must be nearer than others are."""
        cdef int64_t places[4]
        cdef int64_t saved[2]
        cdef int64_t counted[2]
        cdef int64_t read, place
        places[:], saved[:], counted[:] = [-1, -1, -1, -1], [0, 0], [0, 0]
        for read in range(count):
            while match < end and match.start < edges[read]:
                match += 1
            place = (
                place_on(match.diagonal, match.start) if match < end and match.start < edges[read + 1] else -1
            )
            if min(place, places[(read + 3) % 4], places[(read + 1) % 4]) >= 0:
                saved[read & 1] += size_of(min(llabs(place - places[(read + 1) % 4]), 4 * FARTHEST_MATE))
                saved[read & 1] -= size_of(min(llabs(place - places[(read + 3) % 4]), 4 * FARTHEST_MATE))
                counted[read & 1] += 1
            places[read % 4] = place
        for read in range(2):
            self.has_mate[read] = 2 * saved[read] >= counted[read]

    cdef const Match* write_read(
        self, const Match* match, const Match* end, Span read, int parity, int64_t horizon
    ) except? NULL nogil:
        cdef const Match* before = NULL
        cdef int64_t done = read.start
        cdef int lead
        next_read(&self.state)
        while done < read.stop:
            lead = REST_IS_NOVEL
            if match < end and match.start < read.stop:
                lead = 1 + self.write_pointer(match, before, read.start, parity, horizon)
                lead += AFTER_NOVEL * (match.start > done) + ENDS_EARLY * (match.stop < read.stop)
                if match.start > done:
                    self.out.add(NOVEL_COUNTS, match.start - done - 1)
                if match.stop < read.stop:
                    self.out.add(LENGTHS, match.stop - match.start - 1)
            self.out.add(LATER_LEADS if before else FIRST_LEADS, lead if before else 2 * lead + parity)
            if lead == REST_IS_NOVEL:
                break
            done, before, match = match.stop, match, match + 1
        return match

    cdef int write_pointer(
        self, const Match* match, const Match* before, int64_t read_start, int parity, int64_t horizon
    ) except -1 nogil:
        """Returns its share of the lead."""
        cdef State* state = &self.state
        cdef int64_t step = match.diagonal.step, source = place_on(match.diagonal, match.start)
        cdef int64_t shift = step * (source - place_on(before.diagonal, match.start)) if before else 0
        cdef int64_t distance = from_mate(state, match, read_start)
        cdef int64_t gap = lowest_place(match) - state.frontier
        cdef bint turned = False
        cdef Way way = FAR
        if before and before.diagonal.step == step and llabs(shift) < FARTHEST_SHIFT:
            way = SHIFTED_ON if shift >= 0 else SHIFTED_BACK
            self.out.add(SHIFTS, llabs(shift))
        elif state.mate.length and self.has_mate[parity] and llabs(distance) < FARTHEST_MATE:
            way, turned = AFTER_MATE if distance >= 0 else BEFORE_MATE, step != state.mate.step
            self.out.add(MATE_DISTANCES + parity, llabs(distance))
        elif gap >= 0 and source < horizon and size_of(gap) < state.fine_bits + COARSE_BITS // 2 + 3:
            way, turned = FRESH, step < 0
            self.out.add(FRESH_GAPS, gap)
        else:
            self.write_far(2 * source + (step < 0))
        follow(state, match, way, read_start)
        return way * WAY + TURNED * turned

    cdef int write_far(self, int64_t pointer) except -1 nogil:
        cdef int digit, fine_bits = self.state.fine_bits
        self.out.add(COARSE_POINTERS, pointer >> fine_bits)
        pointer &= (<int64_t>1 << fine_bits) - 1
        for digit in range((fine_bits + DIGIT_BITS - 1) // DIGIT_BITS):
            self.out.add(FINE_POINTERS + min(digit, 2), pointer >> DIGIT_BITS * digit & (1 << DIGIT_BITS) - 1)
        return 0


cdef int refuse(const char* cause) except -1 nogil:
    with gil:
        raise DamagedError(cause.decode())


def read_matches(ColumnReader reader, const int64_t[::1] edges, int64_t size):
    """They lie within their reads, and within contigs of this size."""
    cdef NumberList* columns = reader.columns
    cdef State state = first_state(next_number(&columns[<int>SETTINGS]), size)
    cdef Buffer matches = Buffer()
    cdef Match match
    cdef Span held
    cdef int64_t read, done, stop, lead
    with nogil:
        for read in range(edges.shape[0] - 1):
            next_read(&state)
            done, stop = edges[read], edges[read + 1]
            while done < stop:
                lead = next_number(&columns[LATER_LEADS if state.own.length else FIRST_LEADS])
                lead = (lead if state.own.length else lead >> 1) - 1
                if lead < 0:
                    break
                if lead >= WAYS * WAY or lead >= SHIFTED_ON * WAY and not state.own.length:
                    refuse("a placement is malformed")
                match.start = (
                    done + (next_number(&columns[<int>NOVEL_COUNTS]) + 1 if lead & AFTER_NOVEL else 0)
                )
                match.stop = (
                    match.start + next_number(&columns[<int>LENGTHS]) + 1 if lead & ENDS_EARLY else stop
                )
                if not match.start < match.stop <= stop:
                    refuse("a placement reaches past its read")
                read_pointer(columns, &state, &match, lead, edges[read], read & 1)
                held = facing(match.diagonal, Span(0, size))
                if match.start < held.start or match.stop > held.stop:
                    refuse("a read is placed outside the contigs")
                follow(&state, &match, <Way>(lead // WAY), edges[read])
                (<Match*>matches.extend(sizeof(Match)))[0] = match
                done = match.stop
    return matches.array(np.int64).reshape(-1, 4)


cdef inline int read_pointer(
    NumberList* columns, const State* state, Match* match, int lead, int64_t read_start, int parity
) except -1 nogil:
    """The match still has the diagonal of the one before it."""
    cdef Way way = <Way>(lead // WAY)
    cdef int64_t number, step = -1 if lead & TURNED else 1
    cdef int digit
    if way == FAR:
        number = min(next_number(&columns[<int>COARSE_POINTERS]), 1 << COARSE_BITS) << state.fine_bits
        for digit in range((state.fine_bits + DIGIT_BITS - 1) // DIGIT_BITS):
            number += (
                next_number(&columns[FINE_POINTERS + min(digit, 2)]) % (1 << DIGIT_BITS) << DIGIT_BITS * digit
            )
        match.diagonal = through(match.start, number >> 1, 1 - 2 * (number & 1))
    elif way == FRESH:
        number = state.frontier + next_number(&columns[<int>FRESH_GAPS])
        match.diagonal = through(match.start if step > 0 else match.stop - 1, number, step)
    elif way <= BEFORE_MATE:
        number = next_number(&columns[MATE_DISTANCES + parity]) * (1 if way == AFTER_MATE else -1)
        match.diagonal = through(
            read_start, state.mate.place + state.mate.step * number, step * state.mate.step
        )
    else:
        number = next_number(&columns[<int>SHIFTS]) * (1 if way == SHIFTED_ON else -1)
        match.diagonal.origin += match.diagonal.step * number
    return 0


def novel_bases(const int64_t[:, ::1] rows, const uint8_t[::1] bases):
    """Those that no match covers."""
    novel = np.empty(bases.shape[0] - np.diff(rows[:, :2]).sum() + 1, np.uint8)
    cdef uint8_t[::1] out = novel
    cdef int64_t row, at, done = 0, count = 0
    with nogil:
        for row in range(rows.shape[0] + 1):
            for at in range(done, rows[row, 0] if row < rows.shape[0] else bases.shape[0]):
                out[count], count = bases[at], count + 1
            done = rows[row, 1] if row < rows.shape[0] else done
    return novel[:count]


def expand(const int64_t[:, ::1] rows, const uint64_t[::1] plane, const uint8_t[::1] novel, int64_t count):
    """The bases as the contigs have them, and the novel ones with their mark."""
    if novel.shape[0] != count - np.diff(rows[:, :2]).sum():
        raise DamagedError("the novel bases do not fit the placements")
    marked = np.empty(count + WORD, np.uint8)
    cdef uint8_t[::1] view = marked
    cdef uint8_t* out = &view[0]
    cdef const uint8_t* base = &novel[0]
    cdef const uint64_t* contigs = words_of(plane)
    cdef const Match* matches = <const Match*>&rows[0, 0]
    cdef const Match* ahead
    cdef int64_t row, at, done = 0
    with nogil:
        for row in range(rows.shape[0] + 1):
            for at in range(done, matches[row].start if row < rows.shape[0] else count):
                out[at], base = base[0] | NOVEL, base + 1
            if row == rows.shape[0]:
                break
            ahead = matches + min(row + AHEAD, rows.shape[0] - 1)
            prefetch(contigs + place_on(ahead.diagonal, ahead.start) // WORD)
            prefetch(contigs + place_on(ahead.diagonal, ahead.stop - 1) // WORD)
            at, done = matches[row].start, matches[row].stop
            while at < done:
                spread(bases_on(contigs, matches[row].diagonal, at), out + at)
                at += WORD
    return marked[:count]
