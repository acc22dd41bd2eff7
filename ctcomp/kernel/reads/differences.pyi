import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.reads.columns import ColumnReader, ColumnWriter

_Bytes = NDArray[np.uint8]

def write_differences(
    out: ColumnWriter, marked: _Bytes, bases: _Bytes, scores: _Bytes, floors: list[int]
) -> None: ...
def apply_differences(reader: ColumnReader, marked: _Bytes, scores: _Bytes) -> None: ...
