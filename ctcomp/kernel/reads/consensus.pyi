import numpy as np
from numpy.typing import NDArray

_Longs = NDArray[np.int64]

def lay_out(given: object, ends: _Longs, places: _Longs, made: object) -> None: ...
