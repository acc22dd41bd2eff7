"""Symbols under tables that are fixed: two to a step of the range coder, in lanes that are decoded by turns.

A symbol's table is that of its leaf. The leaf is the sum of a context that is known beforehand, a term for
the symbol before, and a term for the recent mean.
"""

from libc.stdint cimport UINT64_MAX, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from ctcomp.kernel.coder cimport FIRST_SLOT, SLOT_BITS

import numpy as np

cdef extern from "written/edges.h" nogil:
    unsigned edges_passed(const uint16_t* edges, unsigned slot, int count)
    void in_order()

cdef enum:
    SHARE_BITS = 12
    SHARES = (1 << SHARE_BITS) - 1  # of a table; with one more, a step could reach the last slot
    RARE = 2048  # a symbol that is rarer than one in so many has its share rounded alone
    LANES = 8
    RESTART_BIT = 15
    LEAF_MASK = (1 << RESTART_BIT) - 1
    FIRST_MEAN = 2048
    MEAN_SHIFT = 8
    # A table is searched in two steps: among the ends of its groups of symbols, and then within one.
    NARROW = 8
    WIDE = 16

LANES_AT_ONCE, RESTART, MEAN_CLASSES = LANES, 1 << RESTART_BIT, 4096 >> MEAN_SHIFT

cdef struct Terms:
    uint16_t after[257]  # the last is for a restart
    uint16_t worth[256]  # what the mean moves towards, below 4096
    uint16_t of_mean[4096 >> MEAN_SHIFT]

cdef struct Past:
    uint32_t last
    int mean

cdef struct Lane:
    uint64_t offset, span
    const uint32_t* word
    const uint16_t* contexts
    uint8_t* symbols
    Past past


cdef inline int group_size(int alphabet_size) noexcept nogil:
    return NARROW if alphabet_size <= NARROW * NARROW else WIDE


cdef inline int table_size(int group) noexcept nogil:
    """The ends of the groups, and then the edges from 0 on."""
    return group * (group + 2)


cdef inline uint32_t leaf_of(const Terms* terms, Past* past, uint32_t context, bint by_mean) noexcept nogil:
    if not by_mean:
        return context + terms.after[past.last] & LEAF_MASK
    if context >> RESTART_BIT:
        past[0] = Past(256, FIRST_MEAN)
    return context + terms.after[past.last] + terms.of_mean[past.mean >> MEAN_SHIFT] & LEAF_MASK


cdef inline void follow(const Terms* terms, Past* past, uint32_t symbol, bint by_mean) noexcept nogil:
    past.last = symbol
    if by_mean:
        past.mean += terms.worth[symbol] - past.mean >> 2


