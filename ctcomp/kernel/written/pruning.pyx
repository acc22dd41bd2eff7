"""The likeliest context tree: the paper's weighting of trees, with a maximum in place of the sum."""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.written.logarithms cimport log2, log2_gamma

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    LISTED_COUNTS = 1024
    MOST_LEVELS = 16
    PRICE_UNIT = 64  # to a bit
    UNSEEN_BITS = 14

cdef enum Node:  # a tree's shape lists them from the root, each before its children
    LEAF, SPLIT, UNUSED

LEAF_NODE, PRICE_UNITS = LEAF, PRICE_UNIT

cdef extern from *:
    # What writing a leaf's table takes: for itself, and for each symbol beyond half the bits of its count.
    const double TABLE_BITS "16.0"
    const double ENTRY_BITS "1.5"


cdef class Prior:
    """Prices a tree's nodes, in bits.

    With a β, a leaf costs what the paper's Dirichlet prior makes its counts cost. With none it costs what
    its table and its symbols take to write, which suits an alphabet of which few symbols are used.
    """

    cdef int alphabet_size
    cdef double beta, to_split, to_stop
    cdef double listed[LISTED_COUNTS]

    def __init__(self, int alphabet_size, double g, double beta=0):
        cdef int count
        self.alphabet_size, self.beta = alphabet_size, beta
        self.to_split, self.to_stop = -log2(max(g, 1e-300)), -log2(max(1 - g, 1e-300))
        for count in range(1, LISTED_COUNTS):
            self.listed[count] = self.saved_by(count)

    cdef double saved_by(self, double count) noexcept nogil:
        if self.beta:
            return log2_gamma(count + self.beta) - log2_gamma(self.beta)
        return (count - 0.5) * log2(count) - ENTRY_BITS

    cdef inline double leaf_cost(self, const uint32_t* counts) noexcept nogil:
        cdef double saved = 0, weight = self.alphabet_size * self.beta
        cdef int64_t count, total = 0
        cdef int symbol, used = 0
        for symbol in range(self.alphabet_size):
            total, used = total + counts[symbol], used + (counts[symbol] > 0)
            count = counts[symbol]
            saved += self.listed[count] if count < LISTED_COUNTS else self.saved_by(count)
        if self.beta:
            return log2_gamma(total + weight) - log2_gamma(weight) - saved
        saved -= used * log2(<double>self.alphabet_size / used)  # to say which symbols it has
        return total * log2(total) + TABLE_BITS - saved


def count_symbols(const uint8_t[::1] symbols, const uint16_t[::1] leaves, int alphabet_size):
    """The leaves that are used, in rising order, and a row of counts for each."""
    cdef int64_t at
    cdef uint16_t[::1] row_of = np.zeros(1 << 16, np.uint16)
    with nogil:
        for at in range(leaves.shape[0]):
            row_of[leaves[at]] = 1
    used = np.flatnonzero(np.asarray(row_of) != 0)
    np.asarray(row_of)[used] = np.arange(len(used))
    counts = np.zeros((len(used), alphabet_size), np.uint32)
    cdef uint32_t[:, ::1] rows = counts
    with nogil:
        for at in range(leaves.shape[0]):
            rows[row_of[leaves[at]], symbols[at]] += 1
    return used, counts


