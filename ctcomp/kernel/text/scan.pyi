import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Numbers = NDArray[np.uint32]

def scan(
    text: _Bytes, knows_maf: bool = True
) -> tuple[_Bytes, _Bytes, _Bytes, _Bytes, _Numbers, _Numbers, _Numbers, _Numbers]: ...
def count_names(text: _Bytes) -> int: ...
