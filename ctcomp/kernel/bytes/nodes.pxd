# What has followed each of 16 contexts, a context to a lane.
#
# A slot is a cache line: a check, then a node for each of the 15 decisions of four levels. A node
# is one word. Beside its own estimate it has a calibrated one: what has followed nodes in a like state.

from libc.stdint cimport uint32_t
from libc.string cimport memset

from ctcomp.kernel.arithmetic cimport LANES, log_odds
from ctcomp.kernel.lanes cimport (
    LANE_NUMBERS, Lanes, Mask, Words, above_signed, all_lanes, all_words, choose, choose_words, keep,
    lowest_one, mask_bits, prefetch, same, signed_shift, to_floats, truncate_lanes, word,
)

cdef extern from "bytes/gather.h" nogil:
    # `count` is a multiple of 4. Lanes from there on read as zero, and are not stored. The last store wins.
    Words gather(const uint32_t* table, const Words* places, int count)
    void scatter(uint32_t* table, const Words* places, Words values, int count)

cdef extern from *:
    const float LEAN_UNIT "0x1p-14f"
    const float CALIBRATED_UNIT "0x1p-22f"
    const float NODE_INERTIA "1.15f"
    const float CALIBRATION_INERTIA "2.5f"
    const uint32_t KEY_MIXER "0x2C9277B5u"
    const uint32_t HOME_MIXER "0x85EBCA6Bu"

cdef enum:
    SLOT_WORDS = 16
    PAGE_SLOT_BITS = 6
    # A node, from its low end: visits, its last bits, the deep tree's g, and its lean towards a one.
    MOST_VISITS = 31
    RECENT_SHIFT = 5
    RECENT_MASK = 31
    SPLIT_SHIFT = 10
    SPLIT_MASK = 255
    LEAN_SHIFT = 18
    # A calibration: visits, then a lean.
    CALIBRATED_SHIFT = 10
    MOST_CALIBRATIONS = 1023
    STATES = 7 << 7
    EXACT_VISITS = 5  # up to here, the last bits are the node's whole history
    INPUTS_PER_BANK = 2

cdef struct Bank:
    Words contexts
    Words checks
    Words slots
    Words nodes
    Words states
    Words calibrations
    Lanes own
    Lanes calibrated
    uint32_t* table
    uint32_t* calibration_table
    int slot_bits
    int count  # of lanes in use


cdef inline void aim_bank(Bank* bank, uint32_t cut) noexcept nogil:
    """Start to fetch the slots for the decisions from `cut` on, or from the first if it is 0.

    A context's slots share a page, since finding a page costs more than fetching a line."""
    cdef Words key = bank.contexts * all_words(KEY_MIXER)
    cdef Words home = (key ^ key >> 15) * all_words(HOME_MIXER) >> (32 - bank.slot_bits)
    cdef int i
    bank.checks = (key + all_words(cut << 1)) | all_words(1)
    home ^= all_words(cut) * (key | all_words(1)) >> (32 - PAGE_SLOT_BITS)
    bank.slots = home * all_words(SLOT_WORDS)
    for i in range(bank.count):
        prefetch(bank.table + word(&bank.slots, i))
        prefetch(bank.table + (word(&bank.slots, i) ^ SLOT_WORDS))


cdef inline void claim_slots(Bank* bank) noexcept nogil:
    """A context may be in either of two slots. A new one takes the less visited."""
    cdef Words others = bank.slots ^ all_words(SLOT_WORDS)
    cdef Mask in_first = same(gather(bank.table, &bank.slots, bank.count), bank.checks)
    cdef Mask in_other = same(gather(bank.table, &others, bank.count), bank.checks)
    cdef uint32_t slot, missing = ~mask_bits(in_first | in_other) & ((1 << bank.count) - 1)
    cdef int i
    bank.slots = choose_words(in_other, others, bank.slots)
    while missing:
        i = lowest_one(missing)
        missing &= missing - 1
        slot = word(&bank.slots, i)
        slot ^= SLOT_WORDS * (
            bank.table[(slot ^ SLOT_WORDS) + 1] & MOST_VISITS < bank.table[slot + 1] & MOST_VISITS
        )
        memset(bank.table + slot, 0, SLOT_WORDS * sizeof(uint32_t))
        bank.table[slot] = word(&bank.checks, i)
        (<uint32_t*>&bank.slots)[i] = slot


