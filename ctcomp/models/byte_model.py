"""The `full` model on everything but bases."""

from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.models.parameters import Settings
from ctcomp.models.streams import Guide, Kind


def predictor(kind: Kind, count: int, guide: Guide, settings: Settings) -> Predictor:
    model: Predictor = load_model("bytes").BytePredictor(settings.byte_shape.rate_bits)
    return model


def memory(kind: Kind, count: int, settings: Settings) -> int:
    """The bytes of table that a stream of `count` symbols comes to touch."""
    return 2 << 16
