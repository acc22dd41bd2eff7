import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.reads.columns import ColumnReader

_Bytes = NDArray[np.uint8]

SIZE_COLUMN: int
LENGTH_COLUMN: int

def take_out(text: _Bytes, ends: NDArray[np.int64]) -> tuple[_Bytes, _Bytes, _Bytes, _Bytes]: ...
def put_back(
    left: _Bytes, ends: NDArray[np.int64], reader: ColumnReader, bases: _Bytes, scores: _Bytes, size: int
) -> _Bytes: ...
