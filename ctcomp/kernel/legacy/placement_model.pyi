from ctcomp.kernel.predictor import Predictor

MODEL_SIZE: int

class PlacementPredictor(Predictor):
    def __init__(self, count: int) -> None: ...