cdef class Pruner:
    cdef Prior prior
    cdef const int64_t[::1] used
    cdef const uint32_t[:, ::1] counts
    cdef int level_bits
    cdef int64_t next_used, nodes, tables
    cdef uint8_t[::1] shape
    cdef uint32_t[:, ::1] kept
    cdef uint32_t sums[MOST_LEVELS + 1][256]

    cdef double prune(self, int64_t first, int levels) noexcept nogil:
        """The bits of the best tree for these leaves. It leaves their counts in sums[levels]."""
        cdef int64_t width = <int64_t>1 << levels * self.level_bits, nodes = self.nodes, tables = self.tables
        cdef int child, symbol, size = self.prior.alphabet_size
        cdef uint32_t* counts = self.sums[levels]
        cdef double own, apart = self.prior.to_split
        cdef int64_t nodes_before
        self.nodes += 1
        if self.next_used == self.used.shape[0] or self.used[self.next_used] >= first + width:
            self.shape[nodes] = UNUSED
            return self.prior.to_stop if levels else 0
        if levels:
            memset(counts, 0, size * sizeof(uint32_t))
            for child in range(1 << self.level_bits):
                nodes_before = self.nodes
                apart += self.prune(first + child * (width >> self.level_bits), levels - 1)
                for symbol in range(0 if self.shape[nodes_before] == UNUSED else size):
                    counts[symbol] += self.sums[levels - 1][symbol]
        else:
            memcpy(counts, &self.counts[self.next_used, 0], size * sizeof(uint32_t))
            self.next_used += 1
        own = self.prior.leaf_cost(counts) + (self.prior.to_stop if levels else 0)
        if levels and apart < own:
            self.shape[nodes] = SPLIT
            return apart
        self.shape[nodes], self.nodes, self.tables = LEAF, nodes + 1, tables + 1
        memcpy(&self.kept[tables, 0], counts, size * sizeof(uint32_t))
        return own


def prune(used, counts, Prior prior, int roots, int levels, int level_bits):
    """Of `roots` trees, in which each level takes `level_bits` bits of a leaf's number, the highest first.

    Returns their shapes, the counts of their leaves that are used, and their cost in bits.
    """
    cdef Pruner pruner = Pruner()
    cdef double bits = 0
    cdef int root
    pruner.prior, pruner.used, pruner.counts, pruner.level_bits = prior, used, counts, level_bits
    pruner.shape = shape = np.empty(2 * roots << levels * level_bits, np.uint8)
    pruner.kept = kept = np.empty_like(counts)
    with nogil:
        for root in range(roots):
            bits += pruner.prune(<int64_t>root << levels * level_bits, levels)
    return shape[:pruner.nodes], kept[:pruner.tables], bits


def tables_of_leaves(const uint8_t[::1] shape, int roots, int levels, int level_bits):
    """For each full context, the number of its leaf among those that are used; or else 0."""
    tables = np.zeros(roots << levels * level_bits, np.uint16)
    cdef uint16_t[::1] out = tables
    cdef int64_t node, place = 0, width, table = 0, at
    cdef int below = levels
    for node in range(shape.shape[0]):
        if place == out.shape[0] or shape[node] > UNUSED or shape[node] == SPLIT and not below:
            raise DamagedError("a tree does not add up")
        if shape[node] == SPLIT:
            below -= 1
            continue
        width = <int64_t>1 << below * level_bits
        for at in range(place, place + width if shape[node] == LEAF else 0):
            out[at] = table
        place, table = place + width, table + (shape[node] == LEAF)
        while below < levels and place % (<int64_t>1 << (below + 1) * level_bits) == 0:
            below += 1
    if place < out.shape[0] or not table:
        raise DamagedError("a tree does not add up")
    return tables


def prices(const uint32_t[:, ::1] counts, double beta=0):
    """What each symbol costs under each row of counts, in 64ths of a bit."""
    priced = np.empty((counts.shape[0], counts.shape[1]), np.int16)
    cdef short[:, ::1] out = priced
    cdef int64_t row, symbol
    cdef double total, bits
    with nogil:
        for row in range(counts.shape[0]):
            total = beta * counts.shape[1]
            for symbol in range(counts.shape[1]):
                total += counts[row, symbol]
            total = log2(max(total, 1e-300))
            for symbol in range(counts.shape[1]):
                bits = total - log2(counts[row, symbol] + beta) if counts[row, symbol] + beta else UNSEEN_BITS
                out[row, symbol] = <short>(PRICE_UNIT * min(bits, <double>UNSEEN_BITS) + 0.5)
    return priced


def bits_of(double probability):
    return -log2(max(probability, 1e-300))
