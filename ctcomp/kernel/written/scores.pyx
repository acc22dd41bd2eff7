"""Quality scores as symbols, the contexts that are known before them, and each read's likeliest tree."""

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

from ctcomp.kernel.base_marks cimport BASE_BITS

import numpy as np

cdef enum:
    GROUP = 4  # scores in a symbol, at most

LARGEST_GROUP = GROUP


def group_scores(
    const uint8_t[::1] scores, const int64_t[::1] edges, const uint8_t[::1] rank_of, int levels, int group,
    uint8_t[::1] symbols,
):
    """A symbol is `group` ranks as digits, the first highest. A read's last one is filled up with 0."""
    cdef int64_t read, at, stop, written = 0
    cdef int symbol, digit
    cdef const uint8_t* ranks = &rank_of[0]
    cdef const uint8_t* score = &scores[0]
    with nogil:
        for read in range(edges.shape[0] - 1):
            at, stop = edges[read], edges[read + 1]
            while group == GROUP and at + GROUP <= stop:
                symbol = (ranks[score[at]] * levels + ranks[score[at + 1]]) * levels + ranks[score[at + 2]]
                symbols[written] = symbol * levels + ranks[score[at + 3]]
                at, written = at + GROUP, written + 1
            while at < stop:
                symbol = 0
                for digit in range(group):
                    symbol = symbol * levels + (ranks[score[at + digit]] if at + digit < stop else 0)
                symbols[written] = symbol
                at, written = at + group, written + 1


def ungroup_scores(
    const uint8_t[::1] symbols, const int64_t[::1] edges, const uint32_t[::1] letters, int group
):
    """`letters` has the scores of each of 256 symbols, the first lowest."""
    scores = np.empty(edges[edges.shape[0] - 1] + GROUP, np.uint8)
    cdef uint8_t[::1] view = scores
    cdef uint8_t* out = &view[0]
    cdef const uint8_t* symbol = &symbols[0]
    cdef const uint32_t* of_symbol = &letters[0]
    cdef int64_t read, at, stop
    with nogil:
        for read in range(edges.shape[0] - 1):
            at, stop = edges[read], edges[read + 1]
            while at < stop:
                memcpy(out + at, of_symbol + symbol[0], GROUP)
                at, symbol = at + group, symbol + 1
    return scores[:len(scores) - GROUP]


def add_read_terms(
    uint16_t[::1] contexts, const int64_t[::1] edges, const uint16_t[::1] of_read,
    const uint16_t[::1] of_place,
):
    """Places past the last count as that."""
    cdef int64_t read, at, length, listed
    cdef uint16_t* out
    cdef const uint16_t* places = &of_place[0]
    cdef uint16_t term
    with nogil:
        for read in range(edges.shape[0] - 1):
            out, length, term = &contexts[edges[read]], edges[read + 1] - edges[read], of_read[read]
            listed = min(length, of_place.shape[0])
            for at in range(listed):
                out[at] += term + places[at]
            term += places[of_place.shape[0] - 1]
            for at in range(listed, length):
                out[at] += term


def set_kmer_terms(uint16_t[::1] contexts, const uint8_t[::1] bases, const uint16_t[::1] of_kmer, int ahead):
    """A score's k-mer ends `ahead` past its own base, and has its last base lowest. The rest is A."""
    cdef int64_t at, count = bases.shape[0]
    cdef uint32_t kmer = 0, mask = of_kmer.shape[0] - 1
    cdef const uint16_t* terms = &of_kmer[0]
    cdef const uint8_t* base = &bases[0]
    cdef uint16_t* out = &contexts[0]
    with nogil:
        for at in range(min(ahead, count)):
            kmer = 4 * kmer + (base[at] & BASE_BITS)
        kmer <<= 2 * max(ahead - count, 0)
        for at in range(count - ahead):
            kmer = 4 * kmer + (base[at + ahead] & BASE_BITS)
            out[at] = terms[kmer & mask]
        for at in range(max(count - ahead, 0), count):
            kmer *= 4
            out[at] = terms[kmer & mask]


def sums_by_key(
    const uint16_t[::1] keys, const uint8_t[::1] symbols, const int64_t[::1] values, int key_count
):
    """For each key, how many symbols have it and the sum of their values."""
    totals = np.zeros((key_count, 2), np.int64)
    cdef int64_t[:, ::1] out = totals
    cdef int64_t at
    with nogil:
        for at in range(keys.shape[0]):
            out[keys[at], 0] += 1
            out[keys[at], 1] += values[symbols[at]]
    return totals.T


def residuals_by_key(
    const uint16_t[::1] keys, const uint8_t[::1] symbols, const int64_t[::1] values,
    const uint16_t[::1] leaves, const int64_t[::1] expected, int key_count,
):
    """Likewise, with each value less what its leaf leads one to expect."""
    totals = np.zeros((key_count, 2), np.int64)
    cdef int64_t[:, ::1] out = totals
    cdef int64_t at
    with nogil:
        for at in range(keys.shape[0]):
            out[keys[at], 0] += 1
            out[keys[at], 1] += values[symbols[at]] - expected[leaves[at]]
    return totals.T


def read_sums(const uint8_t[::1] symbols, const int64_t[::1] edges, const int64_t[::1] values):
    sums = np.zeros(edges.shape[0] - 1, np.int64)
    cdef int64_t[::1] out = sums
    cdef int64_t read, at, total
    with nogil:
        for read in range(out.shape[0]):
            total = 0
            for at in range(edges[read], edges[read + 1]):
                total += values[symbols[at]]
            out[read] = total
    return sums


def likeliest_sources(
    const uint8_t[::1] symbols, const uint16_t[::1] leaves, const int64_t[::1] edges,
    const uint16_t[:, ::1] tables, const short[:, ::1] prices,
):
    """For each read, the tree under which it costs least. `tables` has each tree's table for each leaf."""
    chosen = np.zeros(edges.shape[0] - 1, np.uint8)
    cdef uint8_t[::1] out = chosen
    cdef int64_t read, at, cost
    cdef int64_t[::1] lowest = np.empty(out.shape[0], np.int64)
    cdef int source
    cdef const uint16_t* table_of
    with nogil:
        for source in range(tables.shape[0]):
            table_of = &tables[source, 0]
            for read in range(out.shape[0]):
                cost = 0
                for at in range(edges[read], edges[read + 1]):
                    cost += prices[table_of[leaves[at]], symbols[at]]
                if cost < lowest[read] or not source:
                    out[read], lowest[read] = source, cost
    return chosen
