import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.predictor import Predictor

class FixedPredictor(Predictor):
    def __init__(self, p: NDArray[np.float64]) -> None: ...
