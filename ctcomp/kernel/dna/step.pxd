# One step of the model, which serves both directions: predict, code a base, update.

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.coder cimport Coder, code_base
from ctcomp.kernel.dna.average cimport Average, average_predict, average_update
from ctcomp.kernel.dna.copies cimport Copies, copies_predict, copies_update
from ctcomp.kernel.dna.deep cimport Deep, deep_predict, deep_update
from ctcomp.kernel.dna.evidence cimport present, remember_outcome
from ctcomp.kernel.dna.forest cimport forest_predict
from ctcomp.kernel.dna.fresh cimport Fresh, fresh_update
from ctcomp.kernel.dna.history cimport History, append, last_bases
from ctcomp.kernel.dna.mixer cimport Mixer, mixer_learn, mixer_predict
from ctcomp.kernel.dna.numerics cimport QUARTER
from ctcomp.kernel.dna.proposals cimport Nearby, realign, try_nearby
from ctcomp.kernel.dna.recurring cimport Recurring, recurring_update
from ctcomp.kernel.dna.seeds cimport Seeds, seeds_step
from ctcomp.kernel.lanes cimport (
    Lanes, Quad, QuadInts, all_quad, best_lane, from_quads, lane, quad_int_lane, quad_lane, quad_truncate,
    unit_quad,
)

cdef extern from *:
    const float BELOW_ONE "0.999999f"  # leaves room for p's rounding errors
    const float SURPRISE "0.15f"  # a base that comes with a lower p is one

cdef enum:
    EAGER_BASES = 200_000  # at the start, the mixer learns from every base

cdef struct Sizes "Sizes":  # 0 for a part that is off
    int fresh  # levels of each kind of tree
    int recurring
    int deep
    int banks
    int mixing
    int gating
    int hidden

cdef struct Model:
    Fresh fresh
    Recurring recurring
    Deep deep
    Copies copies
    Seeds seeds
    Nearby nearby
    History history
    Lanes trees
    Average average
    int realign_period  # a power of two, or 0 for never
    Py_ssize_t age  # the bases that it had learned from when its stream, or stripe, began
    int learning_skips  # a mask on the position
    Mixer mixer


cdef inline Quad predict(Model* model, Sizes sizes) noexcept nogil:
    cdef Quad uniform = all_quad(QUARTER)
    cdef uint64_t context = model.history.context
    deep_predict(&model.deep, sizes.deep, context)
    model.trees = from_quads(
        forest_predict(&model.fresh.forest, sizes.fresh, context) if sizes.fresh else uniform,
        forest_predict(&model.recurring.forest, sizes.recurring, context) if sizes.recurring else uniform,
        model.deep.weighted[0] if sizes.deep else uniform,
        model.deep.weighted[sizes.deep - 1] if sizes.deep else uniform,
    )
    copies_predict(&model.copies, sizes.banks)
    if not sizes.mixing:
        return average_predict(&model.average, &model.trees, &model.copies)
    present(&model.mixer, model.trees, &model.copies, model.deep.evidence)
    model.mixer.context = last_bases(context, 2)
    model.mixer.regime = best_lane(model.recurring.forest.v)
    return mixer_predict(&model.mixer, sizes.gating, sizes.hidden)


cdef inline int code(Coder* coder, Quad p, int base) noexcept nogil:
    """Each base gets one slot whatever its p, and the last gets what rounding leaves."""
    cdef QuadInts slots = quad_truncate(p * (<float>(coder.width - 4) * BELOW_ONE))
    cdef uint32_t edges[5]
    cdef int i
    edges[0], edges[4] = 0, coder.width
    for i in range(3):
        edges[i + 1] = edges[i] + 1 + quad_int_lane(slots, i)
    return code_base(coder, base, edges)


cdef inline void teach_mixer(Model* model, Sizes sizes, int base, Quad p, Py_ssize_t position) noexcept nogil:
    """It learns from every surprise, and from a sample of the other bases, which counts for all of them."""
    cdef bint always = position < EAGER_BASES or quad_lane(p, base) < SURPRISE
    cdef float weight = 1 if always else model.learning_skips + 1
    if always or position & model.learning_skips == 0:
        mixer_learn(&model.mixer, sizes.gating, sizes.hidden, (unit_quad(base) - p) * weight, position)
    remember_outcome(&model.mixer, base, p)


cdef inline void update(Model* model, Sizes sizes, int base, Py_ssize_t position) noexcept nogil:
    """All but the mixer, which alone needs the final p."""
    cdef History* history = &model.history
    append(history, base)
    if sizes.banks:  # first, as the next prediction waits longest for it
        copies_update(&model.copies, sizes.banks, history, base)
    if sizes.fresh:
        fresh_update(&model.fresh, sizes.fresh, base, lane(&model.trees, base))
    if sizes.recurring:
        recurring_update(&model.recurring, sizes.recurring, history, base, lane(&model.trees, 4 + base))
    deep_update(&model.deep, sizes.deep, history, base)
    if not sizes.mixing:
        average_update(&model.average, base)
    if sizes.banks:
        if model.realign_period and position & model.realign_period - 1 == 0:
            realign(&model.copies, sizes.banks, history)
        if model.nearby.order:
            try_nearby(&model.nearby, &model.copies, sizes.banks, history)
        seeds_step(&model.seeds, &model.copies, sizes.banks, history)


cdef inline void run_steps(
    Model* model, Sizes sizes, Coder* coder, uint8_t* bases, Py_ssize_t start, Py_ssize_t stop
) noexcept nogil:
    cdef Py_ssize_t position
    cdef Quad p
    cdef int base
    for position in range(start, stop):
        p = predict(model, sizes)
        if coder.decoding:
            bases[position] = code(coder, p, 0)
        base = bases[position] & 3
        update(model, sizes, base, model.age + position)
        # These two branch on p, and a wrong guess costs less once p is ready.
        if not coder.decoding:
            code(coder, p, base)
        if sizes.mixing:
            teach_mixer(model, sizes, base, p, model.age + position)
