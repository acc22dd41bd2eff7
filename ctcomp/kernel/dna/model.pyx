"""The `full` model on DNA: sets its parts up from the settings, and runs them over a stream."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from ctcomp.kernel.dna.copies cimport retire_all
from ctcomp.kernel.dna.forest cimport Forest, Node, node_count
from ctcomp.kernel.dna.fresh cimport fresh_start
from ctcomp.kernel.dna.history cimport DRAFT, MARGIN, ROUND, append, history_size, open_draft, publish_draft
from ctcomp.kernel.dna.mixer cimport mixer_start
from ctcomp.kernel.dna.recurring cimport recurring_start
from ctcomp.kernel.dna.seeds cimport (
    FLANK, OWN_BUCKETS, RING, SHARDS, Bucket, Entry, fetch_bucket, index_seed, publish_seeds,
)
from ctcomp.kernel.dna.step cimport Model, Sizes, predict, run_steps
from ctcomp.kernel.lanes cimport Quad, make_quad, quad_lane
from ctcomp.kernel.predictor cimport Predictor

import numpy as np

cdef extern from *:
    const Sizes FAST_SIZES, DEFAULT_SIZES, BEST_SIZES, NOISY_SIZES  # setup.py defines them from the presets

cdef enum:
    SAMPLING_BIT = 20  # where in a seed's hash the bits start that say whether it is indexed
    SMALLEST_PAGE = 4096


cdef inline bint same_sizes(Sizes these, Sizes those) noexcept nogil:
    return memcmp(&these, &those, sizeof(Sizes)) == 0


cdef class DnaPredictor(Predictor):
    cdef Model* model
    cdef Sizes sizes
    cdef const uint32_t[::1] starts
    cdef Py_ssize_t starts_passed
    cdef DnaPredictor trunk  # of a stripe, which keeps their text and index alive
    cdef uint32_t draft

    def __init__(self, plan, side_info, settings):
        config = settings.dna_config
        self.model = <Model*>self.table(sizeof(Model))
        self.sizes = Sizes(
            len(plan.fresh_orders), len(plan.recurring_orders), len(plan.deep_orders),
            config.banks, config.mixing, config.gating, config.hidden,
        )
        self.starts = side_info.starts
        self.start_trees(plan, settings)
        self.start_copies(plan, settings)
        self.start_mixing(settings)
        self.read_dictionary(side_info.dictionary)

    cdef start_trees(self, plan, settings):
        cdef Model* model = self.model
        self.plant(&model.fresh.forest, plan.fresh_orders)
        model.fresh.g, model.fresh.beta = settings.g, settings.beta
        fresh_start(&model.fresh, self.sizes.fresh, settings.dna_config.stride, settings.alpha)
        self.plant(&model.recurring.forest, plan.recurring_orders)
        model.recurring.alpha = settings.alpha
        recurring_start(&model.recurring, self.sizes.recurring, settings.g, settings.beta)
        model.deep.evidence = 1
        for level, order in enumerate(plan.deep_orders):
            model.deep.orders[level] = order
            model.deep.counts[level] = <uint64_t*>self.table(sizeof(uint64_t) * 4**order)
            if level < self.sizes.deep - 1:
                model.deep.g_shifts[level] = <float*>self.table(sizeof(float) * 4**order)

    cdef plant(self, Forest* forest, orders):
        for level, order in enumerate(orders):
            forest.orders[level] = order
            forest.nodes[level] = <Node*>self.table(sizeof(Node) * node_count(forest, level))

    cdef start_copies(self, plan, settings):
        cdef Model* model = self.model
        config = settings.dna_config
        model.history.size = history_size(plan.length)
        drafts = 2 * DRAFT * (plan.stripes + 1) if plan.stripes else 0
        model.history.text = <uint8_t*>self.table((<size_t>model.history.size + MARGIN + drafts) // 4)
        model.history.now = MARGIN
        model.copies.alpha = settings.alpha
        retire_all(&model.copies, self.sizes.banks)
        model.realign_period = 16 >> config.realign if config.realign else 0
        model.nearby.order = config.nearby_order
        model.nearby.last_seen = <uint32_t*>self.table(sizeof(uint32_t) * 4**config.nearby_order)
        model.seeds.span = len(plan.seed)
        model.seeds.pattern = int(plan.seed.replace("1", "3"), 4)
        model.seeds.unindexed = (1 << config.seed_sparsity) - 1 << SAMPLING_BIT
        model.seeds.most_flank_misses = FLANK - config.flank_hits
        model.seeds.bucket_count = plan.buckets
        model.seeds.buckets = <Bucket*>self.table(plan.buckets * sizeof(Bucket))
        for slot in range(RING):
            model.seeds.recent[slot] = &model.seeds.discard

    cdef start_mixing(self, settings):
        cdef Model* model = self.model
        on = np.array([self.sizes.fresh, self.sizes.recurring, self.sizes.deep, self.sizes.banks]) > 0
        prior = on / on.sum() if on.any() else np.full(4, 0.25)
        model.average.v = model.average.prior = make_quad(prior[0], prior[1], prior[2], prior[3])
        model.average.alpha = settings.alpha
        model.learning_skips = (1 << settings.dna_config.learning_sparsity) - 1
        mixer_start(&model.mixer, self.sizes.hidden)

    cdef read_dictionary(self, const uint8_t[::1] dictionary):
        cdef Model* model = self.model
        cdef Py_ssize_t position
        with nogil:
            for position in range(dictionary.shape[0]):
                append(&model.history, dictionary[position] & 3)
                fetch_bucket(&model.seeds, &model.history)
                index_seed(&model.seeds, &model.history)

    def touch_index(self, size_t shard):
        """Have the system back a share of its pages. Shards may go side by side, while no model runs."""
        cdef uint8_t* index = <uint8_t*>self.model.seeds.buckets
        cdef size_t page, pages = self.model.seeds.bucket_count * sizeof(Bucket) // SMALLEST_PAGE
        if shard >= SHARDS:
            raise IndexError(shard)
        if self.model.history.now > MARGIN:  # it holds seeds, which have touched it
            return
        with nogil:
            for page in range(pages * shard // SHARDS, pages * (shard + 1) // SHARDS):
                index[page * SMALLEST_PAGE] = 0

    def stripe(self, int number, uint32_t skipped, starts):
        """A model that knows what this one does, for the bases from so many further on.

        It takes a round as its batch. Stripes may run side by side, but none while any is being published.
        """
        cdef DnaPredictor stripe = DnaPredictor.__new__(DnaPredictor)
        cdef Model* model = <Model*>stripe.copy_of(self.model, sizeof(Model))
        cdef int level
        stripe.model, stripe.sizes, stripe.trunk, stripe.starts = model, self.sizes, self, starts
        stripe.batch, stripe.draft = ROUND, model.history.size + MARGIN + 2 * DRAFT * number
        stripe.transplant(&model.fresh.forest, self.sizes.fresh)
        stripe.transplant(&model.recurring.forest, self.sizes.recurring)
        for level in range(self.sizes.deep):
            nodes = 1 << 2 * model.deep.orders[level]
            model.deep.counts[level] = <uint64_t*>stripe.copy_of(model.deep.counts[level], 8 * nodes)
            if level < self.sizes.deep - 1:
                model.deep.g_shifts[level] = <float*>stripe.copy_of(model.deep.g_shifts[level], 4 * nodes)
        model.nearby.last_seen = <uint32_t*>stripe.table(sizeof(uint32_t) << 2 * model.nearby.order)
        model.seeds.own_buckets = <Bucket*>stripe.table(OWN_BUCKETS * sizeof(Bucket))
        for shard in range(SHARDS):
            model.seeds.waiting[shard].entries = <Entry*>stripe.table((ROUND + 1) * sizeof(Entry))
        for slot in range(RING):
            model.seeds.recent[slot] = model.seeds.own_recent[slot] = &model.seeds.discard
        model.seeds.found_count = 0
        retire_all(&model.copies, self.sizes.banks)
        model.history.now += skipped
        model.age = self.position
        return stripe

    def publish(self, size_t shard):
        """Show the other stripes what this one has had in its last round. Shards may go side by side."""
        if shard >= SHARDS:
            raise IndexError(shard)
        with nogil:
            if shard == 0:
                publish_draft(&self.model.history)
            publish_seeds(&self.model.seeds.waiting[shard])

    cdef void* copy_of(self, const void* original, size_t size) except NULL:
        return memcpy(self.table(size), original, size)

    cdef transplant(self, Forest* forest, int levels):
        for level in range(levels):
            size = sizeof(Node) * node_count(forest, level)
            forest.nodes[level] = <Node*>self.copy_of(forest.nodes[level], size)

    def next_distribution(self):
        """p(a) for the base to come, as the coder would get it."""
        cdef Quad p = predict(self.model, self.sizes)
        return [quad_lane(p, base) for base in range(4)]

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t record_start
        if self.draft:
            open_draft(&self.model.history, self.draft)
            memset(self.model.seeds.own_buckets, 0, OWN_BUCKETS * sizeof(Bucket))
        while self.starts_passed < self.starts.shape[0] and self.starts[self.starts_passed] < stop:
            record_start = max(<Py_ssize_t>self.starts[self.starts_passed], start)
            self.run_within_record(symbols, start, record_start)
            retire_all(&self.model.copies, self.sizes.banks)  # a new record goes on with none of them
            start = record_start
            self.starts_passed += 1
        self.run_within_record(symbols, start, stop)

    cdef void run_within_record(self, uint8_t* bases, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """With its sizes as constants the compiler unrolls a step, so each preset gets its own."""
        if same_sizes(self.sizes, FAST_SIZES):
            run_steps(self.model, FAST_SIZES, &self.coder, bases, start, stop)
        elif same_sizes(self.sizes, DEFAULT_SIZES):
            run_steps(self.model, DEFAULT_SIZES, &self.coder, bases, start, stop)
        elif same_sizes(self.sizes, BEST_SIZES):
            run_steps(self.model, BEST_SIZES, &self.coder, bases, start, stop)
        elif same_sizes(self.sizes, NOISY_SIZES):
            run_steps(self.model, NOISY_SIZES, &self.coder, bases, start, stop)
        else:
            run_steps(self.model, self.sizes, &self.coder, bases, start, stop)
