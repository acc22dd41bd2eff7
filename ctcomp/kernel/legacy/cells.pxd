# The graph: cells of up to 32 bases, each of which may lead on to another at either end.
#
# A spot is a base and a way to read it: (cell · 32 + offset) · 2, plus 1 for the other strand.

from libc.stdint cimport int64_t, uint64_t

from ctcomp.kernel.long_copies.text cimport ALL_PLACES, backwards, first_places, nonzero_places

cdef enum:
    CELL = 32  # bases
    SPOT_BITS = 6
    NOWHERE = -1
    USED = 32  # a flag in the first exit
    LINK_SHIFT = 8

cdef struct Cell:
    uint64_t bases
    uint64_t votes  # for each base, how many more reads have agreed with it than not, up to 3
    uint64_t exits[2]  # for each strand: the offset of its last base, and the spot after that, plus 1

cdef struct Cells:
    Cell* at
    int64_t count


cdef inline Cell* cell_of(const Cells* cells, int64_t spot) noexcept nogil:
    return cells.at + (spot >> SPOT_BITS)


cdef inline int offset_of(int64_t spot) noexcept nogil:
    return spot >> 1 & CELL - 1


cdef inline uint64_t exit_at(int offset, int64_t onward) noexcept nogil:
    return <uint64_t>(onward + 1) << LINK_SHIFT | offset


cdef inline bint holds(const Cells* cells, int64_t spot) noexcept nogil:
    """Links outlive what they lead to, so this is asked of each. All else here needs a spot that is held."""
    if not 0 <= spot >> SPOT_BITS < cells.count:
        return False
    cdef const Cell* cell = cell_of(cells, spot)
    return <int>(cell.exits[1] % CELL) <= offset_of(spot) <= <int>(cell.exits[0] % CELL)


cdef inline int votes_at(const Cells* cells, int64_t spot) noexcept nogil:
    return cell_of(cells, spot).votes >> 2 * offset_of(spot) & 3


cdef inline int64_t further(int64_t spot, int bases) noexcept nogil:
    """Within its cell."""
    return spot + bases * (2 - 4 * (spot & 1))


cdef inline int left_in_cell(const Cells* cells, int64_t spot) noexcept nogil:
    """With its own base."""
    cdef int apart = <int>(cell_of(cells, spot).exits[spot & 1] % CELL) - offset_of(spot)
    return max(apart, -apart) + 1


cdef inline uint64_t word_from(const Cells* cells, int64_t spot) noexcept nogil:
    """The bases that are left in its cell, the first lowest; and then any."""
    cdef uint64_t bases = cell_of(cells, spot).bases
    return (~backwards(bases) if spot & 1 else bases) >> 2 * (offset_of(spot) ^ (CELL - 1) * (spot & 1))


cdef inline int64_t after_cell(const Cells* cells, int64_t spot) noexcept nogil:
    spot = <int64_t>(cell_of(cells, spot).exits[spot & 1] >> LINK_SHIFT) - 1
    return spot if holds(cells, spot) else NOWHERE


cdef inline int64_t walk(const Cells* cells, int64_t spot, int bases) noexcept nogil:
    """The spot so many bases on. It may be NOWHERE, as may the first."""
    while spot != NOWHERE and bases >= left_in_cell(cells, spot):
        bases -= left_in_cell(cells, spot)
        spot = after_cell(cells, spot)
    return spot if spot == NOWHERE else further(spot, bases)


cdef inline bint vote(Cells* cells, int64_t spot, int count, uint64_t flips) noexcept nogil:
    """The first read's errors give way to what later ones have. Returns whether any has."""
    cdef Cell* cell = cell_of(cells, spot)
    cdef uint64_t places = first_places(count) << 2 * offset_of(further(spot, (count - 1) * (spot & 1)))
    cdef uint64_t changed = nonzero_places(flips), backed = nonzero_places(cell.votes)
    cdef uint64_t full = cell.votes & cell.votes >> 1 & ALL_PLACES
    cell.votes += (places & ~changed & ~full) - (changed & backed)
    cell.bases ^= flips & 3 * (changed & ~backed)
    cell.exits[0] |= USED
    return changed & ~backed != 0


cdef inline void lead_on(Cells* cells, int64_t spot, int64_t onward) noexcept nogil:
    """From a dead end; or in place of a way that no second read has taken, such as a read's ruined tail."""
    cdef int64_t present = walk(cells, spot, 1)
    cdef uint64_t* way_out = &cell_of(cells, spot).exits[spot & 1]
    if present == NOWHERE or not votes_at(cells, present) and votes_at(cells, onward):
        way_out[0] = way_out[0] & USED | exit_at(offset_of(spot), onward)


cdef inline void join(Cells* cells, int64_t spot, int64_t onward) noexcept nogil:
    """A read has gone from one to the other."""
    if holds(cells, spot) and holds(cells, onward):
        lead_on(cells, spot, onward)
        if holds(cells, onward):
            lead_on(cells, onward ^ 1, spot ^ 1)