cdef class Contexts:
    """`known` has a number for each symbol. With a mean, RESTART in it forgets the symbols before."""

    cdef Terms terms
    cdef bint by_mean
    cdef const uint16_t[::1] known

    def __init__(self, known, after, worth=None, of_mean=None):
        self.known, self.by_mean = known, worth is not None
        np.asarray(<uint16_t[:257]>self.terms.after)[:len(after)] = after
        if self.by_mean:
            np.asarray(<uint16_t[:256]>self.terms.worth)[:len(worth)] = np.minimum(worth, 4095)
            np.asarray(<uint16_t[:4096 >> MEAN_SHIFT]>self.terms.of_mean)[:] = of_mean

    def leaves(self, const uint8_t[::1] symbols, int64_t lane_length):
        leaves = np.empty(symbols.shape[0], np.uint16)
        cdef uint16_t[::1] out = leaves
        cdef int64_t lane, at
        cdef Past past
        cdef bint by_mean = self.by_mean
        with nogil:
            for lane in range(symbols.shape[0] // lane_length):
                past = Past(256, FIRST_MEAN)
                for at in range(lane * lane_length, (lane + 1) * lane_length):
                    out[at] = leaf_of(&self.terms, &past, self.known[at], by_mean)
                    follow(&self.terms, &past, symbols[at], by_mean)
        return leaves


cdef void fill_table(const uint32_t* weights, int alphabet_size, int group, uint16_t* table) noexcept nogil:
    """A symbol has a share if it has a weight. Without any, the first has all."""
    cdef uint64_t total = 0, common = 0, passed = 0, left = SHARES, given = 0
    cdef uint16_t* edges = table + group
    cdef int symbol
    for symbol in range(alphabet_size):
        total += weights[symbol]
    for symbol in range(alphabet_size):
        edges[symbol + 1] = 0
        if <uint64_t>weights[symbol] * RARE >= total:
            common += weights[symbol]
        elif weights[symbol]:
            edges[symbol + 1] = 1 + (2 * <uint64_t>weights[symbol] * SHARES >= 3 * total)
            left -= edges[symbol + 1]
    cdef uint64_t scale = (left << 32) // common + 1 if total else 0
    edges[0] = 0
    for symbol in range(alphabet_size):
        given += edges[symbol + 1]
        passed += weights[symbol] if <uint64_t>weights[symbol] * RARE >= total else 0
        edges[symbol + 1] = given + (passed * scale >> 32) if total else SHARES
    for symbol in range(alphabet_size, group * group + 1):
        edges[symbol] = SHARES
    for symbol in range(group):
        table[symbol] = edges[(symbol + 1) * group]


cdef class Tables:
    """`weights` has a row for each table, with a sum below 2³². `table_of` has a row's number by leaf."""

    cdef const uint16_t[:, ::1] rows
    cdef const uint16_t[::1] table_of
    cdef int group

    def __init__(self, const uint32_t[:, ::1] weights, table_of):
        cdef int table, alphabet_size = weights.shape[1]
        self.group = group_size(alphabet_size)
        cdef uint16_t[:, ::1] rows = np.empty((weights.shape[0], table_size(self.group)), np.uint16)
        with nogil:
            for table in range(weights.shape[0]):
                fill_table(&weights[table, 0], alphabet_size, self.group, &rows[table, 0])
        self.rows, self.table_of = rows, np.resize(table_of, 1 << RESTART_BIT)

    @property
    def edges(self):
        return np.asarray(self.rows)[:, self.group:self.group * (self.group + 1) + 1]

    def steps(self, const uint8_t[::1] symbols, const uint16_t[::1] leaves):
        """Rows of low and width, for an even number of symbols."""
        steps = np.empty((symbols.shape[0] // 2, 2), np.uint32)
        cdef uint32_t[:, ::1] out = steps
        cdef const uint16_t* first
        cdef const uint16_t* second
        cdef uint32_t share
        cdef int64_t step
        with nogil:
            for step in range(out.shape[0]):
                first = &self.rows[self.table_of[leaves[2 * step]], self.group + symbols[2 * step]]
                second = &self.rows[self.table_of[leaves[2 * step + 1]], self.group + symbols[2 * step + 1]]
                share = first[1] - first[0]
                out[step, 0] = FIRST_SLOT + (first[0] << SHARE_BITS) + share * second[0]
                out[step, 1] = share * (second[1] - second[0])
        return steps

    def decode(
        self, Contexts contexts, const uint32_t[::1] words, word_starts, firsts, int64_t length,
        uint8_t[::1] symbols,
    ):
        """An even number of symbols in each of LANES_AT_ONCE lanes. Returns where the words of each stop.

        Whatever they are, a lane takes at most length / 2 + 2 words.
        """
        cdef Lane lanes[LANES]
        cdef const uint32_t* word
        cdef int64_t first
        cdef int number
        for number in range(LANES):
            word, first = &words[<int64_t>word_starts[number]], firsts[number]
            lanes[number] = Lane(
                <uint64_t>word[0] << 32 | word[1], UINT64_MAX, word + 2, &contexts.known[first],
                &symbols[first], Past(256, FIRST_MEAN),
            )
        cdef const uint16_t* rows = &self.rows[0, 0]
        cdef const uint16_t* table_of = &self.table_of[0]
        with nogil:  # constants unroll the search, and leave out the mean
            if self.group == NARROW and contexts.by_mean:
                decode_lanes(lanes, length, &contexts.terms, rows, table_of, NARROW, True)
            elif self.group == NARROW:
                decode_lanes(lanes, length, &contexts.terms, rows, table_of, NARROW, False)
            elif contexts.by_mean:
                decode_lanes(lanes, length, &contexts.terms, rows, table_of, WIDE, True)
            else:
                decode_lanes(lanes, length, &contexts.terms, rows, table_of, WIDE, False)
        return [lanes[number].word - &words[0] for number in range(LANES)]


cdef inline void look_up(
    Lane* lanes, int64_t at, const uint32_t* slots, const uint16_t** edges, const Terms* terms,
    const uint16_t* rows, const uint16_t* table_of, int group, bint by_mean,
) noexcept nogil:
    """Stores a symbol in each lane, and points to its two edges."""
    cdef size_t symbols[LANES]
    cdef uint32_t leaf
    cdef int n
    for n in range(LANES):
        leaf = leaf_of(terms, &lanes[n].past, lanes[n].contexts[at], by_mean)
        edges[n] = rows + <size_t>table_of[leaf] * table_size(group)
    in_order()
    for n in range(LANES):
        symbols[n] = group * edges_passed(edges[n], slots[n], group)
    in_order()
    for n in range(LANES):
        symbols[n] += edges_passed(edges[n] + group + 1 + symbols[n], slots[n], group)
    in_order()
    for n in range(LANES):
        edges[n] += group + symbols[n]
        lanes[n].symbols[at] = symbols[n]
        follow(terms, &lanes[n].past, symbols[n], by_mean)


cdef inline void decode_lanes(
    Lane* given, int64_t length, const Terms* terms, const uint16_t* rows, const uint16_t* table_of,
    int group, bint by_mean,
) noexcept nogil:
    """Each small stage goes through all lanes, as a CPU cannot look far past instructions that wait."""
    cdef Lane lanes[LANES]
    cdef uint32_t slots[LANES]
    cdef uint32_t within[LANES]
    cdef uint32_t lows[LANES]
    cdef uint32_t shares[LANES]
    cdef const uint16_t* edges[LANES]
    cdef Lane* lane
    cdef uint64_t unit, offset, span, is_short
    cdef int64_t step
    cdef int n
    for n in range(LANES):
        lanes[n] = given[n]
    for step in range(length // 2):
        for n in range(LANES):  # words that no encoder wrote may point past the last share
            offset = lanes[n].offset // (lanes[n].span >> SLOT_BITS) - FIRST_SLOT
            slots[n] = min(offset, <uint64_t>(SHARES << SHARE_BITS) - 1)
            within[n] = slots[n] >> SHARE_BITS
        look_up(lanes, 2 * step, within, edges, terms, rows, table_of, group, by_mean)
        for n in range(LANES):
            lows[n], shares[n] = edges[n][0] << SHARE_BITS, edges[n][1] - edges[n][0]
            within[n] = min((slots[n] - lows[n]) // shares[n], <uint32_t>SHARES - 1)
        look_up(lanes, 2 * step + 1, within, edges, terms, rows, table_of, group, by_mean)
        for n in range(LANES):
            lane = &lanes[n]
            unit = lane.span >> SLOT_BITS
            offset = lane.offset - unit * (FIRST_SLOT + lows[n] + shares[n] * edges[n][0])
            span = unit * (shares[n] * (edges[n][1] - edges[n][0]))
            is_short = span >> 32 == 0
            lane.offset = offset << 32 * is_short | lane.word[0] & -is_short
            lane.span = span << 32 * is_short
            lane.word += is_short
    for n in range(LANES):
        given[n] = lanes[n]
