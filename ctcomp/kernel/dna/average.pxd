# What stands in for the mixer when that is off: the paper's recursion once more, over the four parts.
# One part alone comes through unchanged, which is how each is tested and measured.

from ctcomp.kernel.dna.copies cimport Copies
from ctcomp.kernel.dna.numerics cimport NEGLIGIBLE, ONE, QUARTER
from ctcomp.kernel.lanes cimport Lanes, Quad, all_quad, make_quad, quad_lane, quad_larger, quad_totals

cdef struct Average:
    Quad predictions[4]  # fresh, recurring, deep, copies
    Quad prior  # 0 for a part that is off
    Quad v
    float alpha


cdef inline Quad average_predict(Average* average, const Lanes* trees, const Copies* copies) noexcept nogil:
    cdef Quad votes = (<const Quad*>&copies.votes)[0]
    cdef Quad p = all_quad(NEGLIGIBLE)
    cdef int part
    for part in range(3):
        average.predictions[part] = (<const Quad*>trees)[part]
    average.predictions[3] = votes + quad_larger(ONE - quad_totals(votes), all_quad(0)) * QUARTER
    for part in range(4):
        p += average.predictions[part] * quad_lane(average.v, part)
    return p / quad_totals(p)


cdef inline void average_update(Average* average, int base) noexcept nogil:
    cdef const float* p = <float*>average.predictions + base
    cdef Quad joint = average.v * make_quad(p[0], p[4], p[8], p[12]) + average.prior * NEGLIGIBLE
    average.v = joint / quad_totals(joint) * (ONE - average.alpha) + average.prior * average.alpha
