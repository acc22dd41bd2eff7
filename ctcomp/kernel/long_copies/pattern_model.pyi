from enum import Enum

from ctcomp.kernel.predictor import Predictor

MODEL_SIZE: int

class PatternPredictor(Predictor):
    def __init__(self, stream_type: Enum, count: int) -> None: ...
