"""The `full` model on bytes, side streams and names: each byte as eight binary decisions."""

from libc.stdint cimport uint8_t, uint32_t

from ctcomp.kernel.bytes.arithmetic cimport LANES, Estimate, chance, clamp, hashed, log_odds, observe
from ctcomp.kernel.bytes.contexts cimport (
    ANY_BYTES, NAMES, VARINTS, Past, Syntax, byte_contexts, follow_past, name_contexts, place_in_name,
    tree_contexts, varint_contexts,
)
from ctcomp.kernel.bytes.copies cimport (
    Copies, expect, follow_copies, predict_copies, search, update_copies,
)
from ctcomp.kernel.bytes.decisions cimport Decisions, bit_length, code_decisions
from ctcomp.kernel.bytes.deep_tree cimport TREE_LEVELS, DeepTree, levels_above, predict_tree, updated_splits
from ctcomp.kernel.bytes.fields cimport forecast_byte
from ctcomp.kernel.bytes.fresh cimport Fresh, Node, Visit, aim_fresh, predict_fresh, start_fresh, update_fresh
from ctcomp.kernel.bytes.mixer cimport SETS, Mixer, mix, start_mixer, update_mixer
from ctcomp.kernel.bytes.nodes cimport (
    INPUTS_PER_BANK, SLOT_WORDS, STATES, Bank, aim_bank, claim_slots, predict_bank, update_bank, visited,
)
from ctcomp.kernel.coder cimport BIT_SCALE, Coder, code_bit
from ctcomp.kernel.lanes cimport (
    Lanes, Quad, Words, all_quad, all_words, choose, count_ones, float_bits, from_quads, load_lanes,
    make_quad, word, best_lane, mask_bits,
)
from ctcomp.kernel.predictor cimport Predictor

cdef extern from *:
    const float X_SEL "0.0f"
    const float LEAST_CHANCE "1e-5f"
    const float BIAS_CHANCE "0.7f"  # a constant input
    const float SHORTCUT_MEMORY "30000.0f"

cdef enum:
    MOST_BANKS = 2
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
    uint8_t streaks[1 << SITUATION_BITS]
    Estimate surety[STREAK_GRADES]


cdef inline int code_with(Coder* coder, int bit, float chance_of_one) noexcept nogil:
    return code_bit(coder, bit, 1 + <int>(chance_of_one * <float>(BIT_SCALE - 2)))


cdef inline void aim(Model* model, const uint8_t* text, uint32_t t, int banks) noexcept nogil:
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
        model.banks[i].contexts = float_bits(load_lanes(contexts + i * LANES)) + all_words(i << 12)
        aim_bank(&model.banks[i], 0)
    search(&model.copies, text, t, model.past.history, model.past.older)
    if model.fresh.stride:
        aim_fresh(&model.fresh, model.past.history)


cdef inline Lanes interval_inputs(Model* model, uint32_t cut, int depth) noexcept nogil:
    """The log odds of the deep tree's levels, and of the fresh and copy intervals."""
    cdef Quad even = all_quad(0.5)
    cdef float fresh = predict_fresh(&model.fresh, cut) if depth < model.fresh.decisions else 0.5
    cdef Lanes chances = from_quads(
        even, even, make_quad(fresh, BIAS_CHANCE, 0.5, 0.5), predict_copies(&model.copies, cut)
    )
    if model.has_tree:
        chances = choose(levels_above(TREE_LEVELS), predict_tree(&model.tree, model.banks), chances)
    return log_odds(clamp(chances, LEAST_CHANCE, <float>1 - LEAST_CHANCE))


