"""The list of numbers that places short reads in the graph."""

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.reads import placement_model
from ctcomp.streams import SideInfo, StreamType


class Placements(AdaptiveCodec):
    types = (StreamType.PLACEMENTS,)

    def memory(self, spec: StreamSpec) -> int:
        return placement_model.MODEL_SIZE

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        return placement_model.PlacementPredictor(spec.count)
