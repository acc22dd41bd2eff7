"""Quality scores under the paper's context trees, with each read an interval."""

from typing import cast

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.streams import SideInfo, StreamType


class ScoreTrees(AdaptiveCodec):
    types = (StreamType.QUALITIES,)

    def memory(self, spec: StreamSpec) -> int:
        return int(load_model("score_trees").memory(spec.settings.byte_config.score_trees))

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        settings = spec.settings.for_full_model()
        return cast(Predictor, load_model("score_trees").TreePredictor(spec.count, side_info, settings))
