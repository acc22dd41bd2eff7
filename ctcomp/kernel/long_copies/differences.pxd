# The encoder's side of the expansion: lists where each copy differs from its source.
#
# Each list runs on through all the block's copies, so no copy has to say that it has no more changes.

from libc.stdint cimport int64_t, uint8_t, uint64_t

from ctcomp.kernel.long_copies.buffer cimport Buffer
from ctcomp.kernel.long_copies.marks cimport (
    AMONG_EDGES, AMONG_PLACES, COUNTINGS, FLIPS, TO_BASES, TO_NEW_LETTER, TO_SAME_LETTER, TURNS, Marks,
    inherited_edges, inherited_sites, kind_of, mark_edges, mark_sites,
)
from ctcomp.kernel.long_copies.text cimport (
    WORD, Copy, copied, count_places, first_place, first_places, nonzero_places, places_between,
)

cdef enum:
    # Counting the source's edges pays only while most edges are among them. Otherwise the lengths of runs and
    # of the gaps between them recur more often, and so say more.
    FULL_TRUST = 256
    ENOUGH_TRUST = 170
    TRUST_MEMORY = 16  # edges

cdef struct Differences:
    Marks marks
    uint64_t* text
    const uint64_t* holes  # from the block's start
    const uint8_t* letters  # of the block
    bint by_sites  # or else a change at a site is listed like any other
    int64_t places_passed  # since the last entry of each list
    int64_t sites_passed
    int64_t edges_passed[COUNTINGS]
    int trust  # the share of the last edges that their source had too
    uint8_t kind  # of the last letter in a copy
    uint8_t last_letter  # the last that was no base


cdef inline int list_changes(
    Differences* state, Buffer changes, uint64_t flips, uint64_t changed, uint64_t rest
) except -1 nogil:
    cdef int at
    while changed:
        at = first_place(changed)
        state.places_passed += count_places(rest & first_places(at))
        changes.add_number(state.places_passed * FLIPS + (flips >> 2 * at & 3) - 1)
        state.places_passed = 0
        rest &= ~first_places(at + 1)
        changed &= changed - 1
    state.places_passed += count_places(rest)
    return 0


cdef inline int list_sites(Differences* state, Buffer listed, uint64_t flips, uint64_t sites) except -1 nogil:
    """A flip is counted on from the site's own, so 0 is the base that a relative had."""
    cdef uint64_t rest = nonzero_places(sites), changed = nonzero_places(flips) & rest
    cdef int at, turn
    while changed:
        at = first_place(changed)
        state.sites_passed += count_places(rest & first_places(at))
        turn = ((flips >> 2 * at & 3) + FLIPS - (sites >> 2 * at & 3)) % FLIPS
        listed.add_number(state.sites_passed * FLIPS + turn)
        state.sites_passed = 0
        rest &= ~first_places(at + 1)
        changed &= changed - 1
    state.sites_passed += count_places(rest)
    return 0


cdef inline void pass_edges(Differences* state, uint64_t edges, uint64_t places) noexcept nogil:
    state.edges_passed[<int>AMONG_PLACES] += count_places(places)
    state.edges_passed[<int>AMONG_EDGES] += count_places(edges & places)


cdef inline int add_edge(Differences* state, Buffer listed, bint in_source, uint8_t kind) except -1 nogil:
    cdef int turn = TO_BASES if not kind else TO_SAME_LETTER if kind == state.last_letter else TO_NEW_LETTER
    cdef int counting = AMONG_EDGES if in_source and state.trust >= ENOUGH_TRUST else AMONG_PLACES
    listed.add_number(counting * TURNS + turn)
    listed.add_number(state.edges_passed[counting])
    if turn == TO_NEW_LETTER:
        listed.add_number(kind)
        state.last_letter = kind
    state.kind = kind
    state.trust += (FULL_TRUST * in_source - state.trust) // TRUST_MEMORY
    state.edges_passed[<int>AMONG_PLACES] = state.edges_passed[<int>AMONG_EDGES] = 0
    return 0


cdef inline int list_edges(
    Differences* state, Buffer listed, int64_t diagonal, int64_t word, uint64_t span, uint64_t holes
) except -1 nogil:
    cdef uint64_t edges = inherited_edges(&state.marks, diagonal, word)
    cdef uint64_t rest = span, found = 0, unseen = span if holes or state.kind else 0
    cdef uint8_t kind
    cdef int at
    while unseen:
        at = first_place(unseen)
        unseen &= unseen - 1
        kind = kind_of(state.letters[word + at - state.marks.block_start])
        if kind != state.kind:
            pass_edges(state, edges, rest & first_places(at))
            add_edge(state, listed, edges >> 2 * at & 1, kind)
            found |= <uint64_t>1 << 2 * at
            rest = unseen
    pass_edges(state, edges, rest)
    mark_edges(&state.marks, word, found)
    return 0


cdef inline int list_differences(
    Differences* state, Copy copy, Buffer changes, Buffer site_changes, Buffer edges
) except -1 nogil:
    """A hole takes its source's base, so that a genome with holes is a whole source for the next."""
    cdef int64_t word = copy.start & -WORD
    cdef uint64_t span, holes, flips, sites, listed_sites
    while word < copy.stop:
        span = places_between(copy.start - word, copy.stop - word)
        holes = state.holes[(word >> 5) - (state.marks.block_start >> 5)] & span
        flips = (state.text[word >> 5] ^ copied(state.text, copy.diagonal, word)) & 3 * span
        state.text[word >> 5] ^= flips & 3 * holes
        flips &= ~(3 * holes)
        sites = inherited_sites(&state.marks, copy.diagonal, word) & 3 * span
        listed_sites = sites if state.by_sites else 0
        list_changes(state, changes, flips, nonzero_places(flips) & ~nonzero_places(listed_sites), span)
        if sites | flips:
            list_sites(state, site_changes, flips, listed_sites)
            mark_sites(&state.marks, copy.diagonal, word, sites, flips)
        if state.marks.edges:
            list_edges(state, edges, copy.diagonal, word, span, holes)
        word += WORD
    return 0
