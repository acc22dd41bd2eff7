import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]

GAP_GRADES: int
CHANGE_FLIPS: int

def split_changes(serialised: _Bytes, period: int) -> tuple[_Bytes, _Bytes, bytes] | None: ...
def join_changes(grades: _Bytes, kinds: _Bytes, low: bytes, period: int, size: int) -> _Bytes: ...
