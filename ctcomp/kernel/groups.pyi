from ctcomp.kernel.predictor import Predictor

TABLE_SIZE: int

class GroupPredictor(Predictor):
    def __init__(self) -> None: ...
