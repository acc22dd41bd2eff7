"""The `full` model on bytes, side streams and names: each byte as a few binary decisions."""

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.arithmetic cimport LANES, clamp, log_odds
from ctcomp.kernel.bytes.contexts cimport byte_contexts, name_contexts, tree_contexts, varint_contexts
from ctcomp.kernel.bytes.copies cimport (
    SEEDS, Copies, expect, follow_copies, predict_copies, search, update_copies,
)
from ctcomp.kernel.bytes.decisions cimport Decisions, code_decisions
from ctcomp.kernel.bytes.deep_tree cimport TREE_LEVELS, DeepTree, levels_above, predict_tree, updated_splits
from ctcomp.kernel.bytes.fields cimport forecast_byte, place_in_line
from ctcomp.kernel.bytes.fresh cimport Fresh, Node, Visit, aim_fresh, predict_fresh, start_fresh, update_fresh
from ctcomp.kernel.bytes.mixer cimport SETS, Mixer, mix, start_mixer, update_mixer
from ctcomp.kernel.bytes.nodes cimport (
    INPUTS_PER_BANK, SLOT_WORDS, STATES, Bank, aim_bank, claim_slots, predict_bank, update_bank, visited,
)
from ctcomp.kernel.bytes.past cimport ANY_BYTES, NAMES, VARINTS, Past, Syntax, follow_past
from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit
from ctcomp.kernel.estimate cimport Estimate, probability, observe
from ctcomp.kernel.hashing cimport hashed
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Quad, Words, all_quad, all_words, choose, float_bits, from_quads, load_lanes,
    make_quad, mask_bits,
)
from ctcomp.kernel.predictor cimport Predictor

cdef extern from *:
    const float LEAST_PROBABILITY "1e-5f"
    const float BIAS_PROBABILITY "0.7f"  # a constant input
    const float SURETY_MEMORY "30000.0f"

cdef enum:
    MOST_BANKS = 2
    TABLES_PER_BANK = 4  # of the mixer's
    SITUATION_BITS = 12
    LONGEST_STREAK = 255
    STREAK_GRADES = 8

cdef struct Model:
    Bank banks[MOST_BANKS]
    DeepTree tree
    Fresh fresh
    Copies copies
    Mixer mixer
    Past past
    Decisions decisions
    Syntax syntax
    int contexts
    bint has_tree
    int sure_streak
    uint8_t streaks[1 << SITUATION_BITS]  # of right guesses
    Estimate surety[STREAK_GRADES]


cdef inline int code_with(Coder* coder, int bit, float probability_of_one) noexcept nogil:
    return code_bit(coder, bit, 1 + <int>(probability_of_one * <float>(BIT_SCALE - 2)))


cdef inline void aim(Model* model, const uint8_t* text, uint32_t t, int banks) noexcept nogil:
    """Find the next byte's contexts. The search for copies fills the wait for their slots."""
    cdef uint32_t[MOST_BANKS * LANES] contexts
    cdef int i
    for i in range(banks * LANES):
        contexts[i] = 0
    tree_contexts(&model.past, contexts)
    if model.syntax == ANY_BYTES:
        byte_contexts(&model.past, &model.copies, text, t, contexts, model.contexts)
    elif model.syntax == VARINTS:
        varint_contexts(&model.past, &model.copies, text, t, contexts)
    else:
        name_contexts(&model.past, &model.copies, text, contexts, model.contexts)
    for i in range(banks):
        model.banks[i].contexts = float_bits(load_lanes(contexts + i * LANES))
        model.banks[i].contexts ^= (LANE_NUMBERS + all_words(i * LANES)) << 8  # lanes share one table
        aim_bank(&model.banks[i], 0)
    search(&model.copies, text, t, model.past.history, model.past.older)
    if model.fresh.decisions:
        aim_fresh(&model.fresh, model.past.history)


cdef inline Lanes interval_inputs(Model* model, uint32_t cut, int step) noexcept nogil:
    """The log odds of the deep tree's levels, and of the fresh and copy intervals."""
    cdef Quad even = all_quad(0.5)
    cdef float fresh = predict_fresh(&model.fresh, cut) if step < model.fresh.decisions else 0.5
    cdef Lanes probabilities = from_quads(
        even, even, make_quad(fresh, BIAS_PROBABILITY, 0.5, 0.5), predict_copies(&model.copies, cut)
    )
    if model.has_tree:
        probabilities = choose(
            levels_above(TREE_LEVELS), predict_tree(&model.tree, model.banks), probabilities
        )
    return log_odds(clamp(probabilities, LEAST_PROBABILITY, <float>1 - LEAST_PROBABILITY))


