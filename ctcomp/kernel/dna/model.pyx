"""The `full` model on DNA. One step serves both directions: predict, code a base, update."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.coder cimport Coder, code_base
from ctcomp.kernel.dna.copies cimport *
from ctcomp.kernel.dna.deep cimport *
from ctcomp.kernel.dna.forest cimport *
from ctcomp.kernel.dna.fresh cimport *
from ctcomp.kernel.dna.history cimport *
from ctcomp.kernel.dna.mixer cimport *
from ctcomp.kernel.dna.numerics cimport *
from ctcomp.kernel.dna.recurring cimport *
from ctcomp.kernel.dna.seeds cimport *
from ctcomp.kernel.lanes cimport *
from ctcomp.kernel.predictor cimport Predictor

cdef struct Sizes:
    int fresh
    int recurring
    int deep
    int banks
    int hidden

cdef struct Model:
    Fresh fresh
    Recurring recurring
    Deep deep
    Copies copies
    Seeds seeds
    History history
    Lanes trees
    Sizes sizes
    float luck
    float lead
    bint realign
    int learning_mask
    Mixer mixer


cdef inline Quad predict(Model* model, Sizes sizes) noexcept nogil:
    cdef Lanes zero = all_lanes(0)
    cdef Mixer* mixer = &model.mixer
    cdef Lanes* fresh = model.fresh.forest.joint
    cdef Lanes* recurring = model.recurring.forest.joint
    forest_predict(&model.fresh.forest, sizes.fresh, model.history.context)
    forest_predict(&model.recurring.forest, sizes.recurring, model.history.context)
    deep_predict(&model.deep, sizes.deep, model.history.context)
    copies_predict(&model.copies, sizes.banks, sizes.hidden)
    model.trees = from_quads(
        add_quarters(fold_within(fresh[0], fresh[1], fresh[2], fresh[3])) if sizes.fresh else all_quad(0.25),
        add_quarters(fold_within(recurring[0], recurring[1], recurring[2], recurring[3])) if sizes.recurring else all_quad(0.25),
        model.deep.weighted[0] if sizes.deep else all_quad(0.25),
        model.deep.weighted[sizes.deep - 1] if sizes.deep else all_quad(0.25),
    )
    cdef Lanes votes = model.copies.votes[0]
    cdef Lanes floor = from_quads(all_quad(0.004), all_quad(0.5), all_quad(0.05), all_quad(0.1))
    cdef Lanes sums = votes + swap_neighbours(votes)
    sums += swap_halves_within(sums)
    mixer.inputs[0] = logarithm(model.trees * F(4))
    mixer.inputs[1] = logarithm(ONE + votes)
    mixer.inputs[2] = logarithm((votes + floor) / (sums * F(0.25) + floor)) * F(0.5)
    mixer.inputs[3] = choose(above_signed(LANE_NUMBERS, all_words(7)), permute(mixer.inputs[2], LANE_NUMBERS ^ 10), logarithm(ONE + model.copies.votes[1]))
    cdef Lanes record = model.copies.record
    if sizes.hidden:
        record = choose(only_lane(8), permute(sums, all_words(4)), record)
        record = choose(only_lane(9), all_lanes(model.deep.evidence - ONE), record)
        record = choose(only_lane(3), F(0.002) - permute(record, all_words(2)), record)
        record = choose(only_lane(3) | only_lane(7) | only_lane(8) | only_lane(9), logarithm(larger(record + ONE, all_lanes(0.002))) * F(0.4), choose(above_signed(all_words(3), LANE_NUMBERS), record * F(2) - F(1), F(0.5) - record))
        record = choose(only_lane(10), all_lanes(model.luck), record)
        mixer.shared = choose(only_lane(11), all_lanes(model.lead), record)
        mixer.context_row = BY_CONTEXT + 4 * last_bases(model.history.context, 2)
        mixer.regime_row = BY_REGIME + best_lane(model.recurring.forest.v)
    return mixer_predict(mixer, sizes.hidden)


cdef inline void update(Model* model, Sizes sizes, int base, Quad p, Py_ssize_t t) noexcept nogil:
    cdef History* history = &model.history
    append(history, base)
    if t < 200000 or t & model.learning_mask == 0:
        mixer_learn(&model.mixer, sizes.hidden, make_quad(base == 0, base == 1, base == 2, base == 3) - p, t)
    if sizes.hidden:
        model.luck += (quad_lane(p, base) * F(4) - F(1.5) - model.luck) * F(0.0625)
        model.lead += (F(4) * (lane(model.mixer.inputs, 4 + base) - lane(model.mixer.inputs, base)) - model.lead) * F(0.03125)
    if sizes.fresh:
        fresh_update(&model.fresh, sizes.fresh, base, lane(&model.trees, base))
    if sizes.recurring:
        recurring_update(&model.recurring, sizes.recurring, history, base, lane(&model.trees, 4 + base))
    deep_update(&model.deep, sizes.deep, history, base)
    if sizes.banks:
        copies_update(&model.copies, sizes.banks, history, base)
        if model.realign and t & 1:
            realign(&model.copies, sizes.banks, history)
        verify(&model.seeds, &model.copies, sizes.banks, history)
        find_bucket(&model.seeds, history)
        look_up(&model.seeds, &model.copies, sizes.banks, history)
        insert(&model.seeds, history)


cdef inline void run(Model* model, Sizes sizes, Coder* coder, uint8_t* bases, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef Py_ssize_t t
    cdef Quad p
    cdef QuadInts slots
    cdef uint32_t edges[5]
    cdef int base, a
    edges[0] = 0
    for t in range(start, stop):
        p = predict(model, sizes)
        slots = quad_truncate(p * (coder.width * F(0.999999) - F(4)))
        for a in range(3):
            edges[a + 1] = edges[a] + 1 + quad_int_lane(slots, a)
        edges[4] = coder.width
        base = code_base(coder, bases[t] & 3, edges)
        if coder.decoding:
            bases[t] = base
        update(model, sizes, base, p, t)


def orders_in(bits):
    return [order for order in range(bits.bit_length()) if bits >> order & 1]


cdef class DnaPredictor(Predictor):
    cdef Model* model
    cdef const uint32_t[::1] starts
    cdef Py_ssize_t starts_passed

    def __init__(self, count, guide, settings):
        shape = settings.dna_shape
        self.starts = guide.starts
        count += len(guide.reference)
        cdef const uint8_t[::1] reference = guide.reference
        cdef Py_ssize_t t
        cdef Model* model = <Model*>self.table(sizeof(Model))
        self.model = model
        model.history.size = history_size(count)
        model.history.text = <uint8_t*>self.table(model.history.size // 4 + 64)
        model.history.now = MARGIN
        model.sizes.fresh = self.plant(&model.fresh.forest, range(settings.depth + 1) if shape.stride else [])
        model.fresh.g = settings.g
        model.fresh.beta = settings.beta
        fresh_start(&model.fresh, model.sizes.fresh, shape.stride, settings.alpha)
        model.sizes.recurring = self.plant(&model.recurring.forest, orders_in(shape.recurring_orders))
        model.recurring.alpha = model.copies.alpha = settings.alpha
        recurring_start(&model.recurring, model.sizes.recurring, settings.g * 0.6, settings.beta)
        model.deep.evidence = 1
        for level, order in enumerate(orders_in(shape.deep_orders)):
            model.deep.orders[level] = order
            model.deep.counts[level] = <uint64_t*>self.table(8 << 2 * order)
            model.deep.g_shifts[level] = <float*>self.table(4 << 2 * order)
            model.sizes.deep += 1
        model.sizes.banks = shape.banks
        model.sizes.hidden = shape.hidden
        model.realign = shape.realign
        model.learning_mask = (1 << shape.learning_sparsity) - 1
        copies_drop_all(&model.copies, shape.banks)
        sparse = shape.hidden and count < 10000000
        model.seeds.span = 14 if sparse else 16
        model.seeds.pattern = 0xF3CF3CF if sparse else 0xF3CFF3CF
        model.seeds.skipped = (1 << shape.seed_sparsity) - 1 << 20
        model.seeds.flank_misses = 8 - shape.flank_hits
        model.seeds.bucket_count = max(1024, min(count >> shape.seed_sparsity + 3, 1 << 23))
        model.seeds.buckets = <Bucket*>self.table(model.seeds.bucket_count * sizeof(Bucket))
        for i in range(RING):
            model.seeds.recent[i] = &model.seeds.spare
        mixer_start(&model.mixer, shape.hidden)
        with nogil:
            for t in range(reference.shape[0]):
                append(&model.history, reference[t] & 3)
                find_bucket(&model.seeds, &model.history)
                insert(&model.seeds, &model.history)

    cdef int plant(self, Forest* forest, orders) except -1:
        for level, order in enumerate(orders):
            forest.orders[level] = order
            forest.nodes[level] = <Node*>self.table(sizeof(Node) * node_count(forest, level))
        return len(orders)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t record_start
        while self.starts_passed < self.starts.shape[0] and self.starts[self.starts_passed] < stop:
            record_start = max(<Py_ssize_t>self.starts[self.starts_passed], start)
            self.run_record(symbols, start, record_start)
            copies_drop_all(&self.model.copies, self.model.sizes.banks)
            start = record_start
            self.starts_passed += 1
        self.run_record(symbols, start, stop)

    cdef void run_record(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Sizes s = self.model.sizes
        if s.fresh == 3 and s.recurring == 3 and s.deep == 2 and s.banks == 1 and s.hidden == 1:
            run(self.model, Sizes(3, 3, 2, 1, 1), &self.coder, symbols, start, stop)
        elif s.fresh == 0 and s.recurring == 2 and s.deep == 0 and s.banks == 1 and s.hidden == 0:
            run(self.model, Sizes(0, 2, 0, 1, 0), &self.coder, symbols, start, stop)
        else:
            run(self.model, s, &self.coder, symbols, start, stop)