cdef inline Mask visited(const Bank* bank) noexcept nogil:
    return ~same(bank.nodes & all_words(MOST_VISITS), all_words(0))


cdef inline Words state_of(Words nodes) noexcept nogil:
    """A young node's whole history; or an older one's last three bits, rough lean and rough age."""
    cdef Words visits = nodes & all_words(MOST_VISITS)
    cdef Words recent = nodes >> RECENT_SHIFT
    cdef Words young = visits << 5 | recent & all_words(RECENT_MASK)
    cdef Words age = ((visits + all_words(1)) >> 3) + all_words(2)
    cdef Words older = age << 7 | nodes >> 28 << 3 | recent & all_words(7)
    return choose_words(above_signed(visits, all_words(EXACT_VISITS)), older, young)


cdef inline void predict_bank(Bank* bank, uint32_t node, Lanes* inputs) noexcept nogil:
    bank.nodes = gather(bank.table + node, &bank.slots, bank.count)
    bank.states = state_of(bank.nodes) * all_words(LANES) + LANE_NUMBERS
    bank.calibrations = gather(bank.calibration_table, &bank.states, bank.count)
    bank.own = to_floats(signed_shift(bank.nodes, LEAN_SHIFT)) * LEAN_UNIT + 0.5
    bank.calibrated = choose(
        same(bank.calibrations, all_words(0)),
        bank.own,
        to_floats(signed_shift(bank.calibrations, CALIBRATED_SHIFT)) * CALIBRATED_UNIT + 0.5,
    )
    inputs[0] = keep(visited(bank), log_odds(bank.calibrated))
    inputs[1] = log_odds(bank.own)


cdef inline Words moved(Lanes p, int bit, Words visits, float inertia, float unit) noexcept nogil:
    """The lean after one more bit. It is rounded towards zero, so p never reaches 0 or 1."""
    cdef Lanes lean = p - 0.5
    cdef Lanes target = all_lanes((<float>bit - <float>0.5) * (<float>1 - <float>4 * unit))
    return truncate_lanes((lean + (target - lean) / (to_floats(visits) + inertia)) * (<float>1 / unit))


cdef inline Words counted(Words visits, uint32_t most) noexcept nogil:
    return choose_words(same(visits, all_words(most)), visits, visits + all_words(1))


cdef inline void update_bank(Bank* bank, uint32_t node, int bit, Words splits) noexcept nogil:
    cdef Words visits = bank.calibrations & all_words(MOST_CALIBRATIONS)
    cdef Words lean = moved(bank.calibrated, bit, visits, CALIBRATION_INERTIA, CALIBRATED_UNIT)
    cdef Words updated = lean << CALIBRATED_SHIFT | counted(visits, MOST_CALIBRATIONS)
    scatter(bank.calibration_table, &bank.states, updated, bank.count)

    cdef Words recent = (bank.nodes >> RECENT_SHIFT << 1 | all_words(bit)) & all_words(RECENT_MASK)
    visits = bank.nodes & all_words(MOST_VISITS)
    updated = moved(bank.own, bit, visits, NODE_INERTIA, LEAN_UNIT) << LEAN_SHIFT
    updated |= (splits & all_words(SPLIT_MASK)) << SPLIT_SHIFT | recent << RECENT_SHIFT
    scatter(bank.table + node, &bank.slots, updated | counted(visits, MOST_VISITS), bank.count)
