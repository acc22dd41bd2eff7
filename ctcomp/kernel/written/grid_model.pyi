from ctcomp.kernel.predictor import Predictor

class LevelPredictor(Predictor):
    def __init__(self, width: int) -> None: ...

class ChoicePredictor(Predictor):
    def __init__(self, bits: int) -> None: ...

class IntervalPredictor(Predictor):
    def __init__(self) -> None: ...
