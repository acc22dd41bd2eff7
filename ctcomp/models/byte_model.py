"""The `full` model on everything but bases: which kernel codes a stream, and with how large tables."""

from dataclasses import dataclass

from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.models.byte_shape import ByteShape
from ctcomp.models.parameters import Settings
from ctcomp.models.streams import Guide, Kind

SYNTAXES = {Kind.SIDE: 1, Kind.NAMES: 2}


@dataclass(frozen=True)
class BytePlan:
    syntax: int
    surveyed: int
    contexts: int
    slot_bits: int
    index_bits: int
    fresh_bits: int
    sure_streak: int


def bits_for(entries: int, most: int) -> int:
    return min(max(entries.bit_length(), 8), most)


def byte_plan(kind: Kind, count: int, shape: ByteShape) -> BytePlan:
    contexts = shape.contexts
    if kind is Kind.SIDE:
        contexts = 16
    elif kind is Kind.NAMES:
        contexts = min(max(contexts, 8), 24)
    return BytePlan(
        syntax=SYNTAXES.get(kind, 0),
        surveyed=count if count > 8192 else 0,
        contexts=contexts,
        slot_bits=bits_for(count * contexts // 3, shape.table_bits - 6),
        index_bits=bits_for(4 * count, shape.table_bits - 5) if shape.copies else 0,
        fresh_bits=bits_for(4 * count, 13) if shape.stride else 0,
        sure_streak=shape.sure_streak,
    )


def predictor(kind: Kind, count: int, guide: Guide, settings: Settings) -> Predictor:
    shape = settings.byte_shape
    from types import SimpleNamespace as S
    if kind is Kind.QUALITIES:
        return load_model("letters").QualityPredictor(count, guide, S(contexts=shape.score_contexts, recurring=shape.recurring), settings)
    if kind is Kind.PROTEIN:
        return load_model("letters").ProteinPredictor(count, guide, S(index_bits=bits_for(count * shape.seeds, shape.table_bits - 2), seeds=shape.seeds, ways=1 << shape.ways))
    model: Predictor = load_model("bytes").BytePredictor(byte_plan(kind, count, settings.byte_shape), settings)
    return model


def memory(kind: Kind, count: int, settings: Settings) -> int:
    """The bytes of table that a stream of `count` symbols comes to touch."""
    plan = byte_plan(kind, count, settings.byte_shape)
    return (64 << plan.slot_bits) + (4 << plan.index_bits) + (200 << plan.fresh_bits) + 20_000 * plan.contexts
