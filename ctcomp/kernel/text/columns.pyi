import numpy as np
from numpy.typing import NDArray

_Marks = NDArray[np.bool_]
_Numbers = NDArray[np.uint32]

def list_marks(marks: _Marks, starts: _Numbers) -> _Numbers: ...
def read_marks(runs: _Numbers, starts: _Numbers, count: int) -> _Marks: ...
