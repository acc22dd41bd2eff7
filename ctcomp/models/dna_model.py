"""The `full` model on bases."""

from ctcomp.kernel.predictor import Predictor
from ctcomp.kernel.simd import load_model
from ctcomp.models.parameters import Settings
from ctcomp.models.streams import Guide


def predictor(count: int, guide: Guide, settings: Settings) -> Predictor:
    model: Predictor = load_model("dna").DnaPredictor(count, guide, settings)
    return model


def memory(count: int, reference_length: int, settings: Settings) -> int:
    return count * 9
