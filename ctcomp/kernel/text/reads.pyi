import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Numbers = NDArray[np.uint32]

def last_read_end(text: bytearray, position: int, grammar: int = ...) -> int: ...
def find_reads(text: _Bytes, grammar: int = ...) -> _Numbers: ...
def scan_reads(
    text: _Bytes, most_notes: int, grammar: int
) -> tuple[_Bytes, _Bytes, _Bytes, _Bytes, _Numbers, _Numbers, _Numbers, _Numbers] | None: ...
