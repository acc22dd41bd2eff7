"""The `full` model on bytes. The decoder makes the same plan, so its rules are part of the format."""

from typing import NamedTuple, cast

from ctcomp.codecs.base import AdaptiveCodec, Offer, StreamSpec, table_bits
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.streams import SideInfo, StreamType

MOST_FRESH_BITS = 12
SHORTEST_SURVEYED = 8192  # a shorter stream would not repay the cost of its own decisions

# For each type: the fewest and most contexts, and the bytes for which each context gets a slot.
CONTEXT_RULES = {StreamType.BYTES: (4, 32, 4), StreamType.SIDE: (16, 16, 4), StreamType.NAMES: (8, 24, 12)}
CONTEXT_RULES[StreamType.NOTES] = CONTEXT_RULES[StreamType.COLUMNS] = CONTEXT_RULES[StreamType.SIDE]

# What the kernel's entries take, in bytes.
SLOT_SIZE = 64
INDEX_ENTRY_SIZE = 4
FRESH_NODE_SIZE = 200
BANK_SIZE = 360_000  # the calibrations and mixer weights of 16 contexts


class BytePlan(NamedTuple):
    surveyed: int  # the bytes from which the encoder chooses its decisions; 0 for plain bits
    contexts: int
    slot_bits: int
    index_bits: int
    fresh_bits: int


def plan_for(spec: StreamSpec) -> BytePlan:
    (fewest, most, bytes_per_slot), count = CONTEXT_RULES[spec.type], spec.count
    config = spec.settings.byte_config
    contexts = min(max(4 * config.contexts, fewest), most)
    return BytePlan(
        surveyed=count if count >= SHORTEST_SURVEYED else 0,
        contexts=contexts,
        slot_bits=table_bits(count * contexts // bytes_per_slot, config.table_bits - 6),
        index_bits=table_bits(count * config.seeds, config.table_bits - 4),
        fresh_bits=table_bits(count * config.fresh_decisions // 4, MOST_FRESH_BITS),
    )


class Bytes(AdaptiveCodec):
    types = tuple(CONTEXT_RULES)

    def offer(self, spec: StreamSpec) -> Offer:
        if spec.type is not StreamType.NAMES:
            return Offer.TAKE
        choices = spec.settings.choices
        return Offer.TRY if choices.thorough or spec.count <= choices.short_names else Offer.SAMPLE

    def memory(self, spec: StreamSpec) -> int:
        plan = plan_for(spec)
        tables = (SLOT_SIZE << plan.slot_bits) + (INDEX_ENTRY_SIZE << plan.index_bits)
        return tables + (FRESH_NODE_SIZE << plan.fresh_bits) + BANK_SIZE * -(-plan.contexts // 16)

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        settings = spec.settings.for_full_model()
        syntax = StreamType.SIDE if spec.type in (StreamType.NOTES, StreamType.COLUMNS) else spec.type
        return cast(Predictor, load_model("bytes").BytePredictor(syntax, plan_for(spec), settings))
