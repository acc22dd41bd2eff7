"""Residues of protein. The decoder makes the same plan, so its rules are part of the format."""

from typing import NamedTuple, cast

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec, table_bits
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.streams import SideInfo, StreamType

INDEX_ENTRY_SIZE = 4
RESIDUE_ROWS_SIZE = 2 << 20


class ProteinPlan(NamedTuple):
    seeds: int
    ways: int  # the sources kept for each seed
    index_bits: int


def plan_for(spec: StreamSpec) -> ProteinPlan:
    config = spec.settings.byte_config
    index_bits = table_bits(spec.count * config.seeds, config.table_bits - 2)
    return ProteinPlan(config.seeds, 1 << config.seeds // 2, index_bits)


class Protein(AdaptiveCodec):
    types = (StreamType.PROTEIN,)

    def memory(self, spec: StreamSpec) -> int:
        return RESIDUE_ROWS_SIZE + (INDEX_ENTRY_SIZE << plan_for(spec).index_bits)

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        kernel = load_model("scores_and_protein")
        return cast(Predictor, kernel.ProteinPredictor(spec.count, side_info, plan_for(spec)))
