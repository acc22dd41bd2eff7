from ctcomp.kernel.predictor import Predictor

MODEL_SIZE: int

class FieldPredictor(Predictor):
    def __init__(self, count: int) -> None: ...
