"""Lines a field at a time, each against the line before: read names, and a tar's listing."""

from ctcomp.codecs.base import AdaptiveCodec, StreamSpec
from ctcomp.kernel.names import field_model
from ctcomp.kernel.predictor import Predictor
from ctcomp.streams import SideInfo, StreamType


class Fields(AdaptiveCodec):
    types = StreamType.NAMES, StreamType.FIELDS

    def memory(self, spec: StreamSpec) -> int:
        return field_model.MODEL_SIZE

    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        return field_model.FieldPredictor(spec.count)