cdef inline void select_sets(Model* model, uint32_t cut, int step, int banks) noexcept nogil:
    cdef const Past* past = &model.past
    cdef uint32_t* selectors = model.mixer.selectors
    cdef uint32_t known = mask_bits(visited(model.banks))
    selectors[0] = cut
    selectors[1] = min(step // 2, 3) << 6 | known >> 1 & 63
    selectors[2] = model.copies.grade << 1 | (step == 0)
    selectors[3] = past.history & 255
    if model.syntax == NAMES:
        selectors[3] = (past.fields.column << 3 | min(past.fields.current.length, 7u)) % SETS
    if banks > 1:
        selectors[4] = past.history >> 8 & 255
        selectors[5] = known >> 7 & 255
        selectors[6] = hashed(past.classes & 0xFFFF, 0) % SETS
        selectors[7] = (past.phase << 3 | min(step, 7)) % SETS


cdef inline uint32_t code_path(Model* model, Coder* coder, uint32_t byte, int banks) noexcept nogil:
    """Write `byte`, or read one, and return it. A constant `banks` lets the loops unroll."""
    cdef int inputs = banks * INPUTS_PER_BANK + 1, tables = banks * TABLES_PER_BANK
    cdef uint32_t cut = model.decisions.first, following, node = 1
    cdef int step = 0, bit, i
    cdef Words splits = all_words(0)
    while True:
        for i in range(banks):
            if node == 1:
                claim_slots(&model.banks[i])
            predict_bank(&model.banks[i], node, model.mixer.inputs + i * INPUTS_PER_BANK)
        model.mixer.inputs[inputs - 1] = interval_inputs(model, cut, step)
        select_sets(model, cut, step, banks)
        bit = code_with(coder, byte >= cut, mix(&model.mixer, inputs, tables))
        following = model.decisions.following[cut][bit]

        if model.has_tree:
            splits = updated_splits(&model.tree, model.banks, bit)
        for i in range(banks):
            update_bank(&model.banks[i], node, bit, splits)
        node = 2 * node + bit
        if node >= SLOT_WORDS and following:
            node = 1
            for i in range(banks):
                aim_bank(&model.banks[i], following)
        update_mixer(&model.mixer, bit, inputs, tables)
        update_copies(&model.copies, bit)
        if step < model.fresh.decisions:
            update_fresh(&model.fresh, bit)
        if not following:
            return cut - 1 + bit
        cut = following
        step += 1


cdef uint32_t code_byte(
    Model* model, Coder* coder, const uint8_t* text, uint32_t t, uint32_t byte
) noexcept nogil:
    if model.contexts > LANES:
        aim(model, text, t, 2)
        return code_path(model, coder, byte, 2)
    aim(model, text, t, 1)
    return code_path(model, coder, byte, 1)


cdef inline uint32_t confirm_or_code(
    Model* model, Coder* coder, const uint8_t* text, uint32_t t, uint32_t byte
) noexcept nogil:
    """Where a guess has long been right, one decision confirms it, and no tree runs or learns."""
    cdef uint32_t guess = model.copies.guess
    cdef uint32_t situation = hashed(model.copies.guess_grade, model.past.history << 48 | guess)
    if model.syntax == NAMES:
        guess = forecast_byte(&model.past.fields, text)
        situation = hashed(place_in_line(&model.past.fields, 255), guess)
    cdef uint8_t* streak = model.streaks + (situation >> (32 - SITUATION_BITS))
    cdef Estimate* surety = model.surety + streak[0] * STREAK_GRADES // (LONGEST_STREAK + 1)
    cdef bint confirmed = False
    if streak[0] >= model.sure_streak:
        confirmed = code_with(coder, byte == guess, probability(surety))
        observe(surety, confirmed, SURETY_MEMORY)
    if confirmed:
        byte = guess
        search(&model.copies, text, t, model.past.history, model.past.older)
    else:
        byte = code_byte(model, coder, text, t, byte)
    streak[0] = min(streak[0] + 1, LONGEST_STREAK) if byte == guess else 0
    return byte


cdef class BytePredictor(Predictor):
    cdef Model* model
    cdef uint32_t surveyed

    def __init__(self, stream_type, plan, settings):
        self.model = <Model*>self.table(sizeof(Model))
        self.surveyed = plan.surveyed
        self.model.syntax = {"BYTES": ANY_BYTES, "SIDE": VARINTS, "NAMES": NAMES}[stream_type.name]
        self.model.has_tree = settings.byte_config.deep_tree
        self.model.sure_streak = settings.byte_config.sure_streak or LONGEST_STREAK + 1
        self.make_banks(plan.contexts, plan.slot_bits)
        self.make_copies(min(settings.byte_config.seeds, SEEDS), plan.index_bits)
        self.make_fresh(settings, plan.fresh_bits)

    cdef make_banks(self, int contexts, int slot_bits):
        cdef int banks = (contexts + LANES - 1) // LANES, inputs = banks * INPUTS_PER_BANK + 1, i
        cdef uint32_t* slots = <uint32_t*>self.table(SLOT_WORDS * sizeof(uint32_t) << slot_bits)
        cdef Bank* bank
        self.model.contexts = contexts
        for i in range(banks):
            bank = self.model.banks + i
            bank.table = slots
            bank.slot_bits = slot_bits
            bank.count = min(contexts - i * LANES, LANES)
            bank.calibration_table = <uint32_t*>self.table(STATES * sizeof(Words))
        for i in range(banks * TABLES_PER_BANK):
            self.model.mixer.tables[i] = <Lanes*>self.table(SETS * inputs * sizeof(Lanes))
        start_mixer(&self.model.mixer, inputs, contexts)

    cdef make_copies(self, int seeds, int index_bits):
        self.model.copies.seeds = seeds
        self.model.copies.index_bits = index_bits
        self.model.copies.index = <uint32_t*>self.table(sizeof(uint32_t) << index_bits)

    cdef make_fresh(self, settings, int node_bits):
        cdef Fresh* fresh = &self.model.fresh
        fresh.decisions = settings.byte_config.fresh_decisions
        fresh.nodes = <Node*>self.table(sizeof(Node) << node_bits)
        fresh.visits = <Visit*>self.table(sizeof(Visit) << node_bits)
        fresh.node_mask = (1 << node_bits) - 1
        start_fresh(fresh, settings.depth, settings.alpha, settings.g, settings.beta)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Model* model = self.model
        cdef uint32_t t, byte
        if start == 0:
            code_decisions(&model.decisions, &self.coder, symbols, self.surveyed)
        for t in range(start, stop):
            expect(&model.copies, symbols, t)
            byte = confirm_or_code(model, &self.coder, symbols, t, 0 if self.coder.decoding else symbols[t])
            if self.coder.decoding:
                symbols[t] = byte
            follow_copies(&model.copies, byte)
            follow_past(&model.past, model.syntax, symbols, t)