cdef inline void select_sets(const Model* model, uint32_t cut, int depth, uint32_t* out) noexcept nogil:
    cdef const Past* past = &model.past
    cdef uint32_t known = mask_bits(visited(model.banks))
    out[0] = cut
    out[1] = known >> 1 & 63 | min(depth // 2, 3) << 6
    out[2] = model.copies.grade * 2 + (depth == 0)
    out[3] = past.history & 255
    if model.syntax == NAMES:
        out[3] = (past.fields.column * 8 + min(past.fields.current.length, 7u)) % SETS
    cdef int age = bit_length((model.fresh.time - word(&model.fresh.starts, best_lane(model.fresh.v))) >> 6)
    if X_SEL == 1:
        out[2] = model.copies.grade // 4 * 16 + min(age, 15)
    if X_SEL == 2:
        out[1] = known >> 1 & 31 | min(age, 7) << 5
    out[4] = past.history >> 8 & 255
    out[5] = known >> 7 & 255
    out[6] = hashed(past.classes & 0xFFFF, 0) % SETS
    out[7] = min(depth, 7) + 8 * (past.phase % 32)


cdef inline uint32_t code_bits(
    Model* model, Coder* coder, uint32_t byte, int banks, int tables
) noexcept nogil:
    """Write `byte`, or read one, and return it. Constant `banks` and `tables` let the loops unroll."""
    cdef int inputs = banks * INPUTS_PER_BANK + 1
    cdef uint32_t cut = model.decisions.first, following, node = 1
    cdef int depth = 0, bit, i
    cdef Words splits = all_words(0)
    while True:
        for i in range(banks):
            if node == 1:
                claim_slots(&model.banks[i])
            predict_bank(&model.banks[i], node, model.mixer.inputs + i * INPUTS_PER_BANK)
        model.mixer.inputs[inputs - 1] = interval_inputs(model, cut, depth)
        select_sets(model, cut, depth, model.mixer.selectors)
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
        if depth < model.fresh.decisions:
            update_fresh(&model.fresh, bit)
        if not following:
            return cut - 1 + bit
        cut = following
        depth += 1


cdef uint32_t code_byte(Model* model, Coder* coder, const uint8_t* text, uint32_t t, uint32_t byte) noexcept nogil:
    if model.contexts > LANES:
        aim(model, text, t, 2)
        return code_bits(model, coder, byte, 2, 8)
    aim(model, text, t, 1)
    return code_bits(model, coder, byte, 1, 4)


cdef inline uint32_t code_or_confirm(
    Model* model, Coder* coder, const uint8_t* text, uint32_t t, uint32_t byte
) noexcept nogil:
    """Where a guess has long been right, one decision confirms it, and nothing else runs or learns."""
    cdef uint32_t guess = model.copies.guess & 255
    cdef uint32_t situation = hashed(model.copies.guess_grade, model.past.history << 48 | guess)
    if model.syntax == NAMES:
        guess = forecast_byte(&model.past.fields, text)
        situation = hashed(place_in_name(&model.past.fields), guess)
    cdef uint8_t* streak = model.streaks + (situation >> (32 - SITUATION_BITS))
    cdef Estimate* surety = model.surety + streak[0] * STREAK_GRADES // (LONGEST_STREAK + 1)
    cdef bint confirmed = False
    if streak[0] >= model.sure_streak:
        confirmed = code_with(coder, byte == guess, chance(surety))
        observe(surety, confirmed, SHORTCUT_MEMORY)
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

    def __init__(self, plan, settings):
        cdef Model* model = <Model*>self.table(sizeof(Model))
        cdef int banks = (plan.contexts + LANES - 1) // LANES, tables = 4 * banks, i
        cdef int inputs = banks * INPUTS_PER_BANK + 1
        cdef uint32_t* slots = <uint32_t*>self.table(SLOT_WORDS * sizeof(uint32_t) << plan.slot_bits)
        self.model = model
        self.surveyed = plan.surveyed
        model.syntax = plan.syntax
        model.contexts = plan.contexts
        model.has_tree = settings.byte_shape.deep_tree
        model.sure_streak = plan.sure_streak or LONGEST_STREAK + 1
        for i in range(banks):
            model.banks[i].table = slots
            model.banks[i].slot_bits = plan.slot_bits
            model.banks[i].count = min(plan.contexts - i * LANES, LANES)
            model.banks[i].calibration_table = <uint32_t*>self.table(STATES * sizeof(Words))
        for i in range(tables):
            model.mixer.tables[i] = <Lanes*>self.table(SETS * inputs * sizeof(Lanes))
        start_mixer(&model.mixer, inputs, plan.contexts)
        if plan.index_bits:
            model.copies.seeds = settings.byte_shape.copies
            model.copies.index_bits = plan.index_bits
            model.copies.index = <uint32_t*>self.table(sizeof(uint32_t) << plan.index_bits)
        if plan.fresh_bits:
            model.fresh.stride = settings.byte_shape.stride
            model.fresh.decisions = settings.byte_shape.fresh_decisions
            model.fresh.nodes = <Node*>self.table(sizeof(Node) << plan.fresh_bits)
            model.fresh.visits = <Visit*>self.table(sizeof(Visit) << plan.fresh_bits)
            model.fresh.node_mask = (1 << plan.fresh_bits) - 1
            start_fresh(&model.fresh, settings.depth, settings.alpha, settings.g, settings.beta)

    cdef void run(self, uint8_t* symbols, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Model* model = self.model
        cdef uint32_t t, byte
        if start == 0:
            code_decisions(&model.decisions, &self.coder, symbols, self.surveyed)
        for t in range(start, stop):
            expect(&model.copies, symbols, t)
            byte = code_or_confirm(model, &self.coder, symbols, t, 0 if self.coder.decoding else symbols[t])
            if self.coder.decoding:
                symbols[t] = byte
            follow_copies(&model.copies, byte)
            follow_past(&model.past, model.syntax, symbols, t)
