"""Quality scores under a mixture of contexts: slower than the trees, and smaller on a few read sets."""

from typing import cast

from ctcomp.codecs.base import AdaptiveCodec, Offer, StreamSpec
from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.streams import SideInfo, StreamType

SMALL_CONTEXTS = 8
CONTEXT_SIZE = 4096 * 388  # bytes, with the largest alphabet
LARGE_CONTEXT_SIZE = 16 * CONTEXT_SIZE


class ScoreMixer(AdaptiveCodec):
    types = (StreamType.QUALITIES,)

    def offer(self, spec: StreamSpec) -> Offer:
        return Offer.TRY if spec.settings.choices.thorough else Offer.NONE

    def memory(self, spec: StreamSpec) -> int:
        contexts = spec.settings.byte_config.score_contexts
        small = min(contexts, SMALL_CONTEXTS)
        return small * CONTEXT_SIZE + (contexts - small) * LARGE_CONTEXT_SIZE

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        kernel, settings = load_model("scores_and_protein"), spec.settings.for_full_model()
        return cast(Predictor, kernel.QualityPredictor(spec.count, side_info, settings))
