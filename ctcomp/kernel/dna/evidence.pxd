# What the mixer is told: the parts' predictions as logarithms, and signs of how far to trust each.

from ctcomp.kernel.dna.copies cimport Copies
from ctcomp.kernel.dna.mixer cimport Mixer
from ctcomp.kernel.dna.numerics cimport HALF, QUARTER, logarithm, rough_logarithm
from ctcomp.kernel.lanes cimport (
    Lanes, Quad, all_lanes, all_quad, from_quads, lane, quad_lane, swap_halves_within, swap_neighbours,
)

cdef enum Shared:
    RECORD = 0  # four: Copies.record
    TURNOUT = 4  # four: the size of each ballot
    DEEP_EVIDENCE = 8
    LUCK = 9  # how well the last bases were predicted
    RECURRING_LEAD = 10  # over the fresh intervals, of late

cdef extern from *:
    const float FOUR "4.f"
    # Added to every base's votes, for each ballot.
    const float SURE_FLOOR "0.004f"
    const float LATELY_FLOOR "0.05f"
    const float OVERALL_FLOOR "0.0125f"
    const float UNBROKEN_FLOOR "0.025f"
    const float SIZE_SCALE "0.4f"
    const float LUCK_RATE "0.0625f"
    const float USUAL_LUCK "1.5f"
    const float LEAD_RATE "0.03125f"


cdef inline void present(Mixer* mixer, Lanes trees, const Copies* copies, float deep_evidence) noexcept nogil:
    """`trees` holds four distributions: fresh, recurring, deep, and the deepest node's own."""
    cdef Lanes floors = from_quads(
        all_quad(SURE_FLOOR), all_quad(LATELY_FLOOR), all_quad(OVERALL_FLOOR), all_quad(UNBROKEN_FLOOR)
    )
    cdef Lanes pairs = copies.votes + swap_neighbours(copies.votes)
    cdef Lanes turnout = rough_logarithm((pairs + swap_halves_within(pairs)) * QUARTER + floors)
    cdef Lanes evidence = rough_logarithm(all_lanes(deep_evidence)) * SIZE_SCALE
    cdef int i
    mixer.inputs[0] = logarithm(trees * FOUR)
    mixer.inputs[1] = (rough_logarithm(copies.votes + floors) - turnout) * HALF
    # A mutation is most often a transition, so a base also hears the votes for its partner: A and G, C and T.
    mixer.inputs[2] = swap_halves_within(mixer.inputs[1])
    turnout *= SIZE_SCALE
    (<Quad*>mixer.shared)[0] = copies.record
    for i in range(4):
        mixer.shared[TURNOUT + i] = lane(&turnout, 4 * i)
    mixer.shared[<int>DEEP_EVIDENCE] = lane(&evidence, 0)


cdef inline void remember_outcome(Mixer* mixer, int base, Quad p) noexcept nogil:
    cdef float lead = lane(mixer.inputs, 4 + base) - lane(mixer.inputs, base)
    mixer.shared[<int>LUCK] += (FOUR * quad_lane(p, base) - USUAL_LUCK - mixer.shared[<int>LUCK]) * LUCK_RATE
    mixer.shared[<int>RECURRING_LEAD] += (FOUR * lead - mixer.shared[<int>RECURRING_LEAD]) * LEAD_RATE
