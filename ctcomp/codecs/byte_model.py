"""The `full` model on everything but bases: which kernel codes a stream, and with how large tables.

The decoder makes the same plans, so the rules here are part of the format.
"""

from dataclasses import dataclass
from typing import cast

from ctcomp.kernel.names import field_model
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.settings.byte_config import ByteConfig
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, StreamType

FEWEST_TABLE_BITS = 8
MOST_FRESH_BITS = 12
SHORTEST_SURVEYED = 8192  # a shorter stream would not repay the cost of its own decisions

# For each kind: the fewest and most contexts, and the bytes for which each context gets a slot.
CONTEXT_RULES = {StreamType.BYTES: (4, 32, 4), StreamType.SIDE: (16, 16, 4), StreamType.NAMES: (8, 24, 12)}

# What the kernel's entries take, in bytes.
SLOT_SIZE = 64
INDEX_ENTRY_SIZE = 4
FRESH_NODE_SIZE = 200
BANK_SIZE = 360_000  # the calibrations and mixer weights of 16 contexts
SCORE_CONTEXT_SIZE = 4096 * 388  # with the largest alphabet
LAST_SCORE_CONTEXT_SIZE = 16 * SCORE_CONTEXT_SIZE
RESIDUE_ROWS_SIZE = 2 << 20


@dataclass(frozen=True)
class BytePlan:
    surveyed: int  # the bytes from which the encoder chooses its decisions; 0 for plain bits
    contexts: int
    slot_bits: int
    index_bits: int
    fresh_bits: int


@dataclass(frozen=True)
class ProteinPlan:
    seeds: int
    ways: int  # the sources kept for each seed
    index_bits: int


def table_bits(entries: int, most: int) -> int:
    return min(max(entries.bit_length(), FEWEST_TABLE_BITS), most)


def byte_plan(kind: StreamType, count: int, config: ByteConfig) -> BytePlan:
    fewest, most, bytes_per_slot = CONTEXT_RULES[kind]
    contexts = min(max(4 * config.contexts, fewest), most)
    return BytePlan(
        surveyed=count if count >= SHORTEST_SURVEYED else 0,
        contexts=contexts,
        slot_bits=table_bits(count * contexts // bytes_per_slot, config.table_bits - 6),
        index_bits=table_bits(count * config.seeds, config.table_bits - 4),
        fresh_bits=table_bits(count * config.fresh_decisions // 4, MOST_FRESH_BITS),
    )


def protein_plan(count: int, config: ByteConfig) -> ProteinPlan:
    index_bits = table_bits(count * config.seeds, config.table_bits - 2)
    return ProteinPlan(config.seeds, 1 << config.seeds // 2, index_bits)


def predictor(kind: StreamType, count: int, side_info: SideInfo, settings: Settings) -> Predictor:
    """For a stream of exactly `count` symbols."""
    config = settings.byte_config
    if kind is StreamType.FIELDS or (kind is StreamType.NAMES and config.name_fields):
        return field_model.FieldPredictor(count)
    if kind is StreamType.QUALITIES and config.score_trees:
        model = load_model("score_trees").TreePredictor(count, side_info, settings)
    elif kind is StreamType.QUALITIES:
        model = load_model("scores_and_protein").QualityPredictor(count, side_info, settings)
    elif kind is StreamType.PROTEIN:
        model = load_model("scores_and_protein").ProteinPredictor(
            count, side_info, protein_plan(count, config)
        )
    else:
        model = load_model("bytes").BytePredictor(kind, byte_plan(kind, count, config), settings)
    return cast(Predictor, model)


def memory(kind: StreamType, count: int, settings: Settings) -> int:
    """The bytes of table that a stream of `count` symbols may come to touch."""
    config = settings.byte_config
    if kind is StreamType.FIELDS or (kind is StreamType.NAMES and config.name_fields):
        return field_model.MODEL_SIZE
    if kind is StreamType.QUALITIES and config.score_trees:
        return int(load_model("score_trees").memory(config.score_trees))
    if kind is StreamType.QUALITIES:
        small_contexts = min(config.score_contexts, 8)
        large_contexts = config.score_contexts - small_contexts
        return small_contexts * SCORE_CONTEXT_SIZE + large_contexts * LAST_SCORE_CONTEXT_SIZE
    if kind is StreamType.PROTEIN:
        return RESIDUE_ROWS_SIZE + (INDEX_ENTRY_SIZE << protein_plan(count, config).index_bits)
    plan = byte_plan(kind, count, config)
    tables = (SLOT_SIZE << plan.slot_bits) + (INDEX_ENTRY_SIZE << plan.index_bits)
    return tables + (FRESH_NODE_SIZE << plan.fresh_bits) + BANK_SIZE * -(-plan.contexts // 16)
