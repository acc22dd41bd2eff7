# What a copy inherits from its source beside the bases, and what it leaves there. Both directions use this.
#
# A site is a place where a relative was seen to differ, and holds the flip that leads to the other base.
# An edge is a place whose letter is of another kind than the one before: a run of N or of gaps starts or
# ends there.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ctcomp.kernel.long_copies.text cimport (
    WORD, along, first_place, is_base, nonzero_places, set_value, source_of,
)

cdef enum:
    TO_BASES, TO_SAME_LETTER, TO_NEW_LETTER, TURNS  # what follows an edge

cdef enum:
    AMONG_PLACES, AMONG_EDGES, COUNTINGS  # the way to an edge: over all places, or the source's edges

cdef enum:
    FLIPS = 3  # a flip is 1, 2 or 3, by exclusive or; 2 is a transition

cdef struct Marks:
    uint64_t* sites
    uint64_t* edges
    int64_t origin
    int64_t block_start  # earlier blocks get no new marks, so that each needs only those that it copies from


cdef inline uint64_t inherited(
    const Marks* marks, const uint64_t* plane, int64_t source, bint reverse
) noexcept nogil:
    return along(plane, source - marks.origin, reverse) if source > marks.origin - WORD else 0


cdef inline uint64_t inherited_sites(const Marks* marks, int64_t diagonal, int64_t word) noexcept nogil:
    return inherited(marks, marks.sites, source_of(diagonal, word), diagonal > 0)


cdef inline uint64_t inherited_edges(const Marks* marks, int64_t diagonal, int64_t word) noexcept nogil:
    """An edge lies before its place, which on the other strand is after it."""
    return inherited(marks, marks.edges, source_of(diagonal, word) + (diagonal > 0), diagonal > 0)


cdef inline void mark_sites(
    const Marks* marks, int64_t diagonal, int64_t word, uint64_t sites, uint64_t flips
) noexcept nogil:
    cdef uint64_t changed = nonzero_places(flips)
    cdef int64_t source
    marks.sites[word - marks.origin >> 5] |= sites & ~(3 * changed) | flips
    while changed:
        source = source_of(diagonal, word + first_place(changed))
        if source >= marks.block_start:
            set_value(marks.sites, source - marks.origin, flips >> 2 * first_place(changed) & 3)
        changed &= changed - 1


cdef inline void mark_edges(const Marks* marks, int64_t word, uint64_t found) noexcept nogil:
    if found:
        marks.edges[word - marks.origin >> 5] |= found


cdef inline uint8_t kind_of(uint8_t letter) noexcept nogil:
    """0 for a base, and otherwise the letter."""
    return letter & <uint8_t>is_base(letter) - 1


cdef inline void mark_novel_edges(
    const Marks* marks, const uint8_t* letters, int64_t start, int64_t stop
) noexcept nogil:
    cdef uint8_t kind = 0
    cdef int64_t place
    for place in range(start, stop):
        if kind_of(letters[place - start]) != kind:
            kind = kind_of(letters[place - start])
            set_value(marks.edges, place - marks.origin, 1)
