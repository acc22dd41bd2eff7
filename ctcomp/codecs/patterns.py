"""The lists of numbers that give long copies and their changes."""

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec
from ctcomp.kernel.long_copies import pattern_model
from ctcomp.kernel.predictor import Predictor
from ctcomp.streams import SideInfo, StreamType


class Patterns(AdaptiveCodec):
    types = StreamType.COPIES, StreamType.CHANGES, StreamType.SITE_CHANGES

    def memory(self, spec: StreamSpec) -> int:
        return pattern_model.MODEL_SIZE

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        return pattern_model.PatternPredictor(spec.type, spec.count)
